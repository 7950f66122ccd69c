"""Tables with time along both sides: a row for each day and a column for each slot, or the reverse."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from app.arrays import Integers
from app.datasets import words
from app.datasets.cells.kinds import Kind
from app.datasets.layout.table import Table
from app.datasets.times.axis import Axis
from app.datasets.times.numeric import (
    HOUR_AND_PART,
    SLOT_LABEL,
    USUAL_SLOT_COUNTS,
    clock_from_digits,
    is_slot_affix,
    parts_of_hours,
    usual_slot_count,
)
from app.datasets.times.stamps import read_stamps
from app.datasets.times.unlabelled import unlabelled_slots
from app.schemas.datasets import DAY_MINUTES, ReadOptions

_CLOCK_LABEL = re.compile(
    r"(.*?)((?:[上下]午|午[前後])?(?<![\d:])\d\d?(?:[ab]?:\d\d.*?|[时時点시]?\s*[-~–～]\s*\d\d?[时時点시]?"
    r"|\s?[ap]m|[时時点h]\d\d分?))"
    r"(\s*[(\[][^\d]*[)\]]|\s[km]wh?)?",
    re.IGNORECASE,
)
_DOTTED_CLOCK = re.compile(r"[0-2]?\d[._][0-5][05](?: ?- ?[0-2]?\d[._][0-5]\d)?")
_DAY_FRACTION = re.compile(r"[01]|0\.\d+(?:e0)?")
_REPEAT_COUNT = re.compile(r" \(\d+\)$")


@dataclass(frozen=True)
class Band:
    """The columns that together hold one series, and the time that each stands for."""

    name: str
    axis: Axis


def find_bands(table: Table, down: Axis, rows: Integers, options: ReadOptions) -> list[Band]:
    """The series that run across the table, if its rows give only dates or only times of day."""
    columns = [column for column in table.columns_of(Kind.NUMBER, Kind.EMPTY) if column not in down.columns]
    if options.resolution == DAY_MINUTES:
        return []
    if not down.has_days:
        return _date_bands(table, columns, options)
    if down.step != DAY_MINUTES:
        return []
    is_labelled = table.header and not options.first_slot
    if is_labelled and (bands := _parts_of_hours(table, columns) or _slot_bands(table, columns, options)):
        return bands
    slots = unlabelled_slots(table, columns, rows, options)
    numbers = np.arange(1.0, len(slots) + 1)
    return [Band("value", Axis.of_clocks(slots, "the columns", numbers, numbered=True))] if slots else []


def crossed(down: Axis, across: Axis) -> Axis:
    """The time of each cell, row by row."""
    rows, columns = np.divmod(np.arange(len(down.day) * len(across.day)), len(across.day))
    down, across = down.take(rows), across.take(columns)
    return across.on(down) if down.has_days else down.on(across)


def _date_bands(table: Table, columns: list[int], options: ReadOptions) -> list[Band]:
    for row in table.header if columns else ():
        stamps = read_stamps("\n".join(row[column] for column in columns), options.date_order)
        dated: Integers = np.flatnonzero(np.isfinite(stamps.day))
        if len(dated) > len(columns) / 2 and len(np.unique(stamps.day[dated])) > len(dated) / 2:
            axis = Axis.of_days(tuple(columns[at] for at in dated), "the header", stamps.day[dated])
            return [Band("value", replace(axis, doubt=stamps.doubt))]
    return []


def _parts_of_hours(table: Table, columns: list[int]) -> list[Band]:
    """Columns named by an hour and a part of it, in one row or in two."""
    found = ((column, HOUR_AND_PART.fullmatch(words.folded(table.names[column]))) for column in columns)
    labels = {column: label[0] for column, label in found if label and is_slot_affix(label[1].strip())}
    if any(_DOTTED_CLOCK.fullmatch(label) for label in labels.values()):
        return []
    axis = parts_of_hours(list(labels.values()))
    return [Band("value", replace(axis, columns=tuple(labels), label="the header"))] if axis else []


def _with_colons(names: dict[int, str]) -> dict[int, str]:
    """Labels that are a day's times in another dress: 13.45, 13_45, or a sheet's fractions of a day."""
    dotted = {column: name for column, name in names.items() if _DOTTED_CLOCK.fullmatch(name)}
    if len(dotted) >= 23:
        return names | {column: re.sub("[._]", ":", name) for column, name in dotted.items()}
    days = {column: float(name) for column, name in names.items() if _DAY_FRACTION.fullmatch(name)}
    if len(days) < 23 and "23:" not in "".join(names.values()):
        return names
    clocks = {column: divmod(round(part * DAY_MINUTES), 60) for column, part in days.items()}
    return names | {column: f"{hour}:{minute:02}" for column, (hour, minute) in clocks.items()}


def _slot_bands(table: Table, columns: list[int], options: ReadOptions) -> list[Band]:
    """Columns whose names differ only in a time of day or a slot's number."""
    clocks: dict[str, dict[int, str]] = defaultdict(dict)
    numbers: dict[tuple[str, str], dict[int, re.Match[str]]] = defaultdict(dict)
    names = {column: _REPEAT_COUNT.sub("", table.names[column]) for column in columns}
    for column, name in _with_colons(names).items():
        if clock := _CLOCK_LABEL.fullmatch(name):
            clocks[f"{clock[1]}{clock[3] or ''}"][column] = clock[2]
        elif (number := SLOT_LABEL.fullmatch(name.lower())) and any(row[column] for row in table.header):
            numbers[name[: len(number[1])], number[4]][column] = number
    axes = [(name, _clock_axis(name, labels)) for name, labels in clocks.items()]
    axes += [("".join(affixes), _number_axis(table, labels, options)) for affixes, labels in numbers.items()]
    bands = [(name.strip(" _-"), axis) for name, axis in axes if axis]
    return [
        Band("value" if is_slot_affix(name) and len(bands) == 1 else name or "value", axis)
        for name, axis in bands
    ]


def _clock_axis(name: str, labels: dict[int, str]) -> Axis | None:
    stamps = read_stamps("\n".join(labels.values()), None)
    known = np.unique(stamps.minute[np.isfinite(stamps.minute)])
    if len(known) < 2 or np.isnan(stamps.minute).any():
        return None
    return replace(Axis.of(0, name, stamps), columns=tuple(labels))


def _number_axis(table: Table, labels: dict[int, re.Match[str]], options: ReadOptions) -> Axis | None:
    numbers = np.array([float(label[2]) for label in labels.values()])
    column, first = next(iter(labels.items()))
    clock = clock_from_digits(numbers)
    if clock is not None and np.isfinite(clock).all() and len(clock) >= 12 and np.ptp(clock) >= 22 * 60:
        return Axis.of_clocks(tuple(labels), first[1], clock)
    seen = np.unique(numbers)
    if seen[0] > 1 or len(seen) < 2 or len(seen) < 0.9 * seen[-1]:
        return None
    # Meter 1 to Meter 24 are no hours, unless the user says how long a slot is.
    affixes = (re.sub(r"\d.*", "", table.header[-1][column]), first[1])
    are_slots = any(map(is_slot_affix, affixes)) or (
        len(seen) in USUAL_SLOT_COUNTS and not words.THING.within(first[0])
    )
    if not options.resolution and not (usual_slot_count(len(seen)) and are_slots):
        return None
    marked = np.array([bool(label[3]) and "a" not in label[3] for label in labels.values()])
    return replace(Axis.of_clocks(tuple(labels), first[1], numbers, numbered=True), second_pass=marked)
