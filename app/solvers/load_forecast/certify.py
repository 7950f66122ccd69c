"""A forecast cannot be proved. It is repeated, and its band and accuracy are worked out again day by day."""

from bisect import bisect_right

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.desk.certify_figures import Claim, agreement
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


def certify(problem: Problem, answer: Answer) -> list[Check]:
    trials, date, last = trials_of(problem), problem.wanted[0], problem.days[-1]
    in_time = problem.days <= (last if date > last else date - 2)
    size = trials.forecast + 1e-3 * trials.forecast.mean(axis=1, keepdims=True)
    checks = [
        check("known_in_time", abs(int(in_time.sum()) - problem.known), 0.0, "/dates"),
        agreement("forecast_repeated", [Claim("/forecast", answer.forecast, trials.forecast, size)]),
    ]
    widths = [_width(trials, lead, len(trials.days), day) for lead, day in enumerate(trials.forecast)]
    accuracy = None if any(width is None for width in widths) else _accuracy(problem, trials)
    checks.append(check("enough_days", (accuracy is None) != (answer.accuracy is None), 0.0, "/accuracy"))
    if accuracy is None or answer.accuracy is None or answer.low is None or answer.high is None:
        return checks
    half = np.array(widths)
    band = [
        Claim("/low", answer.low, np.maximum(trials.forecast - half, 0), size + half),
        Claim("/high", answer.high, trials.forecast + half, size + half),
    ]
    figures = zip(Accuracy._fields, answer.accuracy, accuracy, strict=True)
    claims = [Claim(f"/accuracy/{name}", found, due, due + 1e-3) for name, found, due in figures]
    return [*checks, agreement("band_repeated", band), agreement("accuracy_recomputed", claims)]


def _accuracy(problem: Problem, trials: Trials) -> Accuracy | None:
    days, wanted = trials.days.astype(np.int64).tolist(), problem.wanted.astype(np.int64).tolist()
    tried, energy, missed, inside = 0, 0.0, np.zeros(3), []
    for row in range(len(days))[-TRIED_DAYS:]:
        lead = (days[row] - wanted[0]) % len(wanted)
        if (known := bisect_right(days, days[row] - (wanted[lead] - days[-1]))) < LEAST_DAYS:
            continue
        load, forecast, week = trials.load[row], trials.past[lead, row], trials.load[known - 7 : known]
        tried, energy = tried + 1, energy + load.sum()
        missed += np.abs(np.array([forecast, week.mean(axis=0), week[-1]]) - load).sum(axis=1)
        if (width := _width(trials, lead, known, forecast)) is not None:
            inside.append(np.count_nonzero(np.abs(load - forecast) <= width) / len(load))
    if not inside:
        return None
    error, recent, last = (missed / energy).tolist()
    return Accuracy(tried, error, recent, last, sum(inside) / len(inside))


def _width(trials: Trials, lead: int, known: int, forecast: Floats) -> Floats | None:
    rows = np.flatnonzero(trials.known[lead, :known] >= LEAST_DAYS)[-BAND_DAYS:]
    if len(rows) < LEAST_DAYS:
        return None
    past = trials.past[lead, rows]
    errors = np.abs(past - trials.load[rows]).T / past.mean(axis=1) + ROUNDING_ERROR
    scale = errors.mean(axis=1) + errors.mean()
    ranked = np.sort(errors / scale[:, None], axis=None)
    place = (ranked.size - 1) * COVERAGE * (1 + 1 / len(rows))
    factor = ranked[int(place)] + place % 1 * (ranked[int(place) + 1] - ranked[int(place)])
    return np.asarray(forecast.mean() * (factor * scale + ROUNDING_ERROR))
