"""What the classes buy at given prices.

A class that buys from all retailers at once equates each price with its marginal utility,
ω − γ·(1 − σ)·x_j − γ·σ·X, where X = Σ x_j. So one number, the level q = ω − γ·σ·X, settles every
purchase: x_j = clip((q − p_j) / (γ·(1 − σ))). The excess q + γ·σ·X − ω rises with q, to 0 at the true one.
"""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.pricing import Curve, Games, clip, curve_of, sales_at

# Rounding must not tip a class that stops exactly at an edge into the next step's all_units bill.
_EDGE = 8 * np.finfo(float).eps


@kernel
def _exact_sales(curve: Curve, level: float, price: float) -> float:
    """Exactly at its bound at a kink: the last digit of a level is worth much demand when σ is near 1."""
    if level <= price + curve.own_slope * curve.min_demand:
        return curve.min_demand
    return (
        curve.max_demand
        if level >= price + curve.own_slope * curve.max_demand
        else sales_at(curve, level, price)
    )


@kernel
def _excess(curve: Curve, level: float, price: Floats) -> float:
    total = 0.0
    for own in price:
        total += _exact_sales(curve, level, own)
    return level - curve.willingness + curve.cross_slope * total


@kernel
def crossing(below: float, above: float) -> float:
    """The share of the way from an excess `below` 0 to one `above` it at which a straight line meets 0."""
    return 0.0 if below >= 0 else 1.0 if above <= 0 else below / (below - above)


@kernel
def purchases(curve: Curve, price: Floats, demand: Floats) -> float:
    """Write one game's demand from each retailer at these prices, and return the level."""
    high = curve.willingness
    low = high - _excess(curve, high, price)
    # Purchases are linear in the level between the kinks at which one of them meets a bound.
    for own in price:
        start, end = own + curve.own_slope * curve.min_demand, own + curve.own_slope * curve.max_demand
        for kink in (start, end if end > start else np.nextafter(start, np.inf)):
            if low < kink < high:
                low, high = (low, kink) if _excess(curve, kink, price) > 0 else (kink, high)
    weight = crossing(_excess(curve, low, price), _excess(curve, high, price)) if low < high else 0.0
    for retailer in range(len(price)):
        below, above = _exact_sales(curve, low, price[retailer]), _exact_sales(curve, high, price[retailer])
        demand[retailer] = clip(below + weight * (above - below), below, above)
    return low + weight * (high - low)


@kernel
def bill(edges: Floats, prices: Floats, all_units: bool, amount: float) -> tuple[float, float]:
    """What an amount costs under a step table with these upper edges, and the price of its last unit."""
    step, lower, opening = 0, 0.0, 0.0
    while step < len(edges) - 1 and amount > edges[step]:
        step, lower, opening = step + 1, edges[step], opening + prices[step] * (edges[step] - lower)
    return (prices[step] * lower if all_units else opening) + prices[step] * (amount - lower), prices[step]


@kernel
def buy_in_steps(
    games: Games, index: int, edges: Floats, prices: Floats, all_units: bool, price: Floats, demand: Floats
) -> None:
    """Write a stepped class's mean price and its demand, which are the same at each of the n retailers.

    It enters a step when its marginal utility at the lower edge, ω − γ·(1 + σ·(n − 1))·x, is above the price.
    """
    for slot in range(price.shape[2]):
        curve, step, lower = curve_of(games, index, slot), 0, 0.0
        slope = games.classes[index]["slope"] * (1 + games.substitution * (len(price) - 1))
        while step < len(edges) - 1:
            asked, fall = prices[step + 1], slope * edges[step]
            if curve.willingness <= asked + fall + _EDGE * (abs(asked) + fall):
                break
            step, lower = step + 1, edges[step]
        wanted = clip((curve.willingness - prices[step]) / slope, lower, edges[step])
        bought = clip(wanted, curve.min_demand, curve.max_demand)
        paid, last_unit = bill(edges, prices, all_units, bought)
        for retailer in range(len(price)):
            demand[retailer, index, slot] = bought
            price[retailer, index, slot] = last_unit if all_units or bought <= edges[0] else paid / bought
