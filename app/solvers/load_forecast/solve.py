"""The forecast, a band from its past errors, and how both did on past days."""

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context
from app.solvers.desk.forecasting.load import error_of, recent_means
from app.solvers.load_forecast.problem import (
    BAND_DAYS,
    COVERAGE,
    LEAST_DAYS,
    ROUNDING_ERROR,
    TRIED_DAYS,
    Accuracy,
    Answer,
    Problem,
)
from app.solvers.load_forecast.trials import Trials, trials_of


def solve(problem: Problem, context: Context) -> Answer:
    trials = trials_of(problem)
    count = len(trials.days)
    widths = [_width(trials, lead, count, day) for lead, day in enumerate(trials.forecast)]
    if any(width is None for width in widths):
        return Answer(trials.forecast)
    # The past is cut into runs as long as the forecast, so that every distance is tried as often.
    rows = np.arange(max(count - TRIED_DAYS, 0), count)
    leads = (trials.days[rows] - problem.wanted[0]).astype(np.int64) % len(problem.wanted)
    is_tried = trials.known[leads, rows] >= LEAST_DAYS
    rows, leads = rows[is_tried], leads[is_tried]
    load, past, known, inside = trials.load[rows], trials.past[leads, rows], trials.known[leads, rows], []
    for lead, seen, expected, real in zip(leads, known, past, load, strict=True):
        context.require_time()
        if (width := _width(trials, lead, seen, expected)) is not None:
            inside.append(np.abs(real - expected) <= width)
    if not inside:
        return Answer(trials.forecast)
    error, recent, last = (
        error_of(one, load) or 0.0 for one in (past, recent_means(trials.load, known), trials.load[known - 1])
    )
    accuracy, half = Accuracy(len(rows), error, recent, last, float(np.mean(inside))), np.array(widths)
    return Answer(trials.forecast, (trials.forecast - half).clip(min=0), trials.forecast + half, accuracy)


def _width(trials: Trials, lead: int, known: int, forecast: Floats) -> Floats | None:
    """Half of the band around a day's `forecast`, from the errors at that lead on the first `known` rows.

    An error is a share of its day's forecast level. A slot's width goes by the mean of its own mean error
    and all slots', times the factor that would have held 80% of them, and a little more for n days.
    """
    first = max(int(np.searchsorted(trials.known[lead], LEAST_DAYS)), known - BAND_DAYS)
    if (days := known - first) < LEAST_DAYS:
        return None
    past = trials.past[lead, first:known]
    errors = np.abs(trials.load[first:known] - past) / past.mean(axis=1, keepdims=True) + ROUNDING_ERROR
    scale = errors.mean(axis=0) + errors.mean()
    factor = np.quantile(errors / scale, COVERAGE * (days + 1) / days)
    return np.asarray((factor * scale + ROUNDING_ERROR) * forecast.mean())
