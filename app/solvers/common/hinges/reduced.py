"""The linear programme around one point, for HiGHS.

Its variables are the step d from the point, the tail's edge η, a shortfall u for each watched scenario, and
the segments δ. With each scenario's gain taken net of its charges' slopes at the point:

    maximise    (1 − τ)·Σ p·(gain·d − chords·δ) + τ·(η − Σ p·u / (1 − μ))
    rows        each y, less its segments, stays between the two knots around the point
    sides       as they are
    watched     profit + gain·d − chords·δ + u ≥ η

A scenario that is inside the tail at the point has its row turned over, by (η − z)⁺ = η − z + (z − η)⁺. The
simplex method then starts from the present tail, and takes a step only for a scenario that changes sides.

Energy is in units of an ordinary variable and money in those of the largest gain, so no tolerance has a unit.
"""

import threading
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.arrays import Flags, Floats, Integers
from app.solvers.common.hinges.knots import Knots, neighbours
from app.solvers.common.hinges.programme import InfeasibleError, Layout, Programme, UnboundedError
from app.solvers.common.hinges.segments import Watch, segments_of

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_FORGIVING = {
    "simplex_scale_strategy": 2,
    "primal_feasibility_tolerance": 1e-7,
    "dual_feasibility_tolerance": 1e-8,
}
_ROWWISE = int(highspy.MatrixFormat.kRowwise)
_FAR = 1e4
_SNAP = 1e-11
_Status = highspy.HighsModelStatus
_kept = threading.local()


class Point(NamedTuple):
    """An x with what follows from it. `slope` and `following` are those of `knots.charged`."""

    x: Floats
    y: Floats
    profit: Floats
    objective: float
    # The best profit that is still in the tail.
    edge: float
    slope: Floats
    following: Integers


class Step(NamedTuple):
    """The programme's answer, and its multipliers as a `Witness` names them."""

    x: Floats
    edge: float
    weights: Floats
    slopes: Floats
    sides: Floats


class Reduced:
    """What the programmes around all points share."""

    def __init__(self, programme: Programme, knots: Knots, aversion: float) -> None:
        self._programme, self._knots, self._aversion = programme, knots, aversion
        # A variable that changes nothing would otherwise be left at whichever bound HiGHS tried first.
        layout, matters = programme.layout, programme.gain.any(axis=0)
        if not matters.all():
            is_charged = (np.diff(knots.start) > 0) | knots.slope.any(axis=1)
            matters |= layout.columns @ is_charged > 0
            matters[layout.sides.indices] = True
        self._low, self._high = (
            np.where(matters, end, programme.idle) for end in (programme.low, programme.high)
        )
        # A bound such as 1e9 is meant as none. HiGHS would start from it and lose its digits, so it is
        # left out until an answer reaches it.
        self._reach = _FAR * programme.unit
        self._dearest = float(knots.price.max(initial=0.0))

    def step_from(self, point: Point, stride: Integers, watched: Flags, seconds: float) -> Step | None:
        """Solve the programme around the point. None if HiGHS does not finish."""
        low = np.where(point.x - self._low > self._reach, -np.inf, self._low)
        high = np.where(self._high - point.x > self._reach, np.inf, self._high)
        while True:
            try:
                step = self._within(low, high, point, stride, watched, seconds)
            except UnboundedError as error:
                dust = _SNAP * np.abs(error.ray).max()
                below, above = (
                    (error.ray < -dust) & (low < self._low),
                    (error.ray > dust) & (high > self._high),
                )
                if not (below | above).any():
                    raise
            else:
                if step is None:
                    return None
                below, above = step.x < self._low, step.x > self._high
                if not (below | above).any():
                    return step
            # A side comes back whole: with only some of it, HiGHS can take a long step for an endless one.
            low, high = self._low if below.any() else low, self._high if above.any() else high

    def _within(
        self, low: Floats, high: Floats, point: Point, stride: Integers, watched: Flags, seconds: float
    ) -> Step | None:
        programme, tail = self._programme, np.flatnonzero(watched)
        layout, unit, (rows, size) = programme.layout, programme.unit, programme.layout.rows.shape
        gain = programme.gain - (layout.columns @ point.slope).T
        price_unit = max(float(np.abs(gain).max()), self._dearest) or 1.0
        money, fixed = price_unit * unit, rows + len(layout.least)
        gain /= price_unit

        # The tail's weights sum to τ, so a cap far above that would only scale the programme badly.
        cap = self._aversion * np.minimum(programme.probability[tail] / (1 - programme.confidence), 2.0)
        is_inside = point.profit[tail] < point.edge
        watch, weights = (
            Watch(tail, 1.0 - 2.0 * is_inside, fixed),
            (1 - self._aversion) * programme.probability,
        )
        weights[tail] += cap * is_inside
        segments = segments_of(self._knots, point.following, stride, weights, watch, price_unit)

        below, above = neighbours(self._knots, point.following)
        sides = layout.sides @ point.x if fixed > rows else layout.least
        endless, shortfall = np.full(len(tail) + 1, np.inf), watch.sign * (point.edge - point.profit[tail])
        vectors: tuple[tuple[ArrayLike, ...], ...] = (
            (-weights @ gain, [cap @ is_inside - self._aversion], cap),
            ((low - point.x) / unit, [-np.inf], np.zeros(len(tail))),
            ((high - point.x) / unit, endless),
            ((below - point.y) / unit, (layout.least - sides) / unit, shortfall / money),
            ((above - point.y) / unit, (layout.most - sides) / unit, endless[1:]),
        )
        highs, matrix, columns = (
            _highs(seconds),
            _matrix(layout, gain[tail], watch.sign),
            size + 1 + len(tail),
        )
        shape = columns, fixed + len(tail), len(matrix[2]), _ROWWISE
        highs.passModel(*shape, 1, 0.0, *map(np.concatenate, vectors), *matrix, np.zeros(columns, np.int32))
        bounds = np.zeros(len(segments.cost)), segments.width / unit
        highs.addCols(len(segments.cost), segments.cost, *bounds, len(segments.value), *segments[2:])
        if not _run(highs, size):
            return None

        solution = highs.getSolution()
        found, dual = np.array(solution.col_value[: size + 1]), np.array(solution.row_dual)
        x = np.minimum(np.maximum(point.x + unit * found[:size], low), high)
        for resting in (programme.idle, low, high):
            np.copyto(x, resting, where=np.abs(x - resting) <= _SNAP * unit)
        weights[tail] += watch.sign * dual[fixed:]
        slopes = point.slope @ weights - price_unit * dual[:rows]
        return Step(x, point.edge + money * found[size], weights, slopes, -price_unit * dual[rows:fixed])


def _matrix(
    layout: Layout, gain: Floats, sign: Floats
) -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    """The rows, the sides and the watched scenarios, over d, η and u, compressed by row."""
    rows, sides, (count, size) = layout.rows, layout.sides, gain.shape
    value, index = np.ones((count, size + 2)), np.empty((count, size + 2), dtype=np.int32)
    value[:, :size], value[:, size] = sign[:, None] * gain, -sign
    index[:, :-1], index[:, -1] = np.arange(size + 1), np.arange(size + 1, size + 1 + count)
    before = len(rows.data), len(rows.data) + len(sides.data)
    starts = rows.indptr[:-1], before[0] + sides.indptr[:-1], before[1] + (size + 2) * np.arange(count)
    return (
        np.concatenate(starts, dtype=np.int32),
        np.concatenate((rows.indices, sides.indices, index.ravel()), dtype=np.int32),
        np.concatenate((rows.data, sides.data, value.ravel())),
    )


def _highs(seconds: float) -> highspy.Highs:
    # Making one takes as long as solving a small programme.
    if not hasattr(_kept, "highs"):
        _kept.highs = highspy.Highs()
        for name, setting in _OPTIONS.items():
            _kept.highs.setOptionValue(name, setting)
    # Its clock runs on from one programme to the next.
    _kept.highs.setOptionValue("time_limit", _kept.highs.getRunTime() + max(seconds, 0.0))
    return _kept.highs


def _run(highs: highspy.Highs, size: int) -> bool:
    highs.run()
    if highs.getModelStatus() in (_Status.kUnknown, _Status.kSolveError):
        # Numbers far apart in size can defeat the tight tolerances. The certificate still judges the answer.
        del _kept.highs
        highs.clearSolver()
        for name, setting in _FORGIVING.items():
            highs.setOptionValue(name, setting)
        highs.run()
    status = highs.getModelStatus()
    if status == _Status.kInfeasible:
        raise InfeasibleError
    if status == _Status.kUnbounded:
        raise UnboundedError(np.array(highs.getPrimalRay()[2][:size]))
    return bool(status == _Status.kOptimal)
