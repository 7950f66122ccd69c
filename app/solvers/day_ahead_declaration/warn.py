"""What a trader should know before declaring."""

import numpy as np

from app.language import say, say_count
from app.schemas.base import Notice, listed
from app.solvers.common.records import notices
from app.solvers.day_ahead_declaration.problem import Answer, Basis, Problem
from app.solvers.desk.calendar import clock_times
from app.solvers.desk.deciding_doubts import no_spread, odd_days, out_of_time, thin_tail
from app.solvers.desk.declaring.signals import signal_doubts, unused_signals
from app.solvers.desk.forecasting.doubts import date_doubts, history_doubts, holiday_doubt
from app.solvers.desk.history import Past

_FEW_DAYS = 14


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    room, past = problem.room, problem.past
    findings = out_of_time(answer.objective, answer.upper_bound)
    if past is not None:
        findings |= odd_days(past) | _basis_doubts(problem.basis, past)
        if past.grid.days < _FEW_DAYS:
            findings["short_history"] = say_count(
                "The history has one day, and the declaration takes it as certain. Give four weeks or more.",
                "The history has only {count} days, so the declaration mostly follows their chance. Give "
                "four weeks or more.",
                past.grid.days,
            )
    if (moved := np.flatnonzero((room.forecast < room.low) | (room.forecast > room.high))).size:
        times = clock_times(len(answer.declared))
        findings["forecast_not_allowed"] = say_count(
            "min or max rules out the forecast in one slot, at {times}. Gains are still measured against the "
            "forecast, and may be negative.",
            "min or max rules out the forecast in {count} slots, at {times}. Gains are still measured "
            "against the forecast, and may be negative.",
            moved.size,
            times=listed((times[slot] for slot in moved), moved),
        )
    if problem.basis.signals is not None and problem.basis.half_life is None:
        findings |= unused_signals()
    findings |= no_spread(problem.scenarios.day_ahead, problem.scenarios.real_time)
    return notices(findings | thin_tail(problem.risk, problem.probability))


def _basis_doubts(basis: Basis, past: Past) -> dict[str, str]:
    history = basis.history
    if basis.date is None or history is None or history.days is None or past.days is None:
        return {}
    is_known, date = history.days <= past.days[-1], np.array([basis.date])
    days = history.days[is_known]
    found = date_doubts(days, basis.date, int((~is_known).sum()))
    if basis.makes_forecast:
        found |= history_doubts(days, history.load[is_known], basis.calendar, date)
        found |= holiday_doubt(days, basis.calendar, date)
        if history.forecast is not None:
            found["forecast_unused"] = say(
                "The day's forecast was made from the meters, so the past days' were too, and "
                "/history/forecast was not used. To use your own, give /forecast as well."
            )
    if basis.signals is not None and basis.half_life is not None:
        found |= signal_doubts(basis.signals, date, past.days[None])
    return found
