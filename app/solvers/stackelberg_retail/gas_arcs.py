"""What gas is worth in one class, with the class's price set at its best for each amount y of gas.

That worth is the upper envelope of a few arcs, each a parabola in y. It is convex while gas serves a part
of the demand, since more gas makes a higher price pay; concave once the price is set so that demand matches
the gas; and level when gas is left over. A class with a min_demand may instead be held at the top price.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats

# The arcs of a class. In the first three, gas serves a part of the demand.
LOWEST_PRICE, RISING_PRICE, TOP_PRICE, MATCHED, SURPLUS, TOP_SURPLUS = range(6)


class Curves(NamedTuple):
    """Demand curves without rivals, by cell and class. A cell is one retailer in one slot."""

    willingness: Floats
    slope: Floats
    min_demand: Floats
    max_demand: Floats
    min_price: Floats
    max_price: Floats

    def demand_at(self, price: Floats) -> Floats:
        return np.clip((self.willingness - price) / self.slope, self.min_demand, self.max_demand)

    def price_for(self, demand: Floats) -> Floats:
        return np.clip(self.willingness - self.slope * demand, self.min_price, self.max_price)


class Arcs(NamedTuple):
    """Profit is value + slope·u + curvature·u² at y = start + u ≤ end. An arc with end < start is absent."""

    start: Floats
    end: Floats
    value: Floats
    slope: Floats
    curvature: Floats


def _quotient(numerator: Floats, denominator: Floats) -> Floats:
    """Where a line that falls at the rate `denominator` ≥ 0 meets 0; a level one, at ±∞."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(np.fmax(numerator / denominator, -np.inf))


def gas_arcs(won: Floats, lost: Floats, cost: Floats, curves: Curves) -> Arcs:
    """The arcs of each class on a new last axis, from the a, b and m of pricing.py."""
    willingness, slope, top = curves.willingness, curves.slope, curves.max_price
    least, most = curves.demand_at(top), curves.demand_at(curves.min_price)
    captive = (least > 0) & (least == curves.min_demand) & (top > curves.price_for(least))

    # The best demand beyond the gas solves a·ω − m = 2·a·γ·x + b·γ·y.
    first_unit = won * willingness - cost
    meeting = np.clip(_quotient(first_unit, (2 * won + lost) * slope), least, most)
    leaves_most = np.clip(_quotient(first_unit - 2 * won * slope * most, lost * slope), 0, meeting)
    meets_least = np.clip(_quotient(first_unit - 2 * won * slope * least, lost * slope), leaves_most, meeting)
    opening = np.clip(_quotient(first_unit - lost * slope * leaves_most, 2 * won * slope), meeting, most)
    rising_curvature = np.where(won > 0, _quotient(lost**2 * slope, 4 * won), 0)
    saturation = np.clip(willingness / (2 * slope), least, most)

    def partial(start: Floats, end: Floats, price: Floats, demand: Floats, curvature: Floats) -> Arcs:
        gas_value = cost + lost * price
        value = (won * price - cost) * demand + gas_value * np.minimum(start, demand)
        return Arcs(start, end, value, gas_value, curvature)

    def covered(start: Floats, end: Floats, price: Floats, rate: Floats, curvature: Floats) -> Arcs:
        return Arcs(start, end, (won + lost) * price * start, (won + lost) * rate, (won + lost) * curvature)

    zero, endless = np.zeros(1), np.full(1, np.inf)
    matched_rate = willingness - 2 * slope * meeting
    arcs = [
        partial(zero, leaves_most, curves.price_for(most), most, zero),
        partial(leaves_most, meets_least, curves.price_for(opening), opening, rising_curvature),
        partial(np.where(captive, 0, meets_least), least, top, least, zero),
        covered(meeting, np.maximum(meeting, saturation), curves.price_for(meeting), matched_rate, -slope),
        covered(saturation, endless, curves.price_for(saturation), zero, zero),
        covered(least, np.where(captive, np.inf, -1.0), top, zero, zero),
    ]
    fields = zip(*arcs, strict=True)
    return Arcs(*(np.stack(np.broadcast_arrays(*field, meeting)[:-1], axis=-1) for field in fields))
