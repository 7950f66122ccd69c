"""What weakens a forecast. Each function gives {code: detail}, or nothing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.arrays import Floats, Integers
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.errors import SpecError
from app.solvers.desk.calendar import iso
from app.solvers.desk.forecasting.day_types import FESTIVAL, HOLIDAY, is_special, traits, unknown_years
from app.solvers.desk.forecasting.load import LAG, jump_days
from app.solvers.desk.forecasting.meter_faults import is_wild, mended
from app.solvers.desk.inputs import Days

_WEEK = 7
# A jump moves the level by this much, in logarithms, and most of it in one day.
_JUMP, _AT_ONCE = 0.14, 0.6
_LASTING_DAYS, _TIMES_USUAL = 5, 3


def nothing_known(days: Days, date: np.datetime64) -> SpecError:
    detail = say(
        "No day of the history was known {lag} days before {date}, since it begins on {first}. Choose a "
        "later date, or give earlier days.",
        lag=LAG,
        date=str(date),
        first=str(days[0]),
    )
    return SpecError("/date", detail)


def date_doubts(days: Days, date: np.datetime64, later_rows: int) -> dict[str, str]:
    """`days` are those in use, and `later_rows` counts those left out as not yet known."""
    found = {}
    if later_rows:
        found["date_inside_history"] = say(
            "The history reaches {date} or beyond. Only what was known {lag} days before that was used: the "
            "days up to {last}.",
            date=str(date),
            lag=LAG,
            last=str(days[-1]),
        )
    if (age := int((date - days[-1]).astype(np.int64))) > _WEEK:
        found["stale_history"] = say(
            "The last day used is {last}, {count} days before {date}. Add the days since then.",
            last=str(days[-1]),
            count=age,
            date=str(date),
        )
    return found


def history_doubts(days: Days, load: Floats, calendar: str | None, wanted: Days) -> dict[str, str]:
    """About the days that a forecast of the `wanted` ones rests on."""
    sound, kinds = mended(load), traits(days, calendar)
    level = sound.mean(axis=1)
    wild, found = is_wild(level, kinds), {}
    if (is_mended := (sound != load).any(axis=1)).any():
        found["stray_slots"] = say(
            "On {days}, some slots are 0 where there is nearly always load, or more than twice any recent "
            "peak. The forecast fills them in from the usual shape, or skips the day if most of it is "
            "missing. Check that the meters were complete.",
            days=listed(iso(days[is_mended][::-1])),
        )
    if not level.any():
        found["no_load"] = say("The load is 0 on every day, and so is the forecast. Check the column.")
    elif (skipped := wild | ~load.any(axis=1)).any():
        found["days_skipped"] = say_count(
            "The forecast takes {days} as a gap, since its load is 0, or less than half or more than twice "
            "that of any day in the two weeks before. Check that day's meters.",
            "The forecast takes {days} as gaps, since their load is 0, or less than half or more than twice "
            "that of any day in the two weeks before. Check those days' meters.",
            int(skipped.sum()),
            days=listed(iso(days[skipped])),
        )
    if years := unknown_years(np.append(days, wanted), calendar):
        found["calendar_unknown"] = say(
            'The calendar "{name}" does not know all days off and make-up working days of {years}, so the '
            "forecast may take some for ordinary days. A newer version of the package holidays may help.",
            name=calendar,
            years=listed(years),
        )
    ordinary = (level > 0) & ~is_special(kinds)
    used = (level > 0) & ~wild
    jump = _jump(days[ordinary], np.log(level[ordinary]), kinds[ordinary, :_WEEK].argmax(axis=1))
    return found | jump | _last_days_jump(days[used], np.log(level[used]), kinds[used])


def holiday_doubt(days: Days, calendar: str | None, wanted: Days) -> dict[str, str]:
    """Where holidays are forecast, or are the last days that the forecast saw."""
    ahead = traits(wanted, calendar)
    if ahead[:, FESTIVAL].any() or traits(days[-1:], calendar)[0, FESTIVAL]:
        detail = say(
            "The forecast touches the weeks around Spring Festival, when load falls and returns differently "
            "each year. Expect larger errors than usual, and ask large customers for their plans."
        )
        return {"holiday": detail}
    if not (is_holiday := ahead[:, HOLIDAY] > 0).any():
        return {}
    detail = say(
        "Holidays are forecast from few days like them, so expect larger errors than usual on {days}.",
        days=listed(iso(wanted[is_holiday])),
    )
    return {"holiday": detail}


def _last_days_jump(days: Days, logarithm: Floats, kinds: Floats) -> dict[str, str]:
    """The forecast follows a jump at once, before any later day can show whether it lasts."""
    if not jump_days(days, logarithm, kinds)[-1:].any():
        return {}
    detail = say(
        "On {day}, the last day used, the load changed by {change:+.0%} against a week before. The forecast "
        "takes that to last, as when a large customer joins or leaves. If the day was an exception, or some "
        "meters are missing, leave it out.",
        day=str(days[-1]),
        change=float(np.expm1(logarithm[-1] - logarithm[np.searchsorted(days, days[-1] - _WEEK)])),
    )
    return {"level_jump": detail}


def _jump(days: Days, logarithm: Floats, weekday: Integers) -> dict[str, str]:
    """The last day on which the level, net of its weekday's part, moved abruptly and stayed away."""
    if len(days) < 2 * _WEEK:
        return {}
    weeks = np.median(sliding_window_view(logarithm, _WEEK), axis=1)
    apart = logarithm - np.pad(weeks, _WEEK // 2, mode="edge")
    level = logarithm.copy()
    for one in np.unique(weekday):
        level[weekday == one] -= np.median(apart[weekday == one])
    steps = np.diff(level)
    # Over a gap or a holiday, the level has had longer to drift.
    drift = _TIMES_USUAL * np.median(np.abs(steps)) * np.sqrt(np.diff(days).astype(np.int64))
    for at in np.flatnonzero(np.abs(steps) > np.maximum(_AT_ONCE * _JUMP, drift))[::-1] + 1:
        before, after = level[max(at - _LASTING_DAYS, 0) : at], level[at : at + _LASTING_DAYS]
        way, size = np.sign(steps[at - 1]), float(np.median(after) - np.median(before))
        is_apart = min(len(before), len(after)) > 1 and (way * after).min() > (way * before).max()
        if is_apart and way * size > _JUMP and abs(steps[at - 1]) > _AT_ONCE * abs(size):
            detail = say(
                "On {day} the load changed by {change:+.0%} and stayed there, as when a large customer joins "
                "or leaves. The forecast follows within days. For a cleaner one, give the history of today's "
                "customers alone.",
                day=str(days[at]),
                change=float(np.expm1(size)),
            )
            return {"level_jump": detail}
    return {}
