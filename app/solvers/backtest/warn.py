"""What a trader should know before trusting a strategy."""

import numpy as np

from app.language import say, say_count
from app.schemas.base import Notice, mention
from app.solvers.backtest.problem import BLOCK_DAYS, Answer, Problem
from app.solvers.common.records import notices
from app.solvers.desk.deciding_doubts import no_spread, odd_days, thin_tail
from app.solvers.desk.declaring.signals import signal_doubts, unused_signals
from app.solvers.desk.forecasting.doubts import history_doubts

_FEW_DAYS = 4 * BLOCK_DAYS


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    past, days, names = problem.past, len(problem.tested), [one.name for one in problem.strategies]
    findings = []
    for index, record in enumerate(answer.strategies):
        if record.interval is None:
            continue
        name, (low, high) = mention(names, index, "/strategies"), record.interval.tolist()
        if high < 0:
            detail = say(
                "The history shows a loss for {name}: its 90% interval runs from {low:.3g} to {high:.3g} "
                "for a unit of load.",
                name=name,
                low=low,
                high=high,
            )
            findings.append(("loss_shown", detail))
        elif low <= 0:
            detail = say(
                "The history does not show a gain for {name}: its 90% interval, from {low:.3g} to "
                "{high:.3g} for a unit of load, includes 0.",
                name=name,
                low=low,
                high=high,
            )
            findings.append(("no_gain_shown", detail))
    others = odd_days(past) | no_spread(past.day_ahead, past.real_time)
    if days < _FEW_DAYS:
        others["few_tested_days"] = say_count(
            "Only one day was tested, so the interval means nothing. Give a longer history.",
            "Only {count} days were tested. The interval is drawn from whole weeks, and with fewer than four "
            "it is too narrow to trust. Give a longer history.",
            days,
        )
    if past.forecast is not None and past.load.any() and (past.forecast == past.load).all():
        others["forecast_is_load"] = say(
            "The history's forecast equals its load in every slot. No real forecast does, so the test knows "
            "more than the desk would have. Give the forecasts that were made beforehand, or none."
        )
    for strategy in problem.strategies:
        if strategy.risk is not None:
            others |= thin_tail(strategy.risk, np.full(problem.window, 1 / problem.window))
    tested = problem.days[problem.tested]
    if problem.makes_forecast:
        others |= history_doubts(problem.days, past.load, problem.calendar, tested)
    if problem.signals is not None:
        windows = problem.days[problem.window_end[:, None] + np.arange(-problem.window, 0)]
        is_used = any(problem.outlooks())
        others |= signal_doubts(problem.signals, tested, windows) if is_used else unused_signals()
    return notices([*findings, *others.items()])
