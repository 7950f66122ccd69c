"""The linear programme around one point, for HiGHS.

Its variables are the step d from the point, the tail's edge η, a shortfall u for each watched scenario, and
the segments δ. With each scenario's gain taken net of its charges' slopes at the point:

    maximise    (1 − τ)·Σ p·(gain·d − chords·δ) + τ·(η − Σ p·u / (1 − μ))
    rows        each y, less its segments, stays between the two knots around the point
    sides       as they are
    watched     profit + gain·d − chords·δ + u ≥ η

Energy is in units of an ordinary variable and money in those of the largest gain, so no tolerance has a unit.
"""

import threading
from typing import NamedTuple

import highspy
import numpy as np

from app.arrays import Flags, Floats, Integers
from app.solvers.common.hinges.knots import Knots
from app.solvers.common.hinges.programme import InfeasibleError, Programme, UnboundedError
from app.solvers.common.hinges.segments import segments_of

_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
}
_SNAP = 1e-11
_Status = highspy.HighsModelStatus
_kept = threading.local()


class Point(NamedTuple):
    """An x with what follows from it. `slope` and `following` are those of `knots.charged`."""

    x: Floats
    y: Floats
    profit: Floats
    objective: float
    slope: Floats
    following: Integers


class Step(NamedTuple):
    """The programme's answer, and its multipliers as a `Witness` names them."""

    x: Floats
    edge: float
    weights: Floats
    slopes: Floats
    sides: Floats


def step_from(
    programme: Programme, knots: Knots, point: Point, stride: Integers, watched: Flags, seconds: float
) -> Step | None:
    """Solve the programme around the point. None if HiGHS does not finish."""
    layout, unit, tail = programme.layout, programme.unit, np.flatnonzero(watched)
    gain = programme.gain - (layout.rows.T @ point.slope).T
    price_unit = max(float(np.abs(gain).max()), float(knots.price.max(initial=0.0))) or 1.0
    money, gain = price_unit * unit, gain / price_unit
    rows, size = layout.rows.shape
    fixed = rows + len(layout.least)
    weights = (1 - programme.aversion if len(tail) else 1.0) * programme.probability
    line = np.where(watched, fixed + np.cumsum(watched) - 1, -1)
    segments = segments_of(knots, point.following, stride, weights, line, price_unit)

    edges = np.concatenate((knots.level[:1], [0.0])) if not len(knots.level) else knots.level
    below = np.where(point.following > knots.start[:-1], edges[point.following - 1], -np.inf)
    above = np.where(point.following < knots.start[1:], edges.take(point.following, mode="clip"), np.inf)
    sides, origin = layout.sides @ point.x, float(point.profit[tail].mean()) if len(tail) else 0.0
    least = (below - point.y) / unit, (layout.least - sides) / unit, (origin - point.profit[tail]) / money
    most = (above - point.y) / unit, (layout.most - sides) / unit, np.full(len(tail), np.inf)

    aversion = programme.aversion if len(tail) else 0.0
    cost = -weights @ gain, [-aversion], aversion / (1 - programme.confidence) * programme.probability[tail]
    # A variable that changes nothing would otherwise be left at whichever bound HiGHS tried first.
    is_idle = ~gain.any(axis=0) & ~_is_tied(programme, knots)
    low = np.where(is_idle, programme.idle, programme.low)
    high = np.where(is_idle, programme.idle, programme.high)
    lower = (low - point.x) / unit, [-np.inf], np.zeros(len(tail))
    upper = (high - point.x) / unit, np.full(len(tail) + 1, np.inf)

    highs = _highs(seconds)
    start, index, value = _matrix(programme, gain[tail])
    columns = size + 1 + len(tail)
    vectors = map(np.concatenate, (cost, lower, upper, least, most))
    shape = columns, fixed + len(tail), len(value), int(highspy.MatrixFormat.kRowwise)
    highs.passModel(*shape, 1, 0.0, *vectors, start, index, value, np.zeros(columns, np.int32))
    count = len(segments.cost)
    bounds = np.zeros(count), segments.width / unit
    highs.addCols(count, segments.cost, *bounds, len(segments.value), *segments[2:])
    if not _run(highs, size):
        return None

    solution = highs.getSolution()
    found, dual = np.array(solution.col_value[: size + 1]), np.array(solution.row_dual)
    x = point.x + unit * found[:size]
    for resting in (programme.idle, low, high):
        x = np.where(np.abs(x - resting) <= _SNAP * unit, resting, x)
    weights[tail] += dual[fixed:]
    slopes = point.slope @ weights - price_unit * dual[:rows]
    edge = origin + money * found[size]
    return Step(np.clip(x, low, high), edge, weights, slopes, -price_unit * dual[rows:fixed])


def _is_tied(programme: Programme, knots: Knots) -> Flags:
    """Whether each variable is in a side constraint, or in a row that has a knot."""
    layout, is_tied = programme.layout, np.zeros(len(programme.low), dtype=bool)
    is_tied[layout.sides.indices] = True
    is_tied[layout.rows.indices[np.repeat(np.diff(knots.start) > 0, np.diff(layout.rows.indptr))]] = True
    return is_tied


def _matrix(programme: Programme, gain: Floats) -> tuple[Integers, Integers, Floats]:
    """The rows, the sides and the watched scenarios, over d, η and u, compressed by row."""
    rows, sides, (count, size) = programme.layout.rows, programme.layout.sides, gain.shape
    value, index = np.ones((count, size + 2)), np.empty((count, size + 2), dtype=np.int64)
    value[:, :size], value[:, size] = gain, -1.0
    index[:, :-1], index[:, -1] = np.arange(size + 1), size + 1 + np.arange(count)
    starts = (
        rows.indptr[:-1],
        rows.nnz + sides.indptr[:-1],
        rows.nnz + sides.nnz + (size + 2) * np.arange(count),
    )
    return (
        np.concatenate(starts),
        np.concatenate((rows.indices, sides.indices, index.ravel())),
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
    status = highs.getModelStatus()
    if status == _Status.kInfeasible:
        raise InfeasibleError
    if status == _Status.kUnbounded:
        raise UnboundedError(np.array(highs.getPrimalRay()[2][:size]))
    return bool(status == _Status.kOptimal)
