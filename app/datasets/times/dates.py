"""Dates as people write them, and whether the day or the month comes first."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.datasets import words
from app.datasets.dataset import date_of, day_number
from app.datasets.feedback import Notes, quoted
from app.language import say
from app.schemas.datasets import YEARS
from app.schemas.errors import SpecError

_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)")
_IN_TEXT = re.compile(
    r"(?<!\d)(\d{4}[-/._年 ]+\d\d?[-/._月 ]+\d\d?|\d\d?[-/._]\d\d?[-/._]\d{4}|\d{8}"
    r"|\d\d?[-. ]*[a-zäéû]{3,9}[-. ]*\d{4}|[a-z]{3,9}\.? \d\d?,? \d{4})(?!\d)"
)
# The year before the first of each era in which Japan and Taiwan count.
_ERAS = {"令和": 2018, "r": 2018, "平成": 1988, "民國": 1911, "民国": 1911, "": 1911}
_ERA_YEAR = re.compile(r"(令和|r|平成|民[國国]|(?=1[0-2]\d(?:/\d\d/|年)))(\d{1,3})(?=[年./])")
_DOTTED = re.compile(r"\d\. ?\d+\.")
_SPELT_ORDERS = {"dmy": r"(dd|tt|jj)\W?mm\W?(yy|jj|aa)", "mdy": r"mm\W?dd\W?yy", "ymd": r"yy\W?mm\W?dd"}


class Written(NamedTuple):
    """A date's three numbers as they stand, and the orders that its form allows."""

    numbers: tuple[int, ...]
    orders: tuple[str, ...]

    def day(self, order: str) -> float:
        """The day's number if the file writes dates in `order`, or NaN if there is no such day."""
        parts = dict(zip(order if order in self.orders else self.orders[0], self.numbers, strict=True))
        year = parts["y"] if parts["y"] >= 100 else 1970 + (parts["y"] - 70) % 100
        try:
            return float(day_number(dt.date(year, parts["m"], parts["d"]))) if year in YEARS else np.nan
        except ValueError:
            return np.nan


class Doubt(NamedTuple):
    """Dates that are valid in more than one order, and what speaks for the order that was used."""

    text: str
    read_as: dt.date
    rival: dt.date
    consecutive: bool
    custom: str | None

    def settle(self, days: Floats, notes: Notes) -> None:
        """Warn, or refuse. With one row to a date, days in a row could as well be firsts of months."""
        follow = self.consecutive and len(np.unique(days)) < len(days)
        reason = say("the days then follow one another") if follow else self.custom
        dates = {"text": quoted(self.text), "one": self.read_as, "other": self.rival}
        if reason is None:
            raise SpecError(
                "/date_order",
                say(
                    "the date {text} could be {one} or {other}: set date_order=dmy or date_order=mdy", **dates
                ),
            )
        notes.add(
            "date_order_guessed",
            say(
                "The date {text} could be {one} or {other}. It was read as the former, as {reason}; "
                "date_order settles it.",
                reason=reason,
                **dates,
            ),
        )


def split_date(text: str) -> Written | None:
    """The date in folded text that holds nothing else."""
    if len(text) > 60:
        return None
    if era := _ERA_YEAR.match(text):
        text = f"{_ERAS[era[1]] + int(era[2])}{text[era.end() :]}"
    tokens = _TOKEN.findall(text)
    numbers = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal()]
    month = next((name for name in names[::-1] if name in words.MONTHS), None) if len(numbers) == 2 else None
    if not all(name == month or words.DATE_FILLER.fullmatch(name) for name in names):
        return None
    if len(numbers) == 1 and (compact := _COMPACT.fullmatch(numbers[0])) and text[0] != "-":
        return Written(tuple(map(int, compact.groups())), ("ymd",))
    if month is not None:
        numbers.insert(1, str(words.MONTHS[month]))
    lengths = "".join(str(min(len(number), 9)) for number in numbers)
    orders: tuple[str, ...]
    if re.fullmatch("4[12][12]", lengths) or (re.fullmatch("2[12][12]", lengths) and "年" in names):
        orders = ("ymd",)
    elif re.fullmatch("[12][12][24]", lengths):
        orders = ("dmy",) if month else ("dmy", "mdy")
        orders += ("ymd",) if lengths[0] == lengths[2] else ()
    else:
        return None
    return Written(tuple(map(int, numbers)), orders)


def dates_within(text: str) -> list[str]:
    """The dates that a title or a file's name mentions."""
    return [date for _, date in dates_in_context(text)]


def dates_in_context(text: str) -> list[tuple[str, str]]:
    """Each date in a text, after what stands between it and the date before.

    A verb of issue that follows a date, as in "1月12日发布", is moved before it.
    """
    pieces = _IN_TEXT.split(words.folded(text[:500]))
    for at in range(2, len(pieces), 2):
        if (verb := words.ISSUE_AFTER.match(pieces[at])) and not words.DELIVERY.within(pieces[at - 2][-8:]):
            pieces[at - 2] += f" {verb[1]}"
            pieces[at] = pieces[at][verb.end(1) :]
    return [pair for pair in zip(pieces[::2], pieces[1::2], strict=False) if split_date(pair[1])]


def without_dates(text: str) -> str:
    """The text with a bar for each date."""
    return re.sub(rf"{_IN_TEXT.pattern}日?(?: 00:00:00)?", "|", text[:500], flags=re.IGNORECASE)


def order_in_label(label: str) -> str | None:
    """The order that a header such as "Date (dd/mm/yyyy)" spells out."""
    return next((order for order, form in _SPELT_ORDERS.items() if re.search(form, label.lower())), None)


def read_dates(texts: Sequence[str], order: str | None) -> tuple[Floats, Doubt | None]:
    """The day's number for each of some distinct texts; NaN for one that is not a date."""
    written = [split_date(text) for text in texts]
    open_orders = [date.orders for date in written if date and len(date.orders) > 1]
    possible = max(open_orders, key=len, default=("ymd",))
    orders = [order] if order and order in possible else list(possible)
    readings = {name: np.array([date.day(name) if date else np.nan for date in written]) for name in orders}
    faults = {name: np.isnan(days).sum() for name, days in readings.items()}
    valid = [name for name in orders if faults[name] == min(faults.values())]
    dotted = any(_DOTTED.search(text) for text in texts[:5])
    best, *others = sorted(valid, key=lambda name: (dotted and name == "mdy", _jumps(readings[name])))
    days = readings[best]
    rival = next((name for name in others if (np.abs(readings[name] - days) > 0).any()), None)
    if rival is None:
        return days, None
    at = int(np.argmax(np.abs(readings[rival] - days) > 0))
    custom = say("a year of two digits usually comes last") if rival == "ymd" else None
    return days, Doubt(
        text=texts[at],
        read_as=date_of(days[at]),
        rival=date_of(readings[rival][at]),
        consecutive=bool(_jumps(days) < min(_jumps(readings[rival]), np.isfinite(days).sum() / 2)),
        custom=say("dates with dots have the day first") if dotted and best == "dmy" else custom,
    )


def _jumps(days: Floats) -> int:
    return int(np.count_nonzero(np.diff(np.unique(days[np.isfinite(days)])) > 1))
