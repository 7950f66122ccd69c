"""Reads an answer back from a result, and checks the game against the spec."""

from fractions import Fraction
from typing import get_args

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.tripartite_nash import Outcome
from app.solvers.published import Misfit, Published
from app.solvers.tripartite_nash.problem import (
    Answer,
    Deal,
    ExactAnswer,
    Game,
    GridAnswer,
    Judged,
    Region,
    Settled,
)

_PLAYERS = "supplier", "grid", "heating"
# More regions, corners or sides than any right result has. Exact arithmetic on a long list would be slow.
_MOST_PARTS = 32


def rebuild(game: Game, published: Published) -> Answer:
    if not _is_as_specified(game):
        published.refute("", say("is that of a game with other numbers than the spec's"))
    for figure in ("/regions", "/fair_deal") if game.discrete else ("/counts", "/equilibria"):
        published.equal(figure, None)
    profiles = _judged(game, published) if game.profiles else None
    if profiles is None:
        published.equal("/profiles", [])
    if game.discrete:
        if not game.can_recount:
            published.unchecked.append("/counts")
        counts = {outcome: published.value(f"/counts/{outcome}") for outcome in get_args(Outcome)}
        if not all(isinstance(count, int) and count >= 0 for count in counts.values()):
            raise Misfit("/counts", say("must hold a count for each outcome"))
        return GridAnswer(
            counts, _settled(game, published, "/equilibria/*", published.count("/equilibria")), profiles
        )
    regions = [_region(published, f"/regions/{index}") for index in range(_few(published, "/regions", 0))]
    deal = None
    if published.value("/fair_deal") is not None:
        gains = [[published.number(f"/fair_deal/gains/{player}")] for player in _PLAYERS]
        deal = Deal(**vars(_settled(game, published, "/fair_deal")), gains=np.array(gains))
    return ExactAnswer(regions, deal, profiles)


def _settled(game: Game, published: Published, at: str, *count: int) -> Settled:
    """The `count` profiles of a list, or without a count the one profile at `at`."""
    suppliers = len(game.suppliers)

    def by_player(of_suppliers: str, *of_companies: str) -> Floats:
        first = published.array(f"{at}/{of_suppliers}", *count, suppliers).T
        return np.vstack(
            [
                first if count else first[:, None],
                *(published.array(f"{at}/{key}", *count) for key in of_companies),
            ]
        )

    quotes = by_player("supplier_prices", "grid_fee", "heat_fee")
    options = {
        (game.outcome(option), option if option < suppliers else None): option
        for option in range(suppliers + 2)
    }
    outcomes, chosen = published.value(f"{at}/outcome"), published.value(f"{at}/supplier")
    taken = [
        options.get(pair, -1)
        for pair in (zip(outcomes, chosen, strict=True) if count else [(outcomes, chosen)])
    ]
    if -1 in taken:
        pointer = f"{at}/supplier".replace("*", str(taken.index(-1)))
        raise Misfit(pointer, say("must be a supplier's place in a direct deal, and otherwise null"))
    user_cost = published.array(f"{at}/user_cost", *count).reshape(-1)
    payoffs = by_player("supplier_payoffs", "grid_payoff", "heating_payoff")
    return Settled(quotes, np.array(taken, dtype=np.int64), user_cost, payoffs)


def _judged(game: Game, published: Published) -> Judged:
    count, suppliers, at = len(game.profiles), len(game.suppliers), "/profiles/*/best_deviations/*"
    published.equal(f"{at}/player", [["supplier"] * suppliers + ["grid", "heating"]] * count)
    published.equal(f"{at}/supplier", [[*range(suppliers), None, None]] * count)
    published.equal(f"{at}/name", [[*game.names, None, None]] * count)
    return Judged(
        **vars(_settled(game, published, "/profiles/*", count)),
        is_equilibrium=published.array("/profiles/*/is_equilibrium", count) != 0,
        best_quotes=published.array(f"{at}/quote", count, suppliers + 2).T,
        gains=published.array(f"{at}/gain", count, suppliers + 2).T,
    )


def _region(published: Published, at: str) -> Region:
    sides = _few(published, f"{at}/constraints", 1)
    return Region(
        outcome=published.value(f"{at}/outcome"),
        dimension=published.value(f"{at}/dimension"),
        vertices=published.array(f"{at}/vertices", _few(published, f"{at}/vertices", 1), 3),
        coefficients=published.array(f"{at}/constraints/*/coefficients", sides, 3),
        bounds=published.array(f"{at}/constraints/*/bound", sides),
        strict=published.array(f"{at}/constraints/*/strict", sides) != 0,
    )


def _few(published: Published, figure: str, least: int) -> int:
    if not least <= (count := published.count(figure)) <= _MOST_PARTS:
        raise Misfit(figure, say("cannot have {count:,} items", count=count))
    return count


def _is_as_specified(game: Game) -> bool:
    """Whether the exact numbers, with what was derived from them undone, round to those of the spec."""
    spec, companies = game.spec, (game.spec.grid, game.spec.heating)
    pairs: list[tuple[Fraction, float | None]] = [
        (game.power, spec.user.power),
        (game.heat, spec.user.heat),
        (game.heat / game.heater_power, spec.user.heater_efficiency),
    ]
    pairs += [
        (game.heat / output, s.heat_to_power) for output, s in zip(game.outputs, spec.suppliers, strict=True)
    ]
    for supplier, given in zip(game.suppliers, spec.suppliers, strict=True):
        pairs += zip(supplier, (given.heat_price, given.power_cost, given.heat_cost), strict=True)
    for network, company in zip((game.grid, game.heating), companies, strict=True):
        pairs += zip(network, (company.retail_price, company.buyback_price, company.cost), strict=True)
    ranges = [("supplier", None, supplier.max_price) for supplier in spec.suppliers]
    fees = [(name, c.fixed_fee, c.max_fee or 0.0) for name, c in zip(_PLAYERS[1:], companies, strict=True)]
    for (low, high, step), (player, fixed, most) in zip(game.quotes, [*ranges, *fees], strict=True):
        if fixed is not None:
            pairs += [(low, fixed), (high, fixed)]
            continue
        written = Fraction(repr(most))
        pairs += [(low, 0), (step, getattr(spec.step, player, spec.step) if spec.method == "grid" else 0)]
        pairs.append((written - high - (written % step if step else 0), 0))
    for point, profile in zip(game.profiles, spec.profiles or [], strict=True):
        quoted = [profile.grid_fee, profile.heat_fee]
        quoted = [fixed if fee is None else fee for fee, (_, fixed, _) in zip(quoted, fees, strict=True)]
        pairs += zip(point, [*profile.supplier_prices, *quoted], strict=True)
    return game.discrete == (spec.method == "grid") and all(float(exact) == given for exact, given in pairs)
