"""The best x, with the witness that proves it.

Each round solves a small programme around the best point so far. It is exact near that point, so it finds
a better one unless there is none. Its multipliers give an upper bound, and the search ends when the two
meet. Between rounds the segments narrow where a row came to rest, and a scenario that fell into the tail
unwatched gets a row of its own.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from app.arrays import Flags, Floats, Integers
from app.language import say
from app.solvers.base import Context, SolveError
from app.solvers.common.hinges.knots import Knots, best_points, charged, knots_of
from app.solvers.common.hinges.programme import Layout, Programme, Solution, UnboundedError, Witness
from app.solvers.common.hinges.reduced import Point, Reduced
from app.solvers.common.hinges.segments import EVEN, EXACT
from app.solvers.common.hinges.separable import best_on_average

# A hundredth of the gap that a certificate accepts.
_OF_OBJECTIVE, _OF_NEGLIGIBLE = 1e-8, 1e-2
_FEW_SCENARIOS, _FEW_KNOTS = 32, 32
_MOST_STALLS = 3


def maximise(programme: Programme, context: Context, shows_progress: bool = False) -> Solution:
    """Raises InfeasibleError, UnboundedError, or SolveError if the time ends before there is a bound."""
    knots = knots_of(programme)
    is_neutral = programme.aversion == 0 or programme.confidence == 0 or len(programme.probability) == 1
    if not (programme.layout.is_separable and np.isfinite(programme.high).all()):
        return _refine(programme, knots, programme.idle, is_neutral, context, shows_progress)
    x, slopes = best_on_average(programme, knots)
    if not is_neutral:
        return _refine(programme, knots, x, is_neutral, context, shows_progress)
    y = programme.layout.rows @ x
    mean = programme.probability @ (programme.constant + programme.gain @ x - charged(knots, y)[0])
    return Solution(x, float(mean), Witness(programme.probability, slopes, y, np.zeros(0)), True)


def _refine(
    programme: Programme,
    knots: Knots,
    start: Floats,
    is_neutral: bool,
    context: Context,
    shows_progress: bool,
) -> Solution:
    centre = _point(programme, knots, start)
    is_allowed = _is_allowed(programme, start)
    reduced, counts = (
        Reduced(programme, knots, 0.0 if is_neutral else programme.aversion),
        np.diff(knots.start),
    )
    stride = np.where(counts <= _FEW_KNOTS, EXACT, counts // (2 * EVEN))
    watched = np.zeros(len(centre.profit), dtype=bool) if is_neutral else _first_watched(programme, centre)
    bound, witness, rounds, stalls, is_optimal = math.inf, None, 0, 0, True
    while stalls < _MOST_STALLS:
        # The first round always runs to its end, or there would be no answer to return.
        seconds = math.inf if witness is None else context.seconds_left()
        try:
            step = reduced.step_from(centre, stride, watched, seconds)
        except UnboundedError:
            if is_neutral or watched.all():
                raise
            watched[:] = True
            continue
        if step is None:
            is_optimal = not context.expired()
            break
        point = _point(programme, knots, step.x)
        points, further = best_points(knots, step.weights, step.slopes, point.y)
        if (found := float(step.weights @ point.profit) + further) < bound:
            bound, witness = found, Witness(step.weights, step.slopes, points, step.sides)
        missed = np.flatnonzero(~watched & (point.profit < step.edge)) if not is_neutral else np.zeros(0, int)
        watched[missed[np.argsort(point.profit[missed])[: watched.sum()]]] = True
        if point.objective > centre.objective or not is_allowed:
            stride = _narrowed(stride, np.abs(point.following - centre.following))
            centre, is_allowed = point, True
        elif not len(missed):
            stalls += int(stride.max(initial=1) == 1)
            stride = _narrowed(stride, 0 * stride)
        if bound - centre.objective <= _close(programme, centre):
            break
        if shows_progress:
            rounds += 1
            context.progress(
                rounds / (rounds + 4),
                say("The best answer is within {gap} of its bound.", gap=bound - centre.objective),
            )
        if context.expired():
            is_optimal = False
            break
    if witness is None:
        detail = say(
            "The search found no answer. Look for numbers in the spec that are many orders of magnitude "
            "from the rest."
        )
        raise SolveError("not_converged", detail)
    idle = _point(programme, knots, programme.idle)
    if idle.objective >= centre.objective - _close(programme, centre) and _is_allowed(programme, idle.x):
        centre = idle
    return Solution(centre.x, max(bound, centre.objective), witness, is_optimal)


def _point(programme: Programme, knots: Knots, x: Floats) -> Point:
    y = programme.layout.rows @ x
    charge, slope, following = charged(knots, y)
    profit = programme.constant + programme.gain @ x - charge
    probability, tail, order = programme.probability, 1 - programme.confidence, profit.argsort()
    edge = float(profit[order[probability[order].cumsum()[:-1].searchsorted(tail)]])
    worst = edge - probability @ np.maximum(edge - profit, 0.0) / tail
    objective = (1 - programme.aversion) * (probability @ profit) + programme.aversion * worst
    return Point(x, y, profit, float(objective), edge, slope, following)


def _close(programme: Programme, point: Point) -> float:
    return max(_OF_OBJECTIVE * abs(point.objective), _OF_NEGLIGIBLE * programme.negligible)


def _is_allowed(programme: Programme, x: Floats) -> bool:
    layout = programme.layout
    return not len(layout.least) or bool(
        ((layout.least <= (at := layout.sides @ x)) & (at <= layout.most)).all()
    )


def _first_watched(programme: Programme, point: Point) -> Flags:
    """The worst scenarios, to twice the tail's probability; or all of them, if they are few."""
    order = np.argsort(point.profit, kind="stable")
    count = np.searchsorted(programme.probability[order].cumsum(), 2 * (1 - programme.confidence)) + 1
    watched = np.full(len(order), len(order) <= _FEW_SCENARIOS)
    watched[order[:count]] = True
    return watched


def _narrowed(stride: Integers, moved: Integers) -> Integers:
    """The stride whose even segments span the segment in which each row came to rest."""
    span = np.where(moved <= EVEN * stride, stride, moved)
    return np.where(stride == EXACT, EXACT, np.maximum(span // EVEN, 1))


def warm_up() -> None:
    """Compiles every kernel."""
    one, none = np.ones(1), np.zeros(0)
    layout = Layout(
        csr_array([[1.0]]), np.zeros(1, np.int64), np.zeros(1, bool), csr_array((0, 1)), none, none
    )
    table = np.array([[1.0], [0.5]])
    scenarios = np.full(2, 0.5), 0.5, 0.5, np.zeros(2), table, table, table
    maximise(Programme(layout, *scenarios, 0 * one, 2 * one, one, 1.0, 1e-9), Context())
