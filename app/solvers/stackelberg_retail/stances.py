"""The prices at which each retailer of one game is on a given peak of its profit.

A retailer that reckons with K responding rivals faces a line of slope e (`residual_slope`). At the level q
of demand.py its price is p = q − d·x, with d = γ·(1 − σ), and its first-order condition gives

    x = (a·q − m − b·e·y) / (a·(d + e))  beyond its gas,      x = q / (d + e)  within it.

That rises with q and with K, so one bisection on q meets every retailer's condition at once. With bounds on
demand, or gas of negative value, profit has several peaks, and a stance says which one a retailer is on.
"""

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.stackelberg_retail.demand import crossing
from app.solvers.stackelberg_retail.pricing import Curve, Seller, clip
from app.solvers.stackelberg_retail.replies import PRICE, SALES, residual_slope, seller_at

# The peak with the most sales; the peak within the gas; the highest allowed price; the lowest; and, for a
# retailer with nothing to earn or lose, any sales at all: its K then says how far along their range.
VOLUME, COVERED, TOP_PRICE, BOTTOM_PRICE, ANY_SALES = range(5)
_RESOLUTION = 4 * np.finfo(float).eps


@kernel
def wanted(seller: Seller, curve: Curve, stance: int, rivals: float, most_rivals: int, level: float) -> float:
    """(q − p)/d at the retailer's price: its sales, unless a price bound puts that past one on demand."""
    won, lost, cost, cover = seller
    at_top, at_bottom = (
        (level - curve.max_price) / curve.own_slope,
        (level - curve.min_price) / curve.own_slope,
    )
    if stance in (TOP_PRICE, BOTTOM_PRICE):
        return at_top if stance == TOP_PRICE else at_bottom
    if stance == ANY_SALES:
        reach = clip(
            (curve.willingness - curve.min_price) / curve.own_slope, curve.min_demand, curve.max_demand
        )
        peak = curve.min_demand + (reach - curve.min_demand) * rivals / most_rivals
    else:
        slope = residual_slope(curve, rivals)
        peak = level / (curve.own_slope + slope)
        if stance == VOLUME or peak >= cover:
            uncovered = (won * level - cost - lost * slope * cover) / (won * (curve.own_slope + slope))
            peak = clip(uncovered, clip(peak, -np.inf, cover), np.inf)
    return clip(clip(peak, curve.min_demand, curve.max_demand), at_top, at_bottom)


@kernel
def _excess(
    sellers: Floats,
    curve: Curve,
    stances: Integers,
    fewest: Floats,
    most: Floats,
    level: float,
    sales: Floats,
) -> float:
    """Write the sales at a level and return its excess. Each K counts the other sellers, within its range."""
    count, others, total = len(sellers), -1.0, 0.0
    for j in range(count):
        sales[j] = wanted(seller_at(sellers, j), curve, stances[j], most[j], count - 1, level)
        others += curve.min_demand < sales[j] <= curve.max_demand
    for j in range(count):
        if others < most[j] and fewest[j] < most[j]:
            rivals = clip(others, fewest[j], most[j])
            sales[j] = wanted(seller_at(sellers, j), curve, stances[j], rivals, count - 1, level)
        sales[j] = clip(sales[j], curve.min_demand, curve.max_demand)
        total += sales[j]
    return level - curve.willingness + curve.cross_slope * total


@kernel
def balance(
    sellers: Floats, curve: Curve, stances: Integers, fewest: Floats, most: Floats, play: Floats
) -> float:
    """Write the play's prices and sales, with each K from `fewest` to `most`, and return the level.

    Sales jump at a level where another rival starts to sell. A root inside such a jump is limit pricing: the
    sellers keep that rival just out. A retailer at min_demand posts the lowest price that keeps it there.
    """
    below, above = np.empty(len(sellers)), np.empty(len(sellers))
    high = curve.willingness
    low = high - _excess(sellers, curve, stances, most, most, high, above)
    while high - low > _RESOLUTION * (abs(curve.willingness) + abs(low)) and low < (low + high) / 2 < high:
        middle = (low + high) / 2
        is_above = _excess(sellers, curve, stances, fewest, most, middle, above) > 0
        low, high = (low, middle) if is_above else (middle, high)
    short = _excess(sellers, curve, stances, fewest, most, low, below)
    weight = crossing(short, _excess(sellers, curve, stances, fewest, most, high, above))
    for j in range(len(sellers)):
        sales = clip(below[j] + weight * (above[j] - below[j]), curve.min_demand, curve.max_demand)
        # A rival that is kept just out sells nothing, not a rounding error.
        is_crumb = (curve.own_slope + curve.cross_slope) * sales < 8 * _RESOLUTION * abs(curve.willingness)
        play[SALES, j] = 0.0 if is_crumb and below[j] == 0 else sales
        price = high - curve.own_slope * play[SALES, j]
        price = np.inf if stances[j] == TOP_PRICE else -np.inf if stances[j] == BOTTOM_PRICE else price
        play[PRICE, j] = clip(price, curve.min_price, curve.max_price)
    return high
