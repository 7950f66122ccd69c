"""A retailer's best price for one class, in closed form.

With z = min(y, x) of the demand x served by the gas y that is set aside for the class, the part of the
expected profit that depends on the price p is

    (a·p − m)·x + (m + b·p)·z,    a = θ·κ,  b = 1 − θ,  m = θ·v + (1 − θ)·s,

where κ is the share of the revenue left after refunds. Along a straight demand curve it is one concave
parabola in x where gas covers all the demand, and another where it does not.
"""

from typing import Any, NamedTuple

import numpy as np

from app.arrays import Floats
from app.solvers.stackelberg_retail.market import Curves


class Margin(NamedTuple):
    """The coefficients a, b and m of a retailer's profit from a class."""

    paid_if_won: Floats
    chance_lost: Floats
    unit_cost: Floats

    def take(self, index: Any) -> "Margin":
        return Margin(*(values[index] for values in self))

    def gas_value(self, price: Floats) -> Floats:
        """What a unit of demand earns more when gas serves it: m + b·p."""
        return self.unit_cost + self.chance_lost * price

    def profit(self, price: Floats, demand: Floats, cover: Floats) -> Floats:
        from_gas = self.gas_value(price) * np.minimum(cover, demand)
        return (self.paid_if_won * price - self.unit_cost) * demand + from_gas

    def uncovered_peak(self, intercept: Floats, slope: Floats, cover: Floats) -> Floats:
        """The best x beyond the gas on the line p = intercept − slope·x, were x free of bounds."""
        first_unit = self.paid_if_won * intercept - (self.unit_cost + self.chance_lost * slope * cover)
        return quotient(first_unit, 2 * self.paid_if_won * slope)


def quotient(numerator: Floats, denominator: Floats) -> Floats:
    """Where a line that falls at the rate `denominator` ≥ 0 meets 0; a level one, at ±∞."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.asarray(np.fmax(numerator / denominator, -np.inf))


def best_on_line(
    margin: Margin, intercept: Floats, slope: Floats, least: Floats, most: Floats, cover: Floats
) -> Floats:
    """The most profitable x in [least, most] on the line p = intercept − slope·x."""
    kink = np.clip(cover, least, most)
    covered = np.clip(intercept / (2 * slope), least, kink)
    uncovered = np.clip(margin.uncovered_peak(intercept, slope, cover), kink, most)
    # Both parabolas lead away from the kink only where gas has a negative value.
    both = (covered < kink) & (uncovered > kink)
    best = np.where(uncovered > kink, uncovered, covered)
    if both.any():
        low, high = (margin.profit(intercept - slope * x, x, cover) for x in (covered, uncovered))
        best = np.where(both & (low >= high), covered, best)
    return best


def best_price(margin: Margin, curves: Curves, cover: Floats) -> tuple[Floats, Floats]:
    """The best price and its demand for a retailer that has the class to itself."""
    least, most = curves.demand_at(curves.max_price), curves.demand_at(curves.min_price)
    demand = best_on_line(margin, curves.willingness, curves.slope, least, most, cover)
    price = curves.price_for(demand)
    # Demand that can fall no further is best sold at the highest price, and that may beat the line's peak.
    at_top = (demand == least) & (least > 0)
    if curves.min_demand.any():
        at_top |= margin.profit(curves.max_price, least, cover) > margin.profit(price, demand, cover)
    return np.where(at_top, curves.max_price, price), np.where(at_top, least, demand)
