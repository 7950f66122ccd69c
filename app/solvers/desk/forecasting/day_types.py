"""What kind of day a date is. Holidays and make-up working days come from the package `holidays`."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

import holidays
import numpy as np

from app.arrays import Flags, Floats
from app.language import say
from app.schemas.errors import SpecError
from app.solvers.desk.calendar import weekdays
from app.solvers.desk.inputs import Days

# The columns of `traits`. The first seven are the weekdays.
DAY_OFF, HOLIDAY, FESTIVAL, TRAITS = 7, 8, 9, 10
_FRIDAY, _SATURDAY, _SUNDAY = 4, 5, 6
# Not everyone works on a make-up day, so it counts as this much of a day off.
_MAKE_UP = 0.3
# Factories wind down before the lunar new year and start again by the Lantern Festival: days from it, and
# how much of the full effect they have.
_FESTIVAL_DAYS, _FESTIVAL_DEPTH = (-10, -1, 3, 15), (0, 1, 1, 0)


class _Year(NamedTuple):
    holidays: list[dt.date]
    make_up_days: list[dt.date]
    lunar_new_year: dt.date | None
    is_known: bool


def require_calendar(calendar: str | None) -> None:
    if calendar not in (None, "CN") and calendar not in holidays.list_supported_countries():
        detail = say(
            'There is no calendar "{name}". Give a country\'s code, such as "CN", or null for none.',
            name=calendar,
        )
        raise SpecError("/calendar", detail)


def traits(days: Days, calendar: str | None) -> Floats:
    """How far each day has each trait, from 0 to 1: (days, TRAITS).

    A holiday counts as a Sunday as well, and a make-up working day as a Friday.
    """
    weekday, found = weekdays(days), np.zeros((len(days), TRAITS))
    years = [_year(calendar, year) for year in _years(days)] if calendar else []
    free = np.array([day for year in years for day in year.holidays], dtype=days.dtype)
    is_make_up = np.isin(days, np.array([day for year in years for day in year.make_up_days], days.dtype))
    is_weekend, is_holiday = (weekday >= _SATURDAY) & ~is_make_up, np.isin(days, free)
    if calendar == "CN":
        # The package lists no weekend that a break runs through.
        friday = days - (weekday - _FRIDAY)
        is_holiday |= is_weekend & (np.isin(friday, free) | np.isin(friday + 3, free))
    found[np.arange(len(days)), np.where(is_holiday, _SUNDAY, np.where(is_make_up, _FRIDAY, weekday))] = 1
    found[:, DAY_OFF], found[:, HOLIDAY] = np.where(is_make_up, _MAKE_UP, is_weekend | is_holiday), is_holiday
    for new_year in filter(None, (year.lunar_new_year for year in years)):
        since = (days - np.datetime64(new_year)).astype(np.int64)
        found[:, FESTIVAL] += np.interp(since, _FESTIVAL_DAYS, _FESTIVAL_DEPTH)
    return found


def is_special(kinds: Floats) -> Flags:
    """From `traits`: holidays, and the weeks around Spring Festival."""
    return np.asarray(kinds[:, HOLIDAY] + kinds[:, FESTIVAL] > 0)


def unknown_years(days: Days, calendar: str | None) -> list[int]:
    return [year for year in _years(days) if not _year(calendar, year).is_known] if calendar else []


def _years(days: Days) -> list[int]:
    years: list[int] = (np.unique(days.astype("datetime64[Y]")).astype(np.int64) + 1970).tolist()
    return years


@lru_cache(maxsize=256)
def _year(calendar: str, year: int) -> _Year:
    listing = holidays.country_holidays(calendar, years=year, language="en_US")
    make_up_days = [day for day in listing.weekend_workdays if day.year == year]
    if calendar != "CN":
        return _Year(list(listing), make_up_days, None, listing.start_year <= year <= listing.end_year)
    # The festivals can be computed for any year. The days off and the make-up days around them are decreed
    # year by year, and every decree has had some of the latter.
    new_year = min(listing.get_named("Spring Festival"), default=None)
    return _Year(list(listing), make_up_days, new_year, bool(make_up_days))
