"""From the spec to the tested days, each with its forecast and its window."""

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.backtest import BacktestSpec, GivenStrategy, OptimisedStrategy
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.solvers.backtest.problem import RECENT_DAYS, Problem, Strategy
from app.solvers.desk.calendar import days_of
from app.solvers.desk.declaring.rules import declaring_terms
from app.solvers.desk.history import past_of
from app.solvers.desk.tables import Grid

MOST_STRATEGIES = 50
# Windows overlap and are laid out a few at a time, so far more of their cells fit than a table's would.
_WINDOWS_FACTOR = 10


def prepare(spec: BacktestSpec, limits: Limits) -> Problem:
    require_size(len(spec.strategies), MOST_STRATEGIES, "/strategies", say("the number of strategies"))
    unique_names(spec.strategies, "/strategies")
    past = past_of(spec.history, limits)
    days, slots = days_of(spec.history, past.grid, "/history"), past.grid.slots
    numbers = days.astype(np.int64)
    known = np.searchsorted(numbers, numbers - spec.lag, side="right")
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
    forecast = _recent_means(past.load, known) if past.forecast is None else past.forecast
    settings = spec.limit, spec.window, spec.lag, _strategies(spec, past.grid), spec.seed
    return Problem(terms, past, days, *settings, forecast, tested, known[tested])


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


def _recent_means(load: Floats, known: Integers) -> Floats:
    """For each row, the mean of the last seven of the first `known` rows; 0 where none is known."""
    total = np.zeros(load.shape)
    for age in range(1, RECENT_DAYS + 1):
        total[known >= age] += load[known[known >= age] - age]
    return np.asarray(total / np.clip(known, 1, RECENT_DAYS)[:, None])


def _strategies(spec: BacktestSpec, grid: Grid) -> list[Strategy]:
    strategies = []
    for index, one in enumerate(spec.strategies):
        if isinstance(one, OptimisedStrategy):
            strategies.append(Strategy(one.name, risk=one.risk))
        elif isinstance(one, GivenStrategy):
            strategies.append(
                Strategy(one.name, declared=grid.table(one.declared, f"/strategies/{index}/declared"))
            )
        else:
            strategies.append(Strategy(one.name, factor=one.factor))
    return strategies
