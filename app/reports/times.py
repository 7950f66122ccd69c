"""The dates and clock times of a run's slots and days, as far as its source files had them.

The papers' specs hold bare series, and 24 numbers need not be a day's hours. So a slot gets a time only where
every reference of the run agrees on it, and otherwise keeps its number.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.language import say
from app.language.quoting import QUOTED
from app.reports.charts import Axis
from app.reports.tables import Column, Table
from app.schemas.references import DataSource
from app.solvers.desk.calendar import clock_times

_NUMBERED = re.compile(rf"{QUOTED}|\b([Ss]lot|day)(s? )(\d+(?:, \d+)*)(?![\d:-]|[.,]\d)")


def clock_axis(slots: int) -> Axis:
    """For a series over a day's slots, each named by the time at which it starts."""
    strides = [slots // parts for parts in (24, 12, 8, 6, 4, 2) if slots % parts == 0]
    return Axis(say("Time of day"), names=clock_times(slots)[:-1], strides=strides)


def date_axis(dates: Sequence[object]) -> Axis:
    """For a series with a value for each of these days."""
    return Axis(say("Date"), names=[str(day) for day in dates])


def date_span(dates: Sequence[object]) -> str:
    """Such as "2025-03-01 to 2025-03-31", or the one day."""
    first, last = str(dates[0]), str(dates[-1])
    return first if first == last else say("{first} to {last}", first=first, last=last)


@dataclass(frozen=True)
class Slots:
    """The places along a series. They run through days of `per_day` slots, if that is known, on `dates`."""

    count: int
    per_day: int | None = None
    dates: Sequence[str] = ()

    @property
    def _has_clock(self) -> bool:
        return (self.per_day or 1) > 1

    def name(self, slot: int) -> str:
        """Such as "2025-03-04 00:15", "00:15" or "slot 1"."""
        day, part = divmod(slot, self.per_day or self.count)
        known = [*self.dates[day : day + 1], *([self._clock()[part]] if self._has_clock else [])]
        return " ".join(known) or say("slot {slot}", slot=slot)

    def axis(self) -> Axis:
        per_day = self.per_day or self.count
        if self._has_clock and self.count == per_day:
            clock = clock_axis(per_day)
            return replace(clock, label=self.dates[0]) if self.dates else clock
        if not self.dates:
            return Axis(say("Slot"), whole=True)
        # Only a day's first slot is labelled, so the stride is whole days.
        names = [day for day in self.dates for _ in range(per_day)]
        return Axis(say("Date"), names=names, strides=range(per_day, self.count + 1, per_day))

    def columns(self, key: Column) -> list[Column]:
        """The date, the start and the end of each row's slot, which `key` gives by its number."""
        slots = key.values.astype(np.int64)
        day, part = np.divmod(slots, self.per_day) if self.per_day else (slots, slots)
        columns = [Column("date", self.dates, codes=day, stands_for=key.name)] if self.dates else []
        if self._has_clock:
            edges = self._clock()
            columns.append(Column("start", edges[:-1], title=say("starts"), codes=part, stands_for=key.name))
            columns.append(Column("end", edges[1:], title=say("ends"), codes=part, stands_for=key.name))
        return columns

    def _clock(self) -> list[str]:
        return clock_times(self.per_day or 1)


@dataclass(frozen=True)
class Times:
    """`clocks_change` says that some day of the data had 23 or 25 hours."""

    sources: Sequence[DataSource] = ()
    clocks_change: bool = False

    def day(self, count: int) -> Slots:
        """The slots of any one day, in a model that works on whole days."""
        return Slots(count, count if {source.slots for source in self.sources} == {count} else None)

    def series(self, count: int) -> Slots:
        """The slots of a series, which may run over several days or be a mean day."""
        resolutions = {source.slots for source in self.sources}
        if len(resolutions) != 1 or count % (per_day := resolutions.pop()):
            return Slots(count)
        if count > per_day and self.clocks_change:
            return Slots(count)
        spans = {tuple(source.dates) for source in self.sources}
        dates = spans.pop() if len(spans) == 1 else ()
        if len(dates) * per_day == count:
            return Slots(count, per_day, [str(day) for day in dates])
        return Slots(count, per_day if count == per_day else None)

    def days(self, count: int, under: str = "") -> Slots:
        """So many days in a row of a table, dated by the references of that length `under` a pointer."""
        own = (source for source in self.sources if f"{source.pointer}/".startswith(f"{under}/"))
        spans = {tuple(source.dates) for source in own if len(source.dates) == count}
        return dated(spans.pop()) if len(spans) == 1 else Slots(count)


def dated(dates: Iterable[object]) -> Slots:
    """A place for each of these days."""
    days = [str(day) for day in dates]
    return Slots(len(days), 1, days)


def with_times(message: str, slots: Slots | None, days: Slots | None) -> str:
    """A stored warning with times and dates for the slots and days that it numbers, where they have them."""

    def retimed(found: re.Match[str]) -> str:
        known = days if found[1] == "day" else slots
        if not found[1] or not known or not known.per_day or not (known.dates or known.per_day > 1):
            return found[0]
        places = [int(place) for place in found[3].split(", ")]
        if max(places) >= known.count:
            return found[0]
        # Within one day, the clock says enough.
        named = replace(known, dates=()) if known.count == known.per_day > 1 else known
        return found[1] + found[2] + ", ".join(map(named.name, places))

    return _NUMBERED.sub(retimed, message)


def timed(tables: Iterable[Table], **keys: Slots) -> list[Table]:
    """The tables with dates and clock times after their columns, for each of these key columns they have."""

    def extended(table: Table) -> Table:
        added = [new for key in table.columns if key.name in keys for new in keys[key.name].columns(key)]
        return replace(table, columns=[*table.columns, *added])

    return list(map(extended, tables))
