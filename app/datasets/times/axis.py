"""What a file says about the time of each row, whichever columns it takes to say it."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets import words
from app.datasets.times.dates import Doubt
from app.datasets.times.stamps import Stamps
from app.schemas.datasets import DAY_MINUTES

Edge = Literal["start", "end"]

_STATED_OFFSET = re.compile(r"(?:utc|gmt)(?:time|date|datetime)?(?![a-z])(?: ?([-+]) ?(\d\d?)(?::?(\d\d))?)?")


@dataclass(frozen=True)
class Axis:
    """A time for each row, as written; NaN where a row has none. It may lack the day or the clock."""

    columns: tuple[int, ...]
    label: str
    day: Floats
    clock: Floats  # the minute of the day or, if `numbered`, the slot's number
    offset: Floats  # minutes ahead of UTC
    second_pass: Flags  # the row is marked as coming after the clocks went back
    numbered: bool = False
    step: int | None = None  # where the form of the times implies one
    edge: Edge | None = None
    ranged: bool = False  # the file gives each end too, so these are starts whatever an option says
    doubt: Doubt | None = None

    @classmethod
    def of(cls, column: int, label: str, stamps: Stamps) -> "Axis":
        parts = (stamps.day, stamps.minute, stamps.offset, stamps.second_pass)
        return cls(
            (column,), label, *parts, edge=edge_in_label(label), ranged=stamps.ranges, doubt=stamps.doubt
        )

    @classmethod
    def of_days(cls, columns: tuple[int, ...], label: str, day: Floats) -> "Axis":
        nothing = np.full(len(day), np.nan)
        return cls(columns, label, day, nothing, nothing, np.zeros(len(day), bool), edge=edge_in_label(label))

    @classmethod
    def of_clocks(cls, columns: tuple[int, ...], label: str, clock: Floats, numbered: bool = False) -> "Axis":
        return replace(
            cls.of_days(columns, label, np.full(len(clock), np.nan)), clock=clock, numbered=numbered
        )

    @property
    def has_days(self) -> bool:
        return bool(np.isfinite(self.day).any())

    @property
    def has_clocks(self) -> bool:
        """Midnight throughout, beside a date, is only how some programs write a date."""
        if self.has_days and not self.numbered:
            return bool((self.clock[np.isfinite(self.day)] > 0).any())
        return bool(np.isfinite(self.clock).any())

    @property
    def wall(self) -> Floats:
        """Minutes since 1970 on the file's clock."""
        return self.day * DAY_MINUTES + self.clock

    @property
    def stated_offset(self) -> int | None:
        """The offset from UTC that the header gives for the whole column."""
        label = words.folded(self.label)
        found = _STATED_OFFSET.search(label)
        if found is None or "bst" in label or "local" in label:
            return None
        sign, hours, minutes = found.groups("0")
        return (-1 if sign == "-" else 1) * (int(hours) * 60 + int(minutes))

    @property
    def is_utc(self) -> bool:
        offsets = self.offset[np.isfinite(self.wall)]
        return self.stated_offset == 0 if np.isnan(offsets).all() else bool((offsets == 0).all())

    def take(self, rows: Integers | Flags) -> "Axis":
        day, clock, offset = self.day[rows], self.clock[rows], self.offset[rows]
        return replace(self, day=day, clock=clock, offset=offset, second_pass=self.second_pass[rows])

    def on(self, dates: "Axis") -> "Axis":
        """These clocks on those dates."""
        label = f"{dates.label} + {self.label}"
        return replace(
            self, columns=dates.columns + self.columns, label=label, day=dates.day, doubt=dates.doubt
        )


def edge_in_label(label: str) -> Edge | None:
    starts, ends = words.START.within(label), words.END.within(label)
    return None if starts == ends else "start" if starts else "end"
