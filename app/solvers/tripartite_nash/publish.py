"""An answer as the fields of a result."""

from typing import Any

from app.solvers.tripartite_nash.problem import (
    GRID,
    HEATING,
    Answer,
    Game,
    GridAnswer,
    Judged,
    Region,
    Settled,
)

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
