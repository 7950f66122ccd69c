"""Signs that a history, or an attitude to risk, is not what a decision should rest on."""

import numpy as np

from app.arrays import Flags, Floats
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.desk.calendar import weekdays
from app.solvers.desk.doubts import empty_day_doubt
from app.solvers.desk.history import Past
from app.solvers.desk.inputs import Days

# A day's load this many times its forecast, or as many times smaller, is no error of forecasting.
_WILD = 2.0
_HABIT_WEEKS = 3


def odd_days(past: Past) -> dict[str, str]:
    """Days whose load is far from what was expected, as where a meter file has a hole or another unit."""
    load = past.load.sum(axis=1)
    if not load.any():
        return {"no_load": say("The history's load is 0 on every day. Check the column.")}
    if past.forecast is None:
        is_odd = _is_far(load, np.median(load)) & ~_is_its_weekdays_habit(load, past.days)
    else:
        is_odd = _is_far(load, past.forecast.sum(axis=1))
    odd = np.flatnonzero(is_odd)
    empty = {} if past.days is None else empty_day_doubt(past.load, past.real_time, past.days)
    if not odd.size:
        return empty
    detail = say_count(
        "On {days}, the history's load is more than twice or less than half of what was expected. That day "
        "counts like any other: check it for gaps and units, and leave it out if it is wrong.",
        "On {days}, the history's load is more than twice or less than half of what was expected. Those days "
        "count like any other: check them for gaps and units, and leave them out if they are wrong.",
        odd.size,
        days=listed((f"/history/load/{row}" if past.days is None else past.days[row] for row in odd), odd),
    )
    return empty | {"odd_history_days": detail}


def _is_far(load: Floats, expected: Floats | float) -> Flags:
    return (load > _WILD * expected) | (_WILD * load < expected)


def _is_its_weekdays_habit(load: Floats, days: Days | None) -> Flags:
    """A factory's Sunday is far from its median day, and still no fault."""
    weekday = np.arange(len(load)) % 7 if days is None else weekdays(days)
    is_habit = np.zeros(len(load), bool)
    for one in np.flatnonzero(np.bincount(weekday) >= _HABIT_WEEKS):
        is_habit[weekday == one] = ~_is_far(load[weekday == one], np.median(load[weekday == one]))
    return is_habit


def no_spread(day_ahead: Floats, real_time: Floats) -> dict[str, str]:
    if (day_ahead != real_time).any():
        return {}
    detail = say(
        "The day-ahead and real-time prices are equal in every slot, so no declaration gains from their "
        "difference. Check that they were not taken from the same column."
    )
    return {"no_spread": detail}


def thin_tail(risk: RiskAttitude, probability: Floats) -> dict[str, str]:
    """Whether the tail is smaller than the least likely scenario, and so is always the worst one alone."""
    if risk.aversion == 0 or len(probability) == 1 or 1 - risk.confidence >= 0.999 * probability.min():
        return {}
    detail = say(
        "A confidence of {confidence} leaves less than one of the {count} scenarios in the tail, so the "
        "worst one alone stands for the risk. Lower the confidence, or give more days.",
        confidence=risk.confidence,
        count=len(probability),
    )
    return {"thin_tail": detail}


def out_of_time(objective: float, upper_bound: float) -> dict[str, str]:
    if upper_bound <= objective:
        return {}
    detail = say(
        "The time ran out. This answer is allowed, but its objective may be up to {gap} below the best. "
        "Raise time_limit.",
        gap=upper_bound - objective,
    )
    return {"time_limit": detail}
