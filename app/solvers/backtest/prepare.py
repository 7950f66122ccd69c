"""From the spec to the tested days, each with its forecast and its window."""

import numpy as np

from app.language import say
from app.schemas.backtest import BacktestSpec, GivenStrategy, OptimisedStrategy
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.solvers.backtest.problem import Problem, Strategy
from app.solvers.desk.calendar import days_of
from app.solvers.desk.declaring.rules import declaring_terms
from app.solvers.desk.declaring.signals import signals_of
from app.solvers.desk.forecasting.day_types import require_calendar
from app.solvers.desk.forecasting.load import forecast_load, known_rows, recent_means
from app.solvers.desk.history import past_of
from app.solvers.desk.tables import Grid

MOST_STRATEGIES = 50
# Windows overlap and are laid out a few at a time, so far more of their cells fit than a table's would.
_WINDOWS_FACTOR = 10


def prepare(spec: BacktestSpec, limits: Limits) -> Problem:
    require_size(len(spec.strategies), MOST_STRATEGIES, "/strategies", say("the number of strategies"))
    unique_names(spec.strategies, "/strategies")
    require_calendar(spec.calendar)
    past = past_of(spec.history, limits)
    days, slots = days_of(spec.history, past.grid, "/history"), past.grid.slots
    known = known_rows(days, days, spec.lag)
    first_usable = 0 if past.forecast is not None else int(np.count_nonzero(known == 0))
    tested = np.flatnonzero(known - first_usable >= spec.window)
    if not tested.size:
        raise _too_short(spec, len(days))
    cells = len(tested) * slots * len(spec.strategies)
    require_size(
        cells, limits.market_cells, "/strategies", say("the number of tested days × slots × strategies")
    )
    cells = len(tested) * slots * spec.window * sum(one.type == "optimised" for one in spec.strategies)
    what = say("the number of tested days × slots × window × optimised strategies")
    require_size(cells, _WINDOWS_FACTOR * limits.market_cells, "/window", what)
    terms = declaring_terms(spec.rules, slots, spec.window, limits)
    signals = signals_of(spec.signals, slots, spec.window, limits)
    if makes_forecast := past.forecast is None and spec.forecaster == "load_forecast":
        forecast = forecast_load(days, past.load, spec.calendar, days, known)
    else:
        forecast = recent_means(past.load, known) if past.forecast is None else past.forecast
    settings = spec.limit, spec.window, spec.lag, _strategies(spec, past.grid), spec.seed
    return Problem(
        terms, past, days, *settings, makes_forecast, spec.calendar, signals, forecast, tested, known[tested]
    )


def _too_short(spec: BacktestSpec, days: int) -> SpecError:
    # Without forecasts, the first `lag` days serve only to forecast the next.
    needed = spec.window + spec.lag * (2 if spec.history.forecast is None else 1)
    detail = say(
        "No day can be tested. With a window of {window} and a lag of {lag}, the history needs at least "
        "{needed} days in a row, and it has {days}. Give more days, or a shorter window.",
        window=spec.window,
        lag=spec.lag,
        needed=needed,
        days=days,
    )
    return SpecError("/history", detail)


def _strategies(spec: BacktestSpec, grid: Grid) -> list[Strategy]:
    strategies = []
    for index, one in enumerate(spec.strategies):
        if isinstance(one, OptimisedStrategy):
            half_life = None if one.outlook is None else one.outlook.half_life
            strategies.append(Strategy(one.name, risk=one.risk, half_life=half_life))
        elif isinstance(one, GivenStrategy):
            strategies.append(
                Strategy(one.name, declared=grid.table(one.declared, f"/strategies/{index}/declared"))
            )
        else:
            strategies.append(Strategy(one.name, factor=one.factor))
    return strategies
