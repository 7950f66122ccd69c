"""What the classes buy at given prices.

A class that buys from all retailers at once equates each price with its marginal utility,
ω − γ·(1 − σ)·x_j − γ·σ·X, where X = Σ x_j. So one number, the level q = ω − γ·σ·X, settles every
purchase: x_j = clip((q − p_j) / (γ·(1 − σ))).
"""

from collections.abc import Callable

import numpy as np

from app.arrays import Floats
from app.schemas.steps import StepTable
from app.solvers.stackelberg_retail.market import Curves

# Rounding must not tip a class that stops exactly at an edge into the next step's all_units bill.
_EDGE = 8 * np.finfo(float).eps


def demand_at_level(curves: Curves, substitution: float, level: Floats, price: Floats) -> Floats:
    own_slope = curves.slope * (1 - substitution)
    return np.clip((level - price) / own_slope, curves.min_demand, curves.max_demand)


def level_excess(curves: Curves, substitution: float, level: Floats, demand: Floats) -> Floats:
    """q + γ·σ·X − ω, which rises with the level q and is 0 at the true one."""
    return np.asarray(level - curves.willingness + curves.slope * substitution * demand.sum(axis=0))


def settle_between(
    curves: Curves, substitution: float, sales: Callable[[Floats], Floats], low: Floats, high: Floats
) -> Floats:
    """The purchases at the true level, between two levels across which `sales` is linear or jumps."""
    below, above = sales(low), sales(high)
    shortfall = np.maximum(-level_excess(curves, substitution, low, below), 0)
    surplus = np.maximum(level_excess(curves, substitution, high, above), 0)
    weight = shortfall / np.maximum(shortfall + surplus, np.finfo(float).tiny)
    demand: Floats = below + weight * (above - below)
    return np.clip(demand, curves.min_demand, curves.max_demand)


def demand_at_prices(curves: Curves, substitution: float, price: Floats) -> Floats:
    """The purchases from each retailer (the first axis) at the given prices."""
    if substitution == 0:
        return curves.demand_at(price)
    # Purchases are linear in the level between the kinks at which one of them meets a bound.
    top, own_slope = curves.willingness[None], curves.slope * (1 - substitution)
    starts = np.broadcast_to(price + own_slope * curves.min_demand, (len(price), *top.shape[1:]))
    ends = np.maximum(price + own_slope * curves.max_demand, np.nextafter(starts, np.inf))

    def sales(level: Floats) -> Floats:
        # Exactly at its bound at a kink: the last digit of a level is worth much demand when σ is near 1.
        between = demand_at_level(curves, substitution, level, price)
        return np.where(
            level <= starts, curves.min_demand, np.where(level >= ends, curves.max_demand, between)
        )

    bottom = top - curves.slope * substitution * sales(top).sum(axis=0)
    levels = np.sort(np.clip(np.concatenate([bottom, starts, ends, top]), bottom, top), axis=0)
    low, high = np.zeros(top.shape, np.intp), np.full(top.shape, len(levels) - 1)
    for _ in range((len(levels) - 2).bit_length()):
        middle = (low + high) // 2
        level = np.take_along_axis(levels, middle, axis=0)
        is_above = level_excess(curves, substitution, level, sales(level)) > 0
        low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
    bracket = (np.take_along_axis(levels, index, axis=0) for index in (low, high))
    return settle_between(curves, substitution, sales, *bracket)


def stepped_purchase(
    curve: Curves, table: StepTable, substitution: float, retailers: int
) -> tuple[Floats, Floats]:
    """A stepped class's mean price and its demand, which are the same at every retailer.

    It enters a step when its marginal utility at the step's lower edge is above the step's price.
    """
    slope = curve.slope * (1 + substitution * (retailers - 1))
    fall = slope * table.lower
    thresholds = table.prices + fall + _EDGE * (np.abs(table.prices) + fall)
    step = np.searchsorted(thresholds[1:], curve.willingness)
    wanted = np.clip((curve.willingness - table.prices[step]) / slope, table.lower[step], table.upper[step])
    demand = np.clip(wanted, curve.min_demand, curve.max_demand)
    if table.billing == "all_units":
        return table.prices[table.step_of(demand)], demand
    price = np.full_like(demand, table.prices[0])
    return np.divide(table.bill(demand), demand, out=price, where=demand > table.upper[0]), demand
