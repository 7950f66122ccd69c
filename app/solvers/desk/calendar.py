"""The dates of a spec's rows, the periods that they fall in, and the clock times of a day's slots."""

import datetime as dt

import numpy as np

from app.arrays import Flags, Integers
from app.language import say
from app.schemas.datasets import DAY_MINUTES
from app.schemas.dated import Dated
from app.schemas.errors import SpecError
from app.schemas.market_rules import Period
from app.solvers.desk.inputs import Days
from app.solvers.desk.tables import Grid


def days_from(first_day: dt.date, count: int, pointer: str = "") -> Days:
    """So many days from the `first_day` of the object at `pointer`."""
    if count > (dt.date.max - first_day).days + 1:
        detail = say("The period would end after the year 9999. Check first_day.")
        raise SpecError(f"{pointer}/first_day", detail)
    return np.datetime64(first_day, "D") + np.arange(count)


def days_if_dated(dated: Dated, grid: Grid, pointer: str = "") -> Days | None:
    """The day of each row of the object at `pointer`, or None if it has neither `first_day` nor `dates`."""
    if dated.dates is None:
        return None if dated.first_day is None else days_from(dated.first_day, grid.days, pointer)
    at = f"{pointer}/dates"
    if dated.first_day is not None:
        raise SpecError(at, say("Give either first_day or dates, not both."))
    if len(dated.dates) != grid.days:
        detail = say(
            "{pointer} has {found} dates, but {source} has {days} days. Give a date for each row.",
            pointer=at,
            found=len(dated.dates),
            source=grid.source,
            days=grid.days,
        )
        raise SpecError(at, detail)
    days = np.array(dated.dates, dtype="datetime64[D]")
    if (wrong := np.flatnonzero(days[1:] <= days[:-1])).size:
        row = int(wrong[0]) + 1
        detail = say(
            "{day} does not come after {before}, the date before it. Sort the days, and give each once.",
            day=str(days[row]),
            before=str(days[row - 1]),
        )
        raise SpecError(f"{at}/{row}", detail)
    return days


def days_of(dated: Dated, grid: Grid, pointer: str = "") -> Days:
    """As `days_if_dated`, but refuses an object without dates."""
    days = days_if_dated(dated, grid, pointer)
    if days is None:
        detail = say("The days have no dates. Give first_day or dates, or take the tables from datasets.")
        raise SpecError(f"{pointer}/first_day", detail)
    return days


def iso(days: Days) -> list[str]:
    """Such as "2025-03-01", or "2025-03" for months."""
    texts: list[str] = np.datetime_as_string(days).tolist()
    return texts


def weekdays(days: Days) -> Integers:
    """0 for a Monday, to 6 for a Sunday."""
    # Day 0, 1 January 1970, was a Thursday.
    return (days.astype(np.int64) + 3) % 7


def period_bounds(days: Days, period: Period) -> tuple[Days, Days]:
    """The first calendar day of each day's period, and the first of the next period."""
    if period == "day":
        return days, days + 1
    month = days.astype("datetime64[M]")
    first, following = month.astype(days.dtype), (month + 1).astype(days.dtype)
    if period == "month":
        return first, following
    third = np.minimum((days - first).astype(np.int64) // 10, 2)
    return first + 10 * third, np.where(third == 2, following, first + 10 * third + 10)


def period_starts(days: Days, period: Period) -> Integers:
    """The row at which each period begins. Its rows reach up to the next period's first."""
    first, _ = period_bounds(days, period)
    return np.flatnonzero(np.append(True, first[1:] != first[:-1]))


def is_partial(days: Days, period: Period) -> Flags:
    """For each period that `days` reach, whether they lack some of its days."""
    starts = period_starts(days, period)
    first, following = period_bounds(days[starts], period)
    return np.asarray(np.diff(starts, append=len(days)) < (following - first).astype(np.int64))


def clock_times(parts: int) -> list[str]:
    """The parts + 1 edges of a day's equal parts, from "00:00" to "24:00", to the minute below."""
    minutes = (edge * DAY_MINUTES // parts for edge in range(parts + 1))
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in minutes]
