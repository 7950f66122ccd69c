"""Mehrotra's predictor-corrector step, with separate lengths for slacks and multipliers."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from app.solvers.cvar_purchase.interior import cells
from app.solvers.cvar_purchase.interior.cells import CellRows
from app.solvers.cvar_purchase.interior.point import Point
from app.solvers.cvar_purchase.interior.reduced import ReducedSystem
from app.solvers.cvar_purchase.interior.rows import Move, Rows

_MOST_FRACTION = 0.999
# A bold step's least length, unless a firm row stops it, and the most of a slack that it holds back.
_BOLD_LENGTH, _MOST_KEPT = 0.9, 0.3
# The prediction stops at the nearest boundary, so it asks for more centring than a bold step needs.
# A cap much below this one makes paths stall.
_BOLD_CENTRING = 0.4


class Pace(Enum):
    """How a step treats the boundaries, from the quickest way to the surest."""

    # Runs on past the few cells that would block it.
    BOLD = auto()
    # Stops short of the nearest boundary.
    PLAIN = auto()
    # Also stays nearer the central path.
    CAUTIOUS = auto()


class Stride(NamedTuple):
    primal: float
    dual: float
    gap_after: float


def step(point: Point, pace: Pace) -> bool:
    """Predict, aim every row at its target (10), and move the point. Return False if floating point fails."""
    cautious = pace is Pace.CAUTIOUS
    try:
        system = NewtonSystem(point)
    except np.linalg.LinAlgError:
        return False
    system.solve(repaid=1.0, pulled=False)
    predicted = _stride(point, 1.0, cautious)
    remaining = predicted.gap_after / point.gap
    centring = min(max(remaining, 0.5 if cautious else 0.0), 1.0) ** 3
    if pace is Pace.BOLD:
        centring = min(centring, _BOLD_CENTRING)
    correction = predicted.primal**2 if cautious else 1.0
    for rows in point.rows:
        rows.aim(centring * point.gap / point.barriers, correction)
    # Meeting the limit faster than the gap closes would blow up its multipliers where it has no interior.
    system.solve(repaid=1 - centring, pulled=True)
    fraction = min(max(1 - centring, 0.95), _MOST_FRACTION)
    if pace is Pace.BOLD:
        primal = _leap(point, min(max(1 - remaining, _BOLD_LENGTH), _MOST_FRACTION), fraction)
    else:
        primal, dual, gap_after = _stride(point, fraction, cautious)
        if not 0 < gap_after < np.inf:
            return False
        point.gap = sum(rows.advance(Move(primal), Move(dual)) for rows in point.rows)
    point.overdraft *= 1 - primal * (1 - centring)
    return bool(0 < point.gap < np.inf)


def _leap(point: Point, length: float, fraction: float) -> float:
    """Take a long step, holding back each row that would cross its boundary. Returns the slacks' length.

    Among many cells some always lie right in a step's way, so stopping at the nearest would make steps
    ever shorter as scenarios are added. The other rows' slacks are firm: they do shorten the step.
    """

    def is_firm(rows: Rows) -> bool:
        return rows is not point.band and rows is not point.surplus

    fall = max((rows.survey()[0] for rows in point.rows if is_firm(rows)), default=0.0)
    primal = fraction / max(fall, fraction / length)
    firm, soft, dual = Move(primal), Move(primal, min(1 - primal, _MOST_KEPT)), Move(length, 1 - length)
    point.gap = sum(rows.advance(firm if is_firm(rows) else soft, dual) for rows in point.rows)
    return primal


def _stride(point: Point, fraction: float, equal: bool) -> Stride:
    """Lengths of at most 1 that go `fraction` of the way to the nearest boundary."""
    surveys = np.array([rows.survey() for rows in point.rows])
    primal, dual = (fraction / surveys[:, :2].max(axis=0, initial=fraction)).tolist()
    if equal:
        primal = dual = min(primal, dual)
    change = surveys[:, 2:].sum(axis=0) @ (primal, dual, primal * dual)
    return Stride(primal, dual, point.gap + float(change))


class NewtonSystem:
    """Newton's equations at a point. Each kind of row is eliminated, and later recovered, by itself."""

    def __init__(self, point: Point) -> None:
        self._point = point
        sources, (count, slots) = point.sources, point.cells.buys.shape
        self._kinds = kinds = (point.band, point.surplus, point.limit)
        self._stiffness = CellRows(*(rows.stiffness for rows in kinds))
        self._step = CellRows(*(rows.slack_step for rows in kinds))

        curvature, give = np.zeros((3, slots)), np.empty(count)
        slope = np.empty((count, sources.outlets))
        cells.eliminate(point.cells, self._stiffness, curvature, slope, give)
        self._weight = weight = point.weight
        self._cost = (weight @ slope[:, : 2 * slots]).reshape(2, slots)
        self._loss = -give * weight

        # (7): an outlet acts as one source, with the sum of its sources' compliances.
        lower, upper = point.bounds.stiffness.reshape(2, -1)
        self._compliance = 1 / (lower + upper + sources.curvature)
        outlet_compliance = sources.gather(self._compliance)
        self._share = self._compliance / outlet_compliance[sources.outlet]
        self._marginal_cost = sources.cost + sources.curvature * (sources.least + point.rise)

        # (8)
        self._tail_give = 1 / point.tail.stiffness.reshape(2, -1)
        total_give = give + self._tail_give.sum(axis=0) if point.averse else None
        self._reduced = ReducedSystem(outlet_compliance, sources.shape, curvature, slope, total_give)

    def solve(self, repaid: float, pulled: bool) -> None:
        """Set every slack's step, for the rows' pulls (0 unless `pulled`) and a share of the overdraft."""
        point, sources = self._point, self._point.sources
        cost, loss = self._cost.copy(), self._loss.copy()
        pull = CellRows(*(rows.pull for rows in self._kinds))
        repayment = repaid * point.overdraft
        if len(repayment):
            pull = pull._replace(limit=pull.limit + repayment * point.limit.stiffness)
        if pulled or len(repayment):
            cells.condense(point.cells, self._stiffness, pull, cost, loss)

        lower, upper = point.bounds.pull.reshape(2, -1)
        gain = lower - upper - self._marginal_cost
        offer = sources.gather(self._share * gain)

        missing_tilt, tail_step = 0.0, point.tail.slack_step.reshape(2, -1)
        if point.averse:
            tilt = point.tail.dual[: len(loss)]
            tail_step[:] = (point.tail.pull.reshape(2, -1) - (tilt, point.most_tilt - tilt)) * self._tail_give
            loss += tail_step[0] - tail_step[1]
            missing_tilt = point.market.aversion - float(tilt.sum())

        outlet_step, move, tilt_step = self._reduced.solve(offer, cost, loss, missing_tilt)

        # An outlet's sources trade among themselves, and share its step. Their trades sum to 0 but for
        # rounding, which a large compliance magnifies, so that sum is taken off again.
        traded = self._compliance * (gain - offer[sources.outlet])
        rise = traded + self._share * (outlet_step - sources.gather(traded))[sources.outlet]
        np.concatenate([rise, -rise], out=point.bounds.slack_step)
        if point.averse:
            tail_step[0] -= tilt_step * self._tail_give[0]
            tail_step[1] += tilt_step * self._tail_give[1]
        cells.expand(point.cells, self._stiffness, pull, move, self._weight + tilt_step, self._step)
        point.limit.slack_step -= repayment
