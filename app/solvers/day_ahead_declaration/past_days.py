"""The past days that stand for the day declared, and its forecast where the spec has none."""

from dataclasses import replace

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.day_ahead_declaration import DeclarationSpec
from app.solvers.desk.forecasting.doubts import nothing_known
from app.solvers.desk.forecasting.load import LAG, forecast_load, known_rows, rows_known_for
from app.solvers.desk.history import Past


def chosen_days(spec: DeclarationSpec, history: Past) -> tuple[Past, Floats | None]:
    """The last `window` days known, and the forecast made from all those known, if one is needed."""
    if history.days is None:
        return history, None
    days, known = history.days, history.grid.days
    rows, forecast = np.arange(known), None
    if spec.date is not None:
        date = np.datetime64(spec.date, "D")
        if not (known := rows_known_for(days, date)):
            raise nothing_known(days, date)
        rows = rows[:known]
        if spec.forecast is None:
            seen = np.append(known_rows(days, days, LAG), known)
            made = forecast_load(days, history.load, spec.calendar, np.append(days, date), seen)
            # As in a backtest, the first days have no forecast and so no error, and only serve the others.
            # Where there are no others, they count as forecast exactly.
            rows = rows[seen[rows] > 0] if seen[known - 1] else rows
            forecasts = np.where(seen[:-1, None] > 0, made[:-1], history.load)
            history, forecast = replace(history, forecast=forecasts), made[-1]
    return _only(history, rows[-(spec.window or known) :]), forecast


def _only(past: Past, rows: Integers) -> Past:
    if len(rows) == past.grid.days:
        return past
    days = None if past.days is None else past.days[rows]
    forecast = None if past.forecast is None else past.forecast[rows]
    prices = past.day_ahead[rows], past.real_time[rows]
    return Past(replace(past.grid, days=len(rows)), days, past.load[rows], forecast, *prices)
