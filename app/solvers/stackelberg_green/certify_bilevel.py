"""For the certificate: the most that the centre could gain in a cell under unrestricted pricing."""

from collections.abc import Iterator
from functools import reduce
from itertools import product

import numpy as np

from app.arrays import Floats
from app.solvers.stackelberg_green.problem import Cells, Trade

# Two trades, and the conditions on those between them: each is linear, and given by its value at both ends.
Segment = tuple[Trade, Trade, list[tuple[Floats, Floats]]]


def _marginal_values(cells: Cells, r: Floats, c: Floats) -> tuple[Floats, Floats]:
    """What one more unit of each kind saves the customer, as a price: −∂(F + b·c²)/κ."""
    renewable = 2 / cells.bill_weight * cells.discomfort * (cells.full_demand - r - c)
    return renewable, renewable - 2 / cells.bill_weight * cells.guilt * c


def bilevel_gain(cells: Cells, trade: Trade) -> Floats:
    """What any prices in [0, P] could add to the objective, by exhausting the customer's KKT conditions.

    A kind of energy that is off its bounds is priced at its marginal value. On a bound the objective rises
    with its price, so the price is the marginal value or the cap. The trades that remain are one polygon,
    segments and points. A concave quadratic peaks at its stationary point or on the polygon's sides.
    """
    peaks = (_peak(cells, *segment) for segment in _segments(cells))
    highest: Floats = reduce(np.maximum, peaks)
    return highest - _objective(cells, trade)


def _objective(cells: Cells, trade: Trade) -> Floats:
    """The centre's objective, less the part of F that no price moves."""
    p_r, p_c, r, c = trade
    margin = (p_r - cells.renewable_cost) * r + (p_c - cells.conventional_cost) * c
    return margin - cells.discomfort * (cells.full_demand - r - c) ** 2 - cells.guilt * c**2


def _segments(cells: Cells) -> Iterator[Segment]:
    r_bounds = cells.renewable_min, cells.renewable_max
    c_bounds = cells.conventional_min, cells.conventional_max
    cap = np.full((1, 1), cells.price_cap)

    def segment(
        ends: list[tuple[Floats, Floats]], r_capped_at: int | None, c_capped_at: int | None
    ) -> Segment:
        """Between two (r, c). A price is marginal, or is the cap with its energy at min (0) or max (1)."""
        trades, conditions = [], []
        for r, c in ends:
            prices, slacks = [], [r - r_bounds[0], r_bounds[1] - r]
            for value, capped_at in zip(
                _marginal_values(cells, r, c), (r_capped_at, c_capped_at), strict=True
            ):
                prices.append(value if capped_at is None else cap)
                slacks += [value, cap - value] if capped_at is None else [(cap - value) * (-1) ** capped_at]
            trades.append(Trade(prices[0], prices[1], r, c))
            conditions.append(slacks)
        return trades[0], trades[1], list(zip(*conditions, strict=True))

    for side in (0, 1):
        for capped_at in (None, side):
            yield segment([(r_bounds[side], c) for c in c_bounds], capped_at, None)
            yield segment([(r, c_bounds[side]) for r in r_bounds], None, capped_at)
    for r_side, c_side in product((0, 1), repeat=2):
        yield segment([(r_bounds[r_side], c_bounds[c_side])] * 2, r_side, c_side)
    yield from _inner_segments(cells, cap)


def _inner_segments(cells: Cells, cap: Floats) -> Iterator[Segment]:
    """Marginal prices along three lines through the box: p_r = P, p_c = 0, and the best p_r for every c.

    The last holds the stationary point, if the polygon does.
    """
    a, kappa = cells.discomfort, cells.bill_weight
    stationary = (2 * a * cells.full_demand / kappa + cells.renewable_cost) / (kappa + 2)
    c_ends = cells.conventional_min, cells.conventional_max
    guilts = [2 / kappa * cells.guilt * c for c in c_ends]
    for renewable_prices in ([cap, cap], guilts, [stationary, stationary]):
        trades, conditions = [], []
        for p_r, guilt, c in zip(renewable_prices, guilts, c_ends, strict=True):
            r = cells.full_demand - c - kappa * p_r / (2 * a)
            trades.append(Trade(p_r, p_r - guilt, r, c))
            conditions.append([r - cells.renewable_min, cells.renewable_max - r, p_r - guilt, cap - p_r])
        yield trades[0], trades[1], list(zip(*conditions, strict=True))


def _peak(cells: Cells, start: Trade, end: Trade, conditions: list[tuple[Floats, Floats]]) -> Floats:
    """The highest objective on the part of a segment where every condition is ≥ 0, or −∞ if there is none."""
    low, high, exists = np.zeros((1, 1)), np.ones((1, 1)), np.full((1, 1), True)
    for at_start, at_end in conditions:
        enters, leaves = at_start < 0, at_end < 0
        crossing = at_start / np.where(enters ^ leaves, at_start - at_end, np.inf)
        low, high = np.maximum(low, crossing * enters), np.minimum(high, np.where(leaves, crossing, 1.0))
        exists = exists & ~(enters & leaves)

    # At the share t of the way, the objective has changed by rise·t − bend·t².
    dp_r, dp_c, dr, dc = steps = [to - at for at, to in zip(start, end, strict=True)]
    p_r, p_c, r, c = start
    value_r, value_c = (cells.bill_weight * value for value in _marginal_values(cells, r, c))
    rise = dr * (p_r - cells.renewable_cost + value_r) + dc * (p_c - cells.conventional_cost + value_c)
    rise = rise + dp_r * r + dp_c * c
    bend = cells.discomfort * (dr + dc) ** 2 + cells.guilt * dc**2 - dp_r * dr - dp_c * dc
    share = (rise / np.where(bend > 0, 2 * bend, np.inf)).clip(low, high)
    best = Trade._make(at + share * step for at, step in zip(start, steps, strict=True))
    return np.where(exists & (low <= high), _objective(cells, best), -np.inf)
