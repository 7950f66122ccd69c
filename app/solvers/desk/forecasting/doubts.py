"""What weakens a forecast. Each function gives {code: detail}, or nothing."""

import numpy as np

from app.arrays import Floats
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.errors import SpecError
from app.solvers.desk.calendar import iso
from app.solvers.desk.forecasting.day_types import FESTIVAL, HOLIDAY, traits, unknown_years
from app.solvers.desk.forecasting.load import LAG, is_special, is_wild
from app.solvers.desk.inputs import Days

_WEEK = 7
# A jump moves the level against the week before by this much, in logarithms, and most of it in one day.
_JUMP, _AT_ONCE = 0.14, 0.7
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
    level, kinds = load.mean(axis=1), traits(days, calendar)
    wild, found = is_wild(level, kinds), {}
    if not level.any():
        found["no_load"] = say("The load is 0 on every day, and so is the forecast. Check the column.")
    elif (skipped := wild | (level == 0)).any():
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
    return found | _jump(days[ordinary], np.log(level[ordinary]))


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


def _jump(days: Days, logarithm: Floats) -> dict[str, str]:
    """The last day on which the level left that of a week before abruptly, and stayed away."""
    rows = np.flatnonzero(np.isin(days - _WEEK, days))
    if len(rows) < 3:
        return {}
    change = logarithm[rows] - logarithm[np.searchsorted(days, days[rows] - _WEEK)]
    least = max(_JUMP, _TIMES_USUAL * float(np.quantile(np.abs(change), 0.3)))
    for at in np.flatnonzero(np.abs(change[1:-1]) > least)[::-1] + 1:
        way, after = np.sign(change[at]), change[at : at + _LASTING_DAYS]
        size = float(np.median(after))
        is_abrupt = abs(change[at - 1]) < (1 - _AT_ONCE) * abs(size) < _AT_ONCE * abs(change[at])
        if is_abrupt and (way * after > least).all():
            detail = say(
                "On {day} the load changed by {change:+.0%} and stayed there, as when a large customer joins "
                "or leaves. The forecast follows within days. For a cleaner one, give the history of today's "
                "customers alone.",
                day=str(days[rows[at]]),
                change=float(np.expm1(size)),
            )
            return {"level_jump": detail}
    return {}
