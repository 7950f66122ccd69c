"""Marginal pricing: each price is what the customer's last unit is worth to it."""

import numpy as np

from app.arrays import Flags, Floats
from app.language import say
from app.schemas.base import mention
from app.solvers.base import SolveError
from app.solvers.stackelberg_green.problem import Cells, Problem, Trade
from app.solvers.stackelberg_green.projection import project

# A spec that is feasible as written stays so once its decimals are rounded to binary.
_ROUNDING = 1e-12
_MOST_NAMED = 5


def solve_marginal(problem: Problem) -> tuple[Trade, Floats]:
    """The best marginal prices, and the shadow price of each slot's renewable supply."""
    if not all(has_marginal_prices(cells).all() for _, cells in problem.tiles()):
        raise SolveError("infeasible", _with_all_at_fault(problem, _why_no_prices(problem)))
    renewable, conventional, shadow_price = project(problem.cells, problem.renewable_supply)
    _require_supply(problem, renewable)
    trade = Trade(np.empty(problem.shape), np.empty(problem.shape), renewable, conventional)
    for tile, cells in problem.tiles():
        priced = at_marginal_prices(cells, renewable[tile], conventional[tile])
        trade.renewable_price[tile], trade.conventional_price[tile] = priced[:2]
    return trade, shadow_price


def at_marginal_prices(cells: Cells, renewable: Floats, conventional: Floats) -> Trade:
    """κ·p_r = 2A·(D − r − c) and κ·p_c = κ·p_r − 2b·c, each held to [0, P]."""
    shortfall = (cells.renewable_max - renewable) + (cells.conventional_max - conventional)
    renewable_value = 2 / cells.bill_weight * cells.discomfort * shortfall
    conventional_value = renewable_value - 2 / cells.bill_weight * cells.guilt * conventional
    prices = renewable_value.clip(0, cells.price_cap), conventional_value.clip(0, cells.price_cap)
    return Trade(*prices, renewable, conventional)


def has_marginal_prices(cells: Cells) -> Flags:
    """Whether some energy in the customer's box has p_c ≥ 0 and p_r ≤ P."""
    return ~_needs_negative_price(cells) & (_least_cap(cells) <= cells.price_cap * (1 + _ROUNDING))


def _needs_negative_price(cells: Cells) -> Flags:
    """p_c is highest where both kinds of energy are at their min."""
    shortfall = cells.full_demand * (1 + _ROUNDING) - (cells.renewable_min + cells.conventional_min)
    return cells.discomfort * shortfall < cells.guilt * cells.conventional_min


def _least_cap(cells: Cells) -> Floats:
    """The lowest p_r with p_c ≥ 0. It is 2b·c/κ, at the least c that the box allows with p_c = 0."""
    balanced = cells.conventional_max * cells.discomfort / (cells.discomfort + cells.guilt)
    return 2 / cells.bill_weight * cells.guilt * np.maximum(cells.conventional_min, balanced)


def _why_no_prices(problem: Problem) -> str:
    def worst(measure: Floats | Flags) -> dict[str, object]:
        slot, customer = np.unravel_index(measure.argmax(), measure.shape)
        return {"customer": mention(problem.names, int(customer), "/customers"), "slot": slot}

    if (negative := _needs_negative_price(problem.cells)).any():
        return say(
            "Customer {customer} in slot {slot} needs a negative conventional price: its guilt outweighs its "
            "discomfort even at its minimum demand. Lower its guilt or its conventional min, raise its "
            'discomfort or its weight, or set pricing to "unrestricted".',
            **worst(negative),
        )
    least_cap = _least_cap(problem.cells)
    return say(
        "Customer {customer} in slot {slot} needs a renewable price of at least {least:.13g}, or its "
        "conventional price would be negative, but price_cap is {cap:.13g}. Raise price_cap to that, "
        'or set pricing to "unrestricted".',
        **worst(least_cap),
        least=least_cap.max(),
        cap=problem.cells.price_cap,
    )


def _with_all_at_fault(problem: Problem, cause: str) -> str:
    """Adds who else is at fault, so that one run shows all that needs mending."""
    lacking = ~has_marginal_prices(problem.cells)
    customers = np.flatnonzero(lacking.any(axis=0)).tolist()
    if len(customers) == 1:
        return cause
    named = ", ".join(
        say(
            "{customer} in slot {slot}",
            customer=mention(problem.names, index, "/customers"),
            slot=lacking[:, index].argmax(),
        )
        for index in customers[:_MOST_NAMED]
    )
    others = say(
        "In all, {count:,} customers have no marginal prices, first {named}.",
        count=len(customers),
        named=named,
    )
    return f"{cause} {others}"


def _require_supply(problem: Problem, renewable: Floats) -> None:
    taken = renewable.sum(axis=1)
    rounding = _ROUNDING * problem.cells.full_demand.sum(axis=1)
    short = np.flatnonzero(taken > problem.renewable_supply + rounding)
    if len(short):
        slot = short[0]
        minimums = np.broadcast_to(problem.cells.renewable_min, problem.shape)[slot].sum()
        cause = say("the sum of their renewable min")
        if taken[slot] > minimums * (1 + _ROUNDING):
            cause = say(
                "their renewable min sum to {total:.13g}, and prices within 0 and price_cap cannot hold them "
                "to that",
                total=minimums,
            )
        detail = say(
            "renewable_supply is {supply:.13g} in slot {slot}, but the customers take at least "
            "{taken:.13g} ({cause}), and {customer} the most. It falls short in {count} of {slots} "
            "slots.",
            supply=problem.renewable_supply[slot],
            slot=slot,
            taken=taken[slot],
            cause=cause,
            customer=mention(problem.names, int(renewable[slot].argmax()), "/customers"),
            count=len(short),
            slots=problem.slots,
        )
        raise SolveError("infeasible", detail)
