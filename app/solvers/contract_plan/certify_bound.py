"""What no plan exceeds: the weighted profit with each charge replaced by a line below it, at its greatest.

The floors under the position and the limits on energy are priced into it by the witness's multipliers, which
only adds to it wherever they hold. See `common/hinges/certify_bound.py` for the weights and the lines.
"""

import numpy as np

from app.arrays import Floats
from app.solvers.common.hinges.certify_bound import admissible, lines_below, weigh
from app.solvers.contract_plan.certify_runs import Batch
from app.solvers.contract_plan.problem import Answer, Offer, Problem
from app.solvers.desk.bill import Bill
from app.solvers.desk.cells import Cells
from app.solvers.desk.contracts import delivers

_NEAR = 1e-11
# A gain this small beside the prices that it is the difference of is rounding. Without a `max`, it would
# make the bound endless, so it is followed only to ten times the volumes at hand.
_ROUNDING, _REACH = 1e-9, 10.0


class Bound:
    """Takes the scenarios a batch at a time, with their bill under the held contracts alone."""

    def __init__(
        self, problem: Problem, answer: Answer, probability: Floats, held: Floats, unit: float
    ) -> None:
        self._problem, self._answer, self._held, self._unit = problem, answer, held, unit
        risk, rows = problem.risk, problem.rows
        self._weights = admissible(answer.proof.hinges.weights, probability, risk.aversion, risk.confidence)
        self._cells = [Cells.of(charge, problem.days, problem.slots) for charge in problem.terms.charges]
        ends = np.cumsum([0, *(np.prod(cells.shape) for cells in self._cells)])
        self._spans = list(map(slice, ends[:-1], ends[1:]))
        self._held_cells = np.concatenate([np.zeros(0), *(cells.sum(held).ravel() for cells in self._cells)])
        self._point = self._held_cells + rows.size * answer.proof.hinges.points[rows.row]
        self._near = _NEAR * unit * rows.size + 1e-13 * np.abs(self._held_cells)
        self._constant, self._spot, self._sums = 0.0, np.zeros(held.shape), np.zeros((4, len(rows.row)))

    def add(self, batch: Batch, bill: Bill, before_charges: Floats) -> None:
        weights = self._weights[batch.scenarios].reshape(before_charges.shape)
        self._constant += float((weights * before_charges).sum())
        self._spot += np.tensordot(weights.sum(axis=1), batch.reference[:, 0], 2)
        for charge, span in zip(bill.charges, self._spans, strict=True):
            priced, count = charge.priced, span.stop - span.start
            # The levels of price share a hinge's corner, so their prices are summed first.
            price = weights @ priced.price.reshape(len(weights), -1, count)
            level = priced.level.reshape(-1, count)
            self._sums[:, span] += weigh(
                level, price.reshape(-1, count), priced.sign < 0, self._point[span], self._near[span]
            )

    def value(self) -> float:
        problem, proof = self._problem, self._answer.proof
        slope, offset = lines_below(self._sums, problem.rows.row, problem.rows.size, proof.hinges.slopes)
        bound = self._constant + float(offset.sum() - slope @ self._held_cells)
        # What one more unit of position is worth in each slot of each day, and the size of its terms.
        worth, size = self._spot.copy(), np.abs(self._spot)
        for cells, span in zip(self._cells, self._spans, strict=True):
            own = slope[span].reshape(cells.shape)[cells.period_of_day][:, cells.block_of_slot]
            worth, size = worth - own, size + np.abs(own)
        floors, floor_worth = (proof.floor_day, proof.floor_slot), np.maximum(proof.floor_worth, 0.0)
        np.add.at(worth, floors, floor_worth)
        bound += float(floor_worth @ np.maximum(self._held[floors], 0.0))

        is_on = delivers([offer.when for offer in problem.offers], problem.days).astype(np.float64)
        for offer, on, volume, penalty in zip(
            problem.offers, is_on, self._answer.volume, proof.energy.tolist(), strict=True
        ):
            limit = offer.most_energy if penalty > 0 else offer.least_energy
            if np.isinf(limit):
                penalty = limit = 0.0
            days, reach = on.sum(), _REACH * (self._unit + np.abs(volume).max())
            gains = [on @ worth - days * (price + penalty) for price in (offer.price, offer.sell_price)]
            bound += penalty * limit + _most(offer, gains, on @ size + days * np.abs(offer.price), reach)
        return bound


def _most(offer: Offer, gains: list[Floats], size: Floats, reach: float) -> float:
    """The most that a product adds, given the gain on a unit bought and on a unit sold in each slot."""
    shape = offer.shape.reshape(offer.blocks, -1) / offer.shape.max()
    buying, selling, size = (np.vecdot(shape, series.reshape(shape.shape)) for series in (*gains, size))
    with np.errstate(divide="ignore", invalid="ignore"):
        low = np.where(shape > 0, offer.least.reshape(shape.shape) / shape, -np.inf).max(axis=1)
        high = np.where(shape > 0, offer.most.reshape(shape.shape) / shape, np.inf).min(axis=1)
    # Selling never pays better than buying, so the gain is concave and greatest at an end or at no trade.
    idle = np.clip(0.0, low, high)
    high = np.where(buying <= _ROUNDING * size, np.minimum(high, idle + reach), high)
    low = np.where(selling >= -_ROUNDING * size, np.maximum(low, idle - reach), low)
    volumes = np.array([low, idle, high])
    return float((volumes * np.where(volumes < 0, selling, buying)).max(axis=0).sum())
