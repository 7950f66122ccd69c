"""From times as they are written to delivery days and slots."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.dataset import ClockChange, date_of
from app.datasets.feedback import Notes
from app.datasets.slots import steps
from app.datasets.slots.clock_changes import Day, fit_to_changes
from app.datasets.slots.zones import changes_in, offsets_at, zone_with
from app.datasets.times.axis import Axis
from app.language import phrase, say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions, zone_named
from app.schemas.errors import SpecError


class Placement(NamedTuple):
    """A day and a slot for each row. The slot is negative for an empty row at a time that never was."""

    step: int
    day: Integers
    slot: Integers
    changes: dict[int, ClockChange]


def place(axis: Axis, values: Floats, rows: Integers, options: ReadOptions, notes: Notes) -> Placement:
    """`values` has a column for each time of `axis`, and `rows` the row of the file that it is from."""
    zone = zone_named(options.timezone) if options.timezone else None
    if axis.numbered:
        placed = _place_numbered(axis, values, rows, zone, options, notes)
    else:
        placed = _place_stamped(
            replace(axis, clock=steps.midnight_last(axis, notes)), values, rows, zone, options, notes
        )
    if placed.changes:
        hours = listed(
            say("{day} has {hours} hours", day=date_of(day), hours=24 - change.shift / 60)
            for day, change in sorted(placed.changes.items())
        )
        sentence = (
            phrase("Clocks change: {days}.")
            if zone or np.isfinite(axis.offset).all()
            else phrase("Clocks change: {days}. This was told from the rows; timezone settles it.")
        )
        notes.add("clock_change", say(sentence, days=hours))
    return placed


def _place_numbered(
    axis: Axis, values: Floats, rows: Integers, zone: dt.tzinfo | None, options: ReadOptions, notes: Notes
) -> Placement:
    numbers, edge = np.round(axis.clock).astype(np.int64), options.stamps or axis.edge
    first = 0 if numbers.min() == 0 or (numbers.min() > 1 and edge == "start") else 1
    if numbers.min() > 1 and edge is None:
        notes.add(
            "stamps_guessed", say("Slots were taken to count from 1. If they count from 0, set stamps=start.")
        )
    step = steps.numbered_step(axis, int(numbers.max()) + 1 - first, options.resolution, notes)
    day, minute = axis.day.astype(np.int64), (numbers - first) * step
    if first == 0 and edge == "end":
        day, minute = np.divmod(day * DAY_MINUTES + minute - step, DAY_MINUTES)
    days = _days(day, minute, values, step, ends=first == 1 or edge == "end", counted=True)
    elapsed, changes = fit_to_changes(days, zone, axis.second_pass, values, rows, notes)
    return Placement(step, day, elapsed // step, changes)


def _place_stamped(
    axis: Axis, values: Floats, rows: Integers, zone: dt.tzinfo | None, options: ReadOptions, notes: Notes
) -> Placement:
    step = steps.find_step(axis.wall, options.resolution or (axis.step if len(axis.day) == 1 else None))
    offset = _offsets(axis, rows, zone)
    local = axis.wall
    if offset is not None:
        instants = np.round(axis.wall).astype(np.int64) - offset
        zone = zone or _zone_of(axis, instants, offset, notes)
        if options.timezone and (step < DAY_MINUTES or axis.has_clocks):
            local = local + offsets_at(zone, instants) - offset
    if step == DAY_MINUTES:
        day = np.round(local).astype(np.int64) // DAY_MINUTES
        day -= (options.stamps == "end" and not axis.ranged) | (axis.clock >= DAY_MINUTES)
        return Placement(step, day, np.zeros_like(day), {})

    wall = steps.on_grid(local, step, rows, notes)
    written = wall + np.round(axis.wall - local).astype(np.int64) // 15 * 15 if options.timezone else wall
    edge = "start" if axis.ranged else options.stamps or axis.edge
    edge = edge or steps.find_edge(axis.clock, [written, wall], step, notes)
    lead = step if edge == "end" else 0
    if zone and offset is not None:
        return _place_instants(instants + wall - np.round(local).astype(np.int64) - lead, zone, step)
    # Ends that run on to 25:00 count the hours of a long day.
    counted = edge == "end" and bool((axis.clock >= DAY_MINUTES).any())
    day = np.where(counted & (axis.clock > 0), axis.day.astype(np.int64), (wall - lead) // DAY_MINUTES)
    days = _days(day, wall - lead - day * DAY_MINUTES, values, step, edge == "end", counted)
    elapsed, changes = fit_to_changes(days, zone, axis.second_pass, values, rows, notes)
    return Placement(step, day, elapsed // step, changes)


def _offsets(axis: Axis, rows: Integers, zone: dt.tzinfo | None) -> Integers | None:
    """Each stamp's minutes ahead of UTC, if the file tells."""
    known = np.isfinite(axis.offset)
    if known.all():
        return axis.offset.astype(np.int64)
    # GMT beside BST is the name of a local clock, and needs no more than the other stamps do.
    if axis.offset[known].any():
        with_one, without = rows[known][0], rows[~known][0]
        raise SpecError(
            "",
            say(
                "the time in row {row} has an offset from UTC, but that in row {other} has none",
                row=with_one,
                other=without,
            ),
        )
    stated = axis.stated_offset
    return np.full(len(rows), stated) if stated == 0 or (stated is not None and zone) else None


def _zone_of(axis: Axis, instants: Integers, offset: Integers, notes: Notes) -> dt.tzinfo:
    zone = zone_with(instants, offset)
    if zone is None:
        raise SpecError(
            "/timezone",
            say("the stamps' offsets from UTC are those of no one zone: set timezone to the market's"),
        )
    if not offset.any() and axis.is_utc:
        notes.add(
            "utc_days", say("The stamps are in UTC, and so are the days. For a market's days, set timezone.")
        )
    return zone


def _place_instants(starts: Integers, zone: dt.tzinfo, step: int) -> Placement:
    offsets = offsets_at(zone, starts)
    day, minute = np.divmod(starts + offsets, DAY_MINUTES)
    changes = {number: change for number, change in changes_in(zone, day).items() if change.shift % step == 0}
    for number, change in changes.items():
        rows = np.flatnonzero(day == number)
        # A row is past the change if the offset was another one a day earlier.
        minute[rows] -= change.shift * (offsets[rows] != offsets_at(zone, starts[rows] - DAY_MINUTES - 120))
    return Placement(step, day, minute // step, changes)


def _days(day: Integers, minute: Integers, values: Floats, step: int, ends: bool, counted: bool) -> list[Day]:
    filled: Flags = np.asarray(~np.isnan(values).all(axis=0))
    order = np.argsort(day, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(day[order])) + 1)
    return [Day(int(day[rows[0]]), rows, minute[rows], filled[rows], step, ends, counted) for rows in groups]
