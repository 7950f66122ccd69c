"""How far one cell's demand, interruption or bounded figure is from right, and a size to measure by."""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.certify_prices import Case, clip
from app.solvers.stackelberg_retail.certify_terms import Table, charge


@kernel
def outside(value: float, low: float, high: float) -> tuple[float, float]:
    """How far a value lies outside its bounds, and the larger of it and the bound."""
    nearest = clip(value, low, high)
    return abs(value - nearest), clip(abs(value), abs(nearest), np.inf)


@kernel
def class_gain(
    case: Case, alike: float, bought: float, total: float, last_unit: float, next_unit: float
) -> tuple[float, float]:
    """A bound on what a class gains from buying otherwise from one retailer, and the worth concerned.

    Its utility curves down by at least γ·(1 − σ) in every direction, and its bill lies above its tangents,
    the prices of the last unit and the next. So the bounds of all retailers sum to one on any joint change.
    """
    willingness, slope, least, most = case[4:8]
    bend = slope * (1 - alike)
    marginal = willingness - bend * bought - slope * alike * total
    margin = marginal - clip(marginal, last_unit, next_unit)
    move = clip(margin / bend, least - bought, most - bought)
    return (margin - bend / 2 * move) * move, (abs(willingness) + abs(marginal)) * (abs(bought) + abs(move))


@kernel
def cut_costs(
    steps: Floats, table: Table, least: float, most: float, case: Case, cut: float
) -> tuple[float, float, float]:
    """ΔQ·(θ·c(ΔQ) + (1 − θ)·s) at ΔQ = `cut`, its infimum over [least, most], and the size of its terms."""
    won, if_lost = case[0], (1 - case[0]) * case[3]
    cheapest, lower, dearest = np.inf, 0.0, 0.0
    for step in range(table[0], table[1]):
        upper, price = steps[step, 0], steps[step, 1]
        if least <= upper and (lower < most or lower == 0):
            rate = won * price + if_lost
            cheapest = clip(rate * clip(lower if rate > 0 else upper, least, most), -np.inf, cheapest)
            dearest = clip(abs(price), dearest, np.inf)
        lower = upper
    cost = won * charge(steps, table, cut)[0] + if_lost * cut
    return cost, cheapest, abs(cut) * (won * dearest + if_lost) + abs(cheapest)
