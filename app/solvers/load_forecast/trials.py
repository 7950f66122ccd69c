"""The forecast, and the same forecast of past days from each distance at which a wanted day lies."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.desk.forecasting.load import forecast_load, known_rows
from app.solvers.desk.inputs import Days
from app.solvers.load_forecast.problem import Problem


@dataclass(frozen=True)
class Trials:
    """`days` and `load` are the known days that have load.

    For each wanted day, `past` (wanted, days, slots) forecasts all of those from as far ahead as it lies,
    and `known` (wanted, days) counts the rows that each such forecast rests on.
    """

    forecast: Floats
    days: Days
    load: Floats
    known: Integers
    past: Floats


def trials_of(problem: Problem) -> Trials:
    rows, wanted = np.flatnonzero(problem.load[: problem.known].any(axis=1)), problem.wanted
    days, load = problem.days[rows], problem.load[rows]
    leads = (wanted - (days if rows.size else wanted)[-1]).astype(np.int64)
    known = known_rows(days, days, leads[:, None])
    asked = np.append(wanted, np.tile(days, len(wanted))), np.append(np.full(len(wanted), len(days)), known)
    forecast, past = np.split(forecast_load(days, load, problem.calendar, *asked), [len(wanted)])
    return Trials(forecast, days, load, known, past.reshape(len(wanted), *load.shape))
