"""The days of 23 and 25 hours in a file whose stamps are on a local clock."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.dataset import ClockChange, date_of, moment_text
from app.datasets.feedback import Notes
from app.datasets.slots.zones import change_on, changes_in, usual_zones
from app.language import say
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError

# Clocks change in these hours, whichever edge of its slot a stamp marks.
_NIGHT_ENDS, _NIGHT_STARTS = 4 * 60, 22 * 60


@dataclass(frozen=True)
class Day:
    """One day's rows, in the file's order."""

    number: int
    rows: Integers
    minute: Integers  # each slot's start
    filled: Flags
    step: int
    ends: bool  # the stamps marked ends, so a change may show one slot early
    counted: bool  # slots may be counted through a change, to 23 or 25 hours

    def within(self, start: int, length: int) -> Flags:
        return (self.minute >= start) & (self.minute < start + length)

    def starts(self, change: ClockChange) -> list[int]:
        early = self.ends and change.minute >= self.step
        return [change.minute, change.minute - self.step] if early else [change.minute]

    def counts_through(self, change: ClockChange) -> bool:
        """Whether the slots are numbered without a break to the end of the short or long day."""
        last = self.minute[self.filled].max(initial=-1) + self.step
        if change.shift < 0:
            return self.counted and last > DAY_MINUTES
        unbroken = self.filled[self.within(change.minute, change.shift)].any()
        return bool(self.counted and unbroken and last == DAY_MINUTES - change.shift)

    def skipped_from(self, change: ClockChange) -> int | None:
        """Where the rows leave out just the hour that does not exist, or leave just it empty."""
        for start in self.starts(change):
            inside = self.within(start, change.shift)
            around = self.within(start - self.step, change.shift + 2 * self.step) & ~inside
            sides = np.unique(self.minute[around & self.filled if inside.any() else around])
            if not self.filled[inside].any() and len(sides) == (2 if start else 1):
                return start
        return None

    def repeated_from(self) -> int | None:
        """Where one whole hour of the night, and nothing else, has twice the rows of the rest."""
        minutes, counts = np.unique(self.minute, return_counts=True)
        twice = minutes[counts == 2 * counts.min()]
        if len(twice) < 60 // self.step or not len(twice):
            return None
        hours = [start for start in twice.tolist() if self._is_lone_hour(twice, start)]
        return next((start for start in hours if not _NIGHT_ENDS <= start < _NIGHT_STARTS), None)

    def _is_lone_hour(self, twice: Integers, start: int) -> bool:
        nearby = twice[(twice >= start - self.step) & (twice <= start + 60)]
        return np.array_equal(nearby, np.arange(start, start + 60, self.step))


def fit_to_changes(
    days: list[Day], zone: dt.tzinfo | None, marked: Flags, values: Floats, file_rows: Integers, notes: Notes
) -> tuple[Integers, dict[int, ClockChange]]:
    """Each row's minutes of real time since midnight (−1 for a row of no time at all), and the changes."""
    step = days[0].step
    numbers = np.array([day.number for day in days])
    changes = changes_in(zone, numbers) if zone else _infer_changes(days, step)
    changes = {day: change for day, change in changes.items() if change.shift % step == 0}
    elapsed = np.empty(len(marked), np.int64)
    for day in days:
        change = changes.get(day.number)
        if change is None or day.counts_through(change):
            minutes = day.minute
        elif change.shift > 0:
            minutes = _after_skip(day, change, file_rows)
        else:
            minutes = _after_repeat(day, change, marked[day.rows], values[:, day.rows], notes)
        beyond = minutes >= DAY_MINUTES - (change.shift if change else 0)
        if (beyond & day.filled).any():
            row = file_rows[day.rows[beyond & day.filled][0]]
            raise SpecError(
                "/resolution",
                say(
                    "row {row} lies past the end of {day}, when no clock goes back: "
                    "set resolution if a slot is shorter than it was taken to be",
                    row=row,
                    day=date_of(day.number),
                ),
            )
        elapsed[day.rows] = np.where(beyond, -1, minutes)
    return elapsed, changes


def _infer_changes(days: list[Day], step: int) -> dict[int, ClockChange]:
    """Changes that the rows show, on dates when clocks do change somewhere.

    A repeated hour can be nothing else. A skipped hour could be a gap, so it counts only if the
    file follows that zone's changes more often than not.
    """
    whole = DAY_MINUTES // step
    odd = [
        day for day in days if not len(day.rows) == day.filled.sum() == len(set(day.minute.tolist())) == whole
    ]
    zones = usual_zones() if odd else []
    changes: dict[int, ClockChange] = {}
    shown = {zone: {day.number: found for day in odd if (found := _shown(day, zone))} for zone in zones}

    def exact_matches(zone: dt.tzinfo) -> int:
        return sum(change == change_on(zone, day) for day, change in shown[zone].items())

    for zone in sorted(zones, key=exact_matches, reverse=True):
        seen = shown[zone]
        if seen.keys() <= changes.keys():
            continue
        others = [day for day in days if day.number not in seen and change_on(zone, day.number)]
        followed = len(seen) > sum(day.filled.sum() >= whole for day in others)
        changes = {day: change for day, change in seen.items() if followed or change.shift < 0} | changes
    return changes


def _shown(day: Day, zone: dt.tzinfo) -> ClockChange | None:
    change = change_on(zone, day.number)
    if change is None or abs(change.shift) != 60 or 60 % day.step:
        return None
    if day.counts_through(change):
        return change
    if change.shift > 0:
        return change if day.skipped_from(change) is not None else None
    start = day.repeated_from()
    return None if start is None else change if start in day.starts(change) else ClockChange(start, -60)


def _after_skip(day: Day, change: ClockChange, file_rows: Integers) -> Integers:
    start = min(day.starts(change), key=lambda start: day.filled[day.within(start, change.shift)].sum())
    skipped = day.within(start, change.shift)
    if (skipped & day.filled).any():
        at = np.argmax(skipped & day.filled)
        when = moment_text(day.number * DAY_MINUTES + day.minute[at])
        raise SpecError(
            "/timezone",
            say(
                "row {row} has values for {time}, a time that this zone's clocks skip: "
                "set timezone to the fixed offset that the file keeps, such as +01:00",
                row=file_rows[day.rows[at]],
                time=when,
            ),
        )
    return np.where(skipped, -1, day.minute - change.shift * (day.minute >= start))


def _after_repeat(day: Day, change: ClockChange, marked: Flags, values: Floats, notes: Notes) -> Integers:
    length = -change.shift
    start = max(day.starts(change), key=lambda start: day.within(start, length).sum())
    inside = day.within(start, length)
    rises, falls = ((np.diff(day.minute) * sign > 0).sum() for sign in (1, -1))
    if min(rises, falls) > max(rises, falls) / 4 + 1 and marked[inside].all() == marked[inside].any():
        notes.add(
            "repeated_hour_order",
            say(
                "The rows of {day} are in no order, so the first row for each time of its "
                "repeated hour was taken as the earlier.",
                day=date_of(day.number),
            ),
        )
    order = np.lexsort((np.arange(len(marked)) * (1 if rises >= falls else -1), marked))
    copies = np.unique(day.minute, return_counts=True)[1].min()
    later = day.minute >= start + length
    for minute in np.unique(day.minute[inside]):
        rows = order[day.minute[order] == minute]
        first = values[:, rows[:1]]
        differs = ~((values[:, rows] == first) | (np.isnan(values[:, rows]) & np.isnan(first))).all(axis=0)
        later[rows] = differs if differs.any() else np.arange(len(rows)) >= copies
    return day.minute + length * later
