"""From references to numbers: which days, what to do about gaps, and in what shape."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.arrays import Flags
from app.datasets.dataset import Dataset, date_of, day_number
from app.datasets.feedback import Notes, quoted
from app.datasets.references.resampling import Timeline, resample
from app.datasets.references.selection import find_columns, joined, unit_in
from app.schemas.base import LARGEST, listed
from app.schemas.datasets import DAY_MINUTES
from app.schemas.errors import SpecError
from app.schemas.references import DatasetReference, Quantity
from app.schemas.series import Numbers

# How far beyond the chosen days a value to interpolate from is looked for.
_REACH_DAYS = 7


@dataclass(frozen=True)
class Request:
    """A reference that has been checked against its datasets. Nothing has been built yet."""

    reference: DatasetReference
    pointer: str
    marker: Numbers
    parts: list[tuple[Dataset, list[int]]]
    quantity: Quantity
    first: int
    last: int

    @property
    def step(self) -> int:
        return max(dataset.step for dataset, _ in self.parts)

    @property
    def slots(self) -> int:
        return self.reference.slots or DAY_MINUTES // self.step

    @property
    def work(self) -> int:
        """A bound on the values that building it touches."""
        fine = math.gcd(DAY_MINUTES // self.slots, *(dataset.step for dataset, _ in self.parts))
        days = self.last - self.first + 1
        read = sum(
            min(days, int(part.day[-1] - part.day[0]) + 1) * len(chosen) for part, chosen in self.parts
        )
        return max(days, read) * DAY_MINUTES // fine


def plan(
    reference: DatasetReference,
    datasets: list[Dataset],
    marker: Numbers,
    pointer: str,
    unit: str,
    notes: Notes,
) -> Request:
    """Check a reference. Faults point into the reference itself."""
    parts = [(dataset, find_columns(dataset, reference.column)) for dataset in datasets]
    held = min(int(part.day[0]) for part in datasets), max(int(part.day[-1]) for part in datasets)
    first = day_number(reference.first_day) if reference.first_day else held[0]
    last = day_number(reference.last_day) if reference.last_day else held[1]
    for key, day in (("/from", first), ("/to", last)):
        disjoint = day > held[1] if key == "/from" else day < held[0]
        if disjoint or (reference.missing != "drop_day" and not held[0] <= day <= held[1]):
            raise SpecError(
                key, f"is {date_of(day)}, but the data run from {date_of(held[0])} to {date_of(held[1])}"
            )
    if first > last:
        raise SpecError("/from", f"is {date_of(first)}, after to, which is {date_of(last)}")
    quantity = _quantity(reference, parts, pointer, unit, notes)
    return Request(reference, pointer, marker, parts, quantity, max(first, held[0]), min(last, held[1]))


def _quantity(
    reference: DatasetReference, parts: list[tuple[Dataset, list[int]]], pointer: str, unit: str, notes: Notes
) -> Quantity:
    """What the numbers are, by the reference or else by the unit in their names."""
    units = {
        dataset.names[column]: unit_in(dataset.names[column])
        for dataset, chosen in parts
        for column in chosen
    }
    stated = {name: found for name, found in units.items() if found}
    if len(set(stated.values())) > 1:
        raise SpecError(
            "/column", f"{listed(map(quoted, stated))} are in different units, and cannot be summed"
        )
    hourly = reference.slots in (None, 24) and all(dataset.step == 60 for dataset, _ in parts)
    if not stated:
        if reference.quantity is None:
            raise SpecError("/as", 'is required, as the column names no unit: "energy", "power" or "price"')
        return reference.quantity
    name, (named, prefix) = next(iter(stated.items()))
    quantity = reference.quantity or named
    if quantity != named and not (hourly and "price" not in (quantity, named)):
        notes.add(
            "unit_mismatch", f"{pointer} takes {quoted(name)} as {quantity}, but its unit is one of {named}."
        )
    if reference.scale == 1 and (prefix != unit[0] or "万" in name):
        notes.add(
            "unit_mismatch", f"{pointer} takes {quoted(name)} with no scale, but the spec is in {unit}."
        )
    return quantity


def expand(group: list[Request], notes: Notes) -> list[list[Any]]:
    """The numbers for references that must cover the same days."""
    first, last = max(request.first for request in group), min(request.last for request in group)
    if first > last:
        spans = (f"{r.pointer} runs from {date_of(r.first)} to {date_of(r.last)}" for r in group)
        raise SpecError(group[-1].pointer, f"the tables have no day in common: {listed(spans)}")
    if wider := [request.pointer for request in group if (request.first, request.last) != (first, last)]:
        notes.add(
            "days_not_shared",
            f"Only {date_of(first)} to {date_of(last)} is in every table; "
            f"other days of {listed(wider)} were left out.",
        )
    days = np.arange(first, last + 1)
    kept = np.ones(len(days), bool)
    for request in group:
        if request.reference.missing == "drop_day":
            kept &= _whole_days(request, Timeline(_column(request, first, last), days), notes)
            if not kept.any():
                raise SpecError(request.pointer, "no day is left once those with a missing value are dropped")
    shared_slots = min(request.slots for request in group)
    return [
        _numbers(request, Timeline(_column(request, first, last), days[kept]), shared_slots, notes)
        for request in group
    ]


def _column(request: Request, first: int, last: int) -> Dataset:
    reach = _REACH_DAYS if request.reference.missing == "interpolate" else 0
    try:
        return joined(request.parts, request.quantity, first - reach, last + reach)
    except SpecError as error:
        raise error.within(request.pointer) from None


def _whole_days(request: Request, timeline: Timeline, notes: Notes) -> Flags:
    whole = timeline.whole_days()
    if len(dropped := timeline.days[~whole]):
        notes.add(
            "days_dropped",
            f"{len(dropped):,} day(s) were dropped because {request.pointer} lacks values: "
            f"{listed(map(date_of, dropped), dropped)}.",
        )
    return whole


def _numbers(request: Request, timeline: Timeline, shared_slots: int, notes: Notes) -> list[Any]:
    pointer, is_table = request.pointer, request.marker.kind == "table"
    _close_gaps(request, timeline, notes)
    slots = request.reference.slots or (shared_slots if is_table else request.slots)
    if slots > DAY_MINUTES // request.step:
        notes.add("slots_divided", f"{pointer} has shorter slots than its data, which were spread evenly.")
    rows = resample(timeline, request.quantity, slots, is_table)
    changed = [day for day in timeline.days.tolist() if day in timeline.column.changes]
    if changed:
        outcome = f"were fitted to {slots} slots" if is_table else "keep their own length"
        kept = ", with their energy kept" if is_table and request.quantity != "price" else ""
        notes.add(
            "clock_change",
            f"In {pointer}, days when clocks change {outcome}{kept}: {listed(map(date_of, changed))}.",
        )
    numbers = np.concatenate(rows) * request.reference.scale + 0.0
    refused = (numbers < request.marker.least) | (np.abs(numbers) > LARGEST)
    if refused.any():
        at = int(np.argmax(refused))
        day = timeline.days[np.searchsorted(np.cumsum(list(map(len, rows))), at, side="right")]
        bounds = f"from {request.marker.least:g} to {LARGEST:g}"
        raise SpecError(
            pointer, f"takes numbers {bounds}, but the data give {numbers[at]:g} on {date_of(day)}"
        )
    return list((numbers.reshape(-1, slots) if is_table else numbers).tolist())


def _close_gaps(request: Request, timeline: Timeline, notes: Notes) -> None:
    gaps = np.flatnonzero(np.isnan(timeline.values))
    remedy = 'set missing to "drop_day" or "interpolate", or narrow from and to'
    if len(gaps) and request.reference.missing == "interpolate":
        longest = max(map(len, np.split(gaps, np.flatnonzero(np.diff(gaps) > 1) + 1)))
        notes.add(
            "interpolated",
            f"{timeline.interpolate():,} missing value(s) of {request.pointer} were interpolated, first at "
            f"{timeline.when(gaps[0])}; the longest gap is {longest * timeline.column.step / 60:g} hour(s).",
        )
        gaps = np.flatnonzero(np.isnan(timeline.values))
        remedy = (
            'with no value on one side they cannot be interpolated; use "drop_day", or narrow from and to'
        )
    if len(gaps):
        raise SpecError(
            request.pointer,
            f"{len(gaps):,} value(s) are missing, first at {timeline.when(gaps[0])}: {remedy}",
        )
