"""The day of a table that has only times of day: from its sheet's name, its titles, or the file's name."""

import re
from pathlib import PurePosixPath

import numpy as np

from app.arrays import Floats, Integers
from app.datasets import words
from app.datasets.dataset import date_of, day_number
from app.datasets.feedback import Notes
from app.datasets.layout.header import Row
from app.datasets.layout.regions import Region
from app.datasets.times.dates import dates_in_context, dates_within, read_dates, split_date
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import ReadOptions
from app.schemas.errors import SpecError


def days_from_titles(
    region: Region, rows: Integers, clocks: Floats, sheet: str, options: ReadOptions, notes: Notes
) -> Floats:
    """A day for each row. Parts that repeat one another's times may each have their own."""
    own = [_mentions(heading) for heading in region.headings]
    texts = [_delivery(mentions) for mentions in own]
    if len(np.unique(clocks)) < 0.75 * len(clocks) and len({tuple(found) for found in texts if found}) > 1:
        return _day_of_each(texts, region.part[rows], options, notes)
    if options.date is not None:
        return np.full(len(rows), float(day_number(options.date)))
    mentions = next(filter(None, own), None) or _mentions(region.sheet_titles)
    return np.full(len(rows), _lone_day(mentions, sheet, options, notes))


def _mentions(rows: list[Row]) -> list[tuple[str, str]]:
    return [pair for row in rows for pair in dates_in_context(" | ".join(filter(None, row)))]


def _label(context: str) -> str:
    """The words just before a date."""
    return re.split(r"[|,;，；]", context.rstrip(" |"))[-1][-30:]


def _delivery(mentions: list[tuple[str, str]]) -> list[str]:
    """The dates that are called the day of delivery, or else those that are not the day of issue."""
    called = [date for context, date in mentions if _is_delivery(context)]
    return called or [date for context, date in mentions if not words.ISSUE.within(_label(context))]


def _is_delivery(context: str) -> bool:
    label = _label(context)
    return words.DELIVERY.within(label) and not words.ISSUE.within(label)


def _day_of_each(texts: list[list[str]], parts: Integers, options: ReadOptions, notes: Notes) -> Floats:
    latest: list[str] = []
    for found in texts:
        latest.append(found[-1] if found else "".join(latest[-1:]))
    days, doubt = read_dates(latest, options.date_order)
    if np.isnan(days[parts]).any():
        raise SpecError(
            "",
            say("some of the sheet's tables have a date above them, and some have none: give each its date"),
        )
    if doubt:
        doubt.settle(days[parts], notes)
    notes.add("date_guessed", say("The rows have no date, so each table's was taken from its heading."))
    return days[parts]


def _lone_day(mentions: list[tuple[str, str]], sheet: str, options: ReadOptions, notes: Notes) -> float:
    days, doubt = read_dates(dates_within(sheet) or _candidates(mentions, options), options.date_order)
    found = np.unique(days[np.isfinite(days)])
    if not len(found):
        raise SpecError(
            "/date", say("the rows have no date: set date to the delivery day, such as 2025-01-31")
        )
    if len(found) > 1:
        raise SpecError(
            "/date",
            say(
                "the rows have no date, and the file's title and name mention {days}: "
                "set date to the delivery day, such as 2025-01-31",
                days=listed(map(date_of, found)),
            ),
        )
    if doubt:
        doubt.settle(found, notes)
    notes.add(
        "date_guessed",
        say(
            "The rows have no date, so {day} was taken from the title or the name; date settles it.",
            day=date_of(found[0]),
        ),
    )
    return float(found[0])


def _candidates(mentions: list[tuple[str, str]], options: ReadOptions) -> list[str]:
    """The dates in the titles and the name that may be the day of delivery."""
    path = PurePosixPath(options.name or "")
    titled, named = _delivery(mentions), dates_within(path.name) or dates_within(str(path.parent))

    def is_among(date: str, others: list[str]) -> bool:
        readings = [_readings(text, options.date_order) for text in (date, *others)]
        return len(readings[0]) == 1 and any(readings[0] <= other for other in readings[1:])

    # A name that repeats a title's date picks it out, and shows whether its day or its month comes first.
    if len(set(named)) == 1 and is_among(named[0], titled):
        return named
    if any(_is_delivery(context) for context, _ in mentions):
        return titled
    # A download is often named after the day on which it was made.
    issued = [date for _, date in mentions if date not in titled]
    return titled + [date for date in named if not (titled and is_among(date, issued))]


def _readings(text: str, order: str | None) -> set[float]:
    date = split_date(text)
    days = {date.day(each) for each in ([order] if order else date.orders)} if date else set()
    return {day for day in days if not np.isnan(day)}
