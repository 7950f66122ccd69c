"""From the spec to the metered days and the days to forecast."""

import datetime as dt

import numpy as np

from app.language import say
from app.schemas.base import Limits, require_size
from app.schemas.errors import SpecError
from app.schemas.load_forecast import MOST_DAYS_AHEAD, LoadForecastSpec
from app.solvers.desk.calendar import days_of
from app.solvers.desk.forecasting.day_types import require_calendar
from app.solvers.desk.forecasting.doubts import nothing_known
from app.solvers.desk.forecasting.load import LAG, rows_known_for
from app.solvers.desk.tables import Grid
from app.solvers.load_forecast.problem import Problem


def prepare(spec: LoadForecastSpec, limits: Limits) -> Problem:
    require_calendar(spec.calendar)
    require_size(spec.days, MOST_DAYS_AHEAD, "/days", say("the number of days to forecast"))
    grid = Grid.of(spec.history.load, "/history/load", limits)
    what = say("the number of days to forecast × past days × slots")
    require_size(spec.days * grid.days * grid.slots, limits.market_cells, "/days", what)
    days = days_of(spec.history, grid, "/history")
    date = days[-1] + LAG if spec.date is None else np.datetime64(spec.date, "D")
    if date + spec.days > np.datetime64(dt.date.max):
        raise SpecError("/date", say("The days to forecast lie too far ahead. Check the year."))
    if not (known := rows_known_for(days, date)):
        raise nothing_known(days, date)
    load = grid.table(spec.history.load, "/history/load")
    return Problem(days, load, known, date + np.arange(spec.days), spec.calendar)
