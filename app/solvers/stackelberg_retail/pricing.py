"""A retailer's best price for one class in one slot, in closed form.

With z = min(y, x) of the demand x served by the gas y that is set aside for the class, the part of the
expected profit that depends on the price p is

    (a·p − m)·x + (m + b·p)·z,    a = θ·κ,  b = 1 − θ,  m = θ·v + (1 − θ)·s,

where κ is the share of the revenue left after refunds. Along a straight demand curve it is one concave
parabola in x where gas covers all the demand, and another where it does not.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.stackelberg_retail.problem import Records


class Games(NamedTuple):
    """What the retailers face after the auction. Each class in each slot is a game of its own."""

    # θ by retailer, and v.
    chance: Floats
    wholesale_price: float
    classes: Records
    willingness: Floats
    # y = α · output, by retailer, class and slot.
    cover: Floats
    substitution: float


class Curve(NamedTuple):
    """One game's demand, with γ parted into `own_slope` = γ·(1 − σ) and `cross_slope` = γ·σ."""

    willingness: float
    own_slope: float
    cross_slope: float
    min_demand: float
    max_demand: float
    min_price: float
    max_price: float


class Seller(NamedTuple):
    """One retailer's a, b, m and y in one game."""

    paid_if_won: float
    chance_lost: float
    unit_cost: float
    cover: float


@kernel
def clip(value: float, low: float, high: float) -> float:
    """NaN gives `low`, so that a level line's peak, 0/0, is at its start."""
    return high if value > high else value if value > low else low


@kernel
def curve_of(games: Games, index: int, slot: int) -> Curve:
    item, willingness = games.classes[index], games.willingness[index, slot]
    floor, cap, alike = item["min_price"], item["max_price"], games.substitution
    cap = clip(willingness, floor, np.inf) if np.isnan(cap) else cap
    own, cross = item["slope"] * (1 - alike), item["slope"] * alike
    return Curve(willingness, own, cross, item["min_demand"], item["max_demand"], floor, cap)


@kernel
def seller_of(games: Games, retailer: int, index: int, slot: int) -> Seller:
    item, won = games.classes[index], games.chance[retailer]
    unit_cost = won * games.wholesale_price + (1 - won) * item["shortfall_compensation"]
    return Seller(won * item["revenue_kept"], 1 - won, unit_cost, games.cover[retailer, index, slot])


@kernel
def profit(seller: Seller, price: float, demand: float) -> float:
    won, lost, cost, cover = seller
    return (won * price - cost) * demand + (cost + lost * price) * (cover if cover < demand else demand)


@kernel
def sales_at(curve: Curve, level: float, price: float) -> float:
    """x = clip((q − p) / (γ·(1 − σ))). Without rivals the level q is ω."""
    return clip((level - price) / curve.own_slope, curve.min_demand, curve.max_demand)


@kernel
def best_on_line(seller: Seller, intercept: float, slope: float, least: float, most: float) -> float:
    """The most profitable x in [least, most] on the line p = intercept − slope·x."""
    won, lost, cost, cover = seller
    kink = clip(cover, least, most)
    covered = clip(intercept / (2 * slope), least, kink)
    uncovered = clip((won * intercept - (cost + lost * slope * cover)) / (2 * won * slope), kink, most)
    if uncovered == kink:
        return covered
    if covered == kink:
        return uncovered
    # Both parabolas lead away from the kink only where gas has a negative value, m + b·p < 0.
    within = profit(seller, intercept - slope * covered, covered)
    return covered if within >= profit(seller, intercept - slope * uncovered, uncovered) else uncovered


@kernel
def best_alone(seller: Seller, curve: Curve) -> tuple[float, float]:
    """The best price and its demand for a retailer that has the class to itself."""
    willingness, slope, _, min_demand, _, floor, cap = curve
    least = sales_at(curve, willingness, cap)
    demand = best_on_line(seller, willingness, slope, least, sales_at(curve, willingness, floor))
    price = clip(willingness - slope * demand, floor, cap)
    # Demand that can fall no further is best sold at the highest price, and that may beat the line's peak.
    if demand == least > 0 or (min_demand > 0 and profit(seller, cap, least) > profit(seller, price, demand)):
        return cap, least
    return price, demand


@kernel
def price_alone(games: Games, price: Floats, demand: Floats) -> None:
    """Write `best_alone` for every retailer, priced class and slot."""
    for retailer in range(price.shape[0]):
        for index in range(price.shape[1]):
            for slot in range(0 if games.classes[index]["is_stepped"] else price.shape[2]):
                best = best_alone(seller_of(games, retailer, index, slot), curve_of(games, index, slot))
                price[retailer, index, slot], demand[retailer, index, slot] = best
