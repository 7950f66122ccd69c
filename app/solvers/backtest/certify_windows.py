"""What was known on each day, found again from the dates by walking through them."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.backtest.problem import RECENT_DAYS, Problem
from app.solvers.desk.forecasting.load import forecast_load


@dataclass(frozen=True)
class Known:
    """Each row's `forecast`, the `tested` rows, and the rows of each one's window (tested, window)."""

    forecast: Floats
    tested: Integers
    windows: Integers


def known_then(problem: Problem) -> Known:
    past, days = problem.past, problem.days.astype(np.int64).tolist()
    forecast = np.zeros(past.load.shape) if past.forecast is None else past.forecast
    has_forecast: list[bool] = []
    usable: list[int] = []
    tested, windows, counts, known = [], [], [], 0
    for row, day in enumerate(days):
        while day - days[known] >= problem.lag:
            if has_forecast[known]:
                usable.append(known)
            known += 1
        has_forecast.append(past.forecast is not None or known > 0)
        counts.append(known)
        if past.forecast is None and known and not problem.makes_forecast:
            forecast[row] = past.load[max(known - RECENT_DAYS, 0) : known].mean(axis=0)
        if len(usable) >= problem.window:
            tested.append(row)
            windows.append(usable[-problem.window :])
    if problem.makes_forecast:
        forecast = forecast_load(problem.days, past.load, problem.calendar, problem.days, np.array(counts))
    return Known(forecast, np.array(tested, dtype=np.int64), np.array(windows, dtype=np.int64))
