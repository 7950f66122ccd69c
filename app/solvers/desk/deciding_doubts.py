"""Signs that a history, or an attitude to risk, is not what a decision should rest on."""

import numpy as np

from app.arrays import Floats
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.desk.doubts import empty_day_doubt
from app.solvers.desk.history import Past

# A day's load this many times its forecast, or as many times smaller, is no error of forecasting.
_WILD = 2.0


def odd_days(past: Past) -> dict[str, str]:
    """Days whose load is far from what was expected, as where a meter file has a hole or another unit."""
    load = past.load.sum(axis=1)
    expected = np.median(load) if past.forecast is None else past.forecast.sum(axis=1)
    odd = np.flatnonzero((load > _WILD * expected) | (_WILD * load < expected))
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
