"""What a trader should know before declaring."""

import numpy as np

from app.language import say_count
from app.schemas.base import Notice, listed
from app.solvers.common.records import notices
from app.solvers.day_ahead_declaration.problem import Answer, Problem
from app.solvers.desk.calendar import clock_times
from app.solvers.desk.deciding_doubts import no_spread, odd_days, out_of_time, thin_tail

_FEW_DAYS = 14


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    room, past = problem.room, problem.past
    findings = out_of_time(answer.objective, answer.upper_bound)
    if past is not None:
        findings |= odd_days(past)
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
    findings |= no_spread(problem.scenarios.day_ahead, problem.scenarios.real_time)
    return notices(findings | thin_tail(problem.risk, problem.probability))
