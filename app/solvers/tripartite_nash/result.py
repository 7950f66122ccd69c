"""A certified answer as a result, with what a trader should know about it."""

from collections.abc import Iterator
from typing import Any

from app.schemas.base import Notice, mention
from app.solvers.tripartite_nash.game import (
    GRID,
    HEATING,
    Answer,
    Deal,
    Game,
    GridAnswer,
    Judged,
    Region,
    Settled,
)
from app.solvers.tripartite_nash.recount import can_recount

_PLAYERS = ("supplier", "grid", "heating")

Document = dict[str, Any]


def publish(game: Game, answer: Answer) -> Document:
    profiles = _judged(game, answer.profiles) if answer.profiles else []
    if isinstance(answer, GridAnswer):
        return {
            "counts": answer.counts,
            "equilibria": _settled(game, answer.equilibria),
            "profiles": profiles,
        }
    fair_deal = None
    if deal := answer.fair_deal:
        fair_deal = _settled(game, deal)[0] | {
            "gains": dict(zip(_PLAYERS, deal.gains[:, 0].tolist(), strict=True))
        }
    return {"regions": list(map(_region, answer.regions)), "fair_deal": fair_deal, "profiles": profiles}


def warn(game: Game, answer: Answer) -> list[Notice]:
    if isinstance(answer, GridAnswer):
        found = list(_grid_warnings(game, answer))
    else:
        found = list(_deal_warnings(game, answer.fair_deal)) if answer.fair_deal else [_NO_DEAL]
    if game.unused_step:
        found.append(("step_unused", '/step has no effect unless /method is "grid".'))
    return [Notice(code=code, detail=detail) for code, detail in found]


_NO_DEAL = ("no_direct_deal", "In no equilibrium does the user deal directly with a supplier.")


def _grid_warnings(game: Game, answer: GridAnswer) -> Iterator[tuple[str, str]]:
    total = sum(answer.counts.values())
    if total == 0:
        yield "no_equilibrium", "At this step, some player gains by deviating from every profile."
    elif answer.counts["direct"] == 0:
        yield _NO_DEAL[0], f"{_NO_DEAL[1]} A deal may lie between the multiples of /step."
    if total > game.max_listed:
        yield "list_truncated", f"Of {total:,} equilibria, /max_listed lets {game.max_listed:,} be listed."
    if not can_recount(game):
        yield (
            "counts_not_certified",
            "With rival suppliers, this grid is too large to count twice. The certificate covers the listed "
            "equilibria, but not that there are as many as counted. A coarser /step has both certified.",
        )
    off_grid = [
        index
        for index, point in enumerate(game.profiles)
        if any(quotes.step and quote % quotes.step for quote, quotes in zip(point, game.quotes, strict=True))
    ]
    if off_grid:
        yield (
            "profile_off_grid",
            f"{len(off_grid)} profile(s), the first being /profiles/{off_grid[0]}, have a quote that is no "
            "multiple of /step. They are judged against deviations to its multiples.",
        )


def _deal_warnings(game: Game, deal: Deal) -> Iterator[tuple[str, str]]:
    players = (f"the supplier {mention(game.names, 0, '/suppliers')}", "the grid", "the heating company")
    caps = ("/suppliers/0/max_price", "/grid/max_fee", "/heating/max_fee")
    for index, (player, cap, quotes) in enumerate(zip(players, caps, game.quotes, strict=True)):
        if quotes.low < quotes.high and deal.quotes[index, 0] == float(quotes.high):
            yield "binding_cap", f"In the fair deal, {player} quotes all that {cap} allows."
        if (gain := deal.gains[index, 0]) < 0:
            yield "worse_than_no_deal", f"The fair deal costs {player} {-gain:g}, but it cannot quote more."
    if (payoff := deal.payoffs[0, 0]) < 0:
        yield "supplier_loses_money", f"Even in the fair deal, {players[0]} loses {-payoff:g}."


def _settled(game: Game, settled: Settled) -> list[Document]:
    suppliers = len(game.suppliers)
    outcomes = [game.outcome(option) for option in range(suppliers + 2)]
    columns = (settled.quotes.T, settled.option, settled.user_cost, settled.payoffs.T)
    return [
        {
            "supplier_prices": quotes[:GRID],
            "grid_fee": quotes[GRID],
            "heat_fee": quotes[HEATING],
            "outcome": outcomes[option],
            "supplier": option if option < suppliers else None,
            "user_cost": user_cost,
            "supplier_payoffs": payoffs[:GRID],
            "grid_payoff": payoffs[GRID],
            "heating_payoff": payoffs[HEATING],
        }
        for quotes, option, user_cost, payoffs in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _judged(game: Game, judged: Judged) -> list[Document]:
    players: list[Document] = [
        {"player": "supplier", "supplier": i, "name": name} for i, name in enumerate(game.names)
    ]
    players += [{"player": company, "supplier": None, "name": None} for company in _PLAYERS[1:]]
    profiles = _settled(game, judged)
    columns = (judged.is_equilibrium, judged.best_quotes.T, judged.gains.T)
    for profile, verdict, quotes, gains in zip(
        profiles, *(column.tolist() for column in columns), strict=True
    ):
        profile["is_equilibrium"] = verdict
        profile["best_deviations"] = [
            player | {"quote": quote, "gain": gain}
            for player, quote, gain in zip(players, quotes, gains, strict=True)
        ]
    return profiles


def _region(region: Region) -> Document:
    sides = zip(region.coefficients.tolist(), region.bounds.tolist(), region.strict.tolist(), strict=True)
    return {
        "outcome": region.outcome,
        "dimension": region.dimension,
        "vertices": region.vertices.tolist(),
        "constraints": [
            {"coefficients": row, "bound": bound, "strict": strict} for row, bound, strict in sides
        ],
    }
