"""For the certificate: hold a spot price to max(W, min(p*, p_cap)), over all prices.

Demand is linear between the customers' kinks, so the bill and the profit are concave on each piece. Their
largest value on one side of any price is then at a piece's peak or at that price. Comparing the two sides
tells where p* and p_cap lie, without finding either:

    p_cap ≤ x  when the largest bill up to x reaches the cap
    p* ≤ x     when no profit above x beats the largest up to x
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.solvers.common.residuals import share
from app.solvers.common.sums import running_sums
from app.solvers.retail_market.problem import Customers, Problem, Trading

_BLOCK_CELLS = 16_384
# A price is judged just below and just above itself, since it may sit on a step in demand.
_NUDGE = 1e-12


class _Pieces(NamedTuple):
    """Demand from `low` to `high` is at_high + fall·(high − price). A row for each step."""

    low: Floats
    high: Floats
    at_high: Floats
    fall: Floats
    midpoint: Floats  # of zero and the price at which that line reaches no demand

    def peaks(self, cost: Floats | float) -> tuple[Floats, Floats]:
        """Where (price − cost)·demand is largest on each piece, and its value there."""
        price = np.minimum(np.maximum(self.midpoint + cost / 2, self.low), self.high)
        return price, (price - cost) * (self.at_high + self.fall * (self.high - price))


def spot_residual(
    problem: Problem, trading: Trading, package: int, span: slice, members: Integers, forecast: Floats
) -> Floats:
    """How far each price in `span` is from the rule. `forecast` (2, span) is its members', low and high."""
    cycle, residuals = max(map(len, problem.customers)), np.empty(span.stop - span.start)
    # Steps with the same customers' data come together, and share one demand curve.
    steps = span.start + np.argsort(np.arange(span.start, span.stop) % cycle, kind="stable")
    height = -(-_BLOCK_CELLS // len(members))
    for block in np.split(steps, range(height, len(steps), height)):
        rows, row_of = np.unique(block % cycle, return_inverse=True)
        customers = Customers._make(part[np.ix_(rows % len(part), members)] for part in problem.customers)
        residuals[block - span.start] = _price_residual(
            Customers._make(part[row_of] for part in customers),
            _Pieces._make(part[row_of] for part in _pieces(customers)),
            trading.package_price[package, block],
            trading.wholesale_price[block],
            forecast[:, block - span.start] * problem.market.base_price[block],
        )
    return residuals


def _price_residual(
    customers: Customers, pieces: _Pieces, price: Floats, wholesale: Floats, cap: Floats
) -> Floats:
    sides = price + _NUDGE * np.outer([-1, 1], np.abs(price))
    demand = customers.demand_at(sides[..., None]).sum(axis=2)

    where, bills = pieces.peaks(0.0)
    bill = np.maximum(_largest(bills, where <= sides[..., None]), sides * demand)

    where, profits = pieces.peaks(wholesale[:, None])
    up_to, there = where <= sides[..., None], (sides - wholesale) * demand
    below, above = (np.maximum(_largest(profits, side), there) for side in (up_to, ~up_to))
    stake = np.abs(below) + np.abs(above) + (np.abs(price) + np.abs(wholesale)) * demand[0]
    # Demand that no price drives away makes p* infinite.
    lead = np.where(customers.least.any(axis=1), 1.0, share(above - below, stake))

    too_high = np.max([share(bill[0] - cap[1], cap[1]), -lead[0], demand[0] == 0], axis=0)
    too_low = np.minimum(share(cap[0] - bill[1], cap[0]), lead[1])
    return np.asarray(np.maximum((price > wholesale) * too_high, too_low))


def _largest(values: Floats, among: Flags) -> Floats:
    largest: Floats = np.where(among, values, -np.inf).max(axis=-1)
    return largest


def _pieces(customers: Customers) -> _Pieces:
    """The demand curve from its highest kink down to a price of zero, below which it is flat."""
    willingness, slope, least, most = customers
    top = np.maximum(willingness - slope * least, 0.0)
    # However steep, a customer's rise from its least to its most keeps a piece of its own.
    bottom = np.clip(willingness - slope * most, 0.0, np.nextafter(top, 0))
    steepness = np.divide(most - least, top - bottom, out=np.zeros_like(top), where=top > bottom)
    kinks = np.hstack([top, bottom])
    order = np.argsort(-kinks, axis=1)
    high = np.take_along_axis(kinks, order, axis=1)
    low = np.column_stack([high[:, 1:], np.zeros(len(high))])
    fall = running_sums(np.take_along_axis(np.hstack([steepness, -steepness]), order, axis=1)).clip(0)
    at_high = np.column_stack([least.sum(axis=1), (fall * (high - low))[:, :-1]]).cumsum(axis=1)
    reach = np.divide(at_high, fall, out=np.full_like(fall, np.inf), where=fall > 0)
    return _Pieces(low, high, at_high, fall, (high + reach) / 2)
