"""A file once it is read: columns of numbers on delivery days and slots."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.language import say
from app.schemas.base import Notice, listed
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError

_EPOCH = dt.date(1970, 1, 1).toordinal()
# More than the slots of any day, so that day * _STRIDE + slot sorts by time.
_STRIDE = 4096


def day_number(day: dt.date) -> int:
    return day.toordinal() - _EPOCH


def date_of(day: int) -> dt.date:
    return dt.date.fromordinal(int(day) + _EPOCH)


def moment_text(minutes: float) -> str:
    """Minutes since 1970 on the local clock, as a message shows them."""
    day, minute = divmod(round(minutes), DAY_MINUTES)
    return f"{date_of(day)} {minute // 60:02}:{minute % 60:02}"


def time_keys(day: Integers, slot: Integers) -> Integers:
    return day * _STRIDE + slot


class ClockChange(NamedTuple):
    """From `minute` of its day, the clock skips `shift` minutes, or runs through −`shift` twice."""

    minute: int
    shift: int


@dataclass(frozen=True, eq=False)
class Dataset:
    """Rows in order of time, no two alike. A slot without a row, or with NaN, has no value.

    `day` counts from 1970-01-01. `slot` counts steps of real time from local midnight, so it stops
    short on a day when clocks go forward and runs on when they go back.
    """

    step: int
    day: Integers
    slot: Integers
    changes: Mapping[int, ClockChange]
    names: Sequence[str]
    values: Floats  # (columns, rows)
    warnings: Sequence[Notice] = ()

    def midnights(self, days: Integers) -> Integers:
        """Where each day starts, on a count of slots that runs evenly through clock changes."""
        changed = sorted(self.changes)
        lost = np.cumsum([0, *(self.changes[day].shift // self.step for day in changed)])
        return np.asarray(days * (DAY_MINUTES // self.step) - lost[np.searchsorted(changed, days)])

    def positions(self) -> Integers:
        """Each row's place on that count."""
        return self.midnights(self.day) + self.slot

    def day_lengths(self, days: Integers) -> Integers:
        """The slots that each day has."""
        return self.midnights(days + 1) - self.midnights(days)

    def take(self, rows: Integers | Flags) -> "Dataset":
        return replace(self, day=self.day[rows], slot=self.slot[rows], values=self.values[:, rows])

    def when(self, day: int, slot: int) -> str:
        """The start of a slot on the local clock."""
        minute = slot * self.step
        change = self.changes.get(day)
        if change and minute >= change.minute - min(change.shift, 0):
            minute += change.shift
        return moment_text(day * DAY_MINUTES + minute)

    def times_of(self, rows: Integers) -> str:
        """The starts of some rows' slots, as a message lists them."""
        return listed((self.when(self.day[row], self.slot[row]) for row in rows), rows)


class Clash(SpecError):
    """Two datasets have different values for one slot. `column` is the name that they share."""

    column = ""


def merge(parts: Sequence[Dataset], overlap: Literal["first", "last"] | None = None) -> Dataset:
    """All rows and all columns of datasets with one step.

    Where they overlap and differ, `overlap` must say whose value counts.
    """
    if len(parts) == 1:
        return parts[0]
    changes = {day: change for part in parts for day, change in part.changes.items()}
    for part in parts:
        for day in np.intersect1d(part.day, list(changes)).tolist():
            if part.changes.get(day) != changes[day]:
                raise SpecError(
                    "", say("{day} has a clock change in some series only: set timezone", day=date_of(day))
                )
    keys = np.unique(np.concatenate([time_keys(part.day, part.slot) for part in parts]))
    names = list(dict.fromkeys(name for part in parts for name in part.names))
    index = {name: column for column, name in enumerate(names)}
    values = np.full((len(names), len(keys)), np.nan)
    for part in parts:
        columns = np.array([index[name] for name in part.names])
        cells = np.ix_(columns, np.searchsorted(keys, time_keys(part.day, part.slot)))
        held = values[cells]
        clashes = np.abs(held - part.values) > 1e-12 * np.abs(held)
        if overlap is None and clashes.any():
            row, column = np.argwhere(clashes.T)[0]
            when = part.when(part.day[row], part.slot[row])
            clash = Clash(
                "",
                say(
                    "{time} is both {one} and {other}",
                    time=when,
                    one=held[column, row],
                    other=part.values[column, row],
                ),
            )
            clash.column = part.names[column]
            raise clash
        is_replaced = clashes if overlap == "last" else False
        values[cells] = np.where(np.isnan(held) | is_replaced, part.values, held)
    return Dataset(parts[0].step, keys // _STRIDE, keys % _STRIDE, changes, names, values)
