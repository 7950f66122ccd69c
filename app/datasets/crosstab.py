"""Tables with time along both sides: a row for each day and a column for each slot, or the reverse."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from app.datasets import words
from app.datasets.axis import Axis
from app.datasets.cells import Kind
from app.datasets.dataset import Ints
from app.datasets.numeric_times import SLOT_LABEL, clock_from_digits, usual_slot_count
from app.datasets.stamps import read_stamps
from app.datasets.table import Table
from app.schemas.datasets import DAY_MINUTES, ReadOptions

_CLOCK_LABEL = re.compile(
    r"(.*?)((?:[上下]午|午[前後])?(?<![\d:])\d\d?(?:[ab]?:\d\d.*?|\s*[-~–]\s*\d\d?|\s?[ap]m|[时時点h]\d\d分?))"
    r"(\s*[(\[][^\d]*[)\]]|\s[km]wh?)?",
    re.IGNORECASE,
)
_SLOT_AFFIX = re.compile(r"第?|[htpqsv]|he|hr|hh|[时時点]|時台")
_REPEAT_COUNT = re.compile(r" \(\d+\)$")


@dataclass(frozen=True)
class Band:
    """The columns that together hold one series, and the time that each stands for."""

    name: str
    axis: Axis


def find_bands(table: Table, down: Axis, options: ReadOptions) -> list[Band]:
    """The series that run across the table, if its rows give only dates or only times of day."""
    columns = [column for column in table.columns_of(Kind.NUMBER, Kind.EMPTY) if column not in down.columns]
    if not table.header or options.resolution == DAY_MINUTES:
        return []
    if not down.has_days:
        return _date_bands(table, columns, options)
    return _slot_bands(table, columns, options) if down.step == DAY_MINUTES else []


def crossed(down: Axis, across: Axis) -> Axis:
    """The time of each cell, row by row."""
    rows, columns = np.divmod(np.arange(len(down.day) * len(across.day)), len(across.day))
    down, across = down.take(rows), across.take(columns)
    return across.on(down) if down.has_days else down.on(across)


def _date_bands(table: Table, columns: list[int], options: ReadOptions) -> list[Band]:
    for row in table.header if columns else ():
        stamps = read_stamps("\n".join(row[column] for column in columns), options.date_order)
        dated: Ints = np.flatnonzero(np.isfinite(stamps.day))
        if len(dated) > len(columns) / 2 and len(np.unique(stamps.day[dated])) > len(dated) / 2:
            axis = Axis.of_days(tuple(columns[at] for at in dated), "the header", stamps.day[dated])
            return [Band("value", replace(axis, doubt=stamps.doubt))]
    return []


def _slot_bands(table: Table, columns: list[int], options: ReadOptions) -> list[Band]:
    """Columns whose names differ only in a time of day or a slot's number."""
    clocks: dict[str, dict[int, str]] = defaultdict(dict)
    numbers: dict[tuple[str, str], dict[int, re.Match[str]]] = defaultdict(dict)
    for column in columns:
        name = _REPEAT_COUNT.sub("", table.names[column])
        if clock := _CLOCK_LABEL.fullmatch(name):
            clocks[f"{clock[1]}{clock[3] or ''}"][column] = clock[2]
        elif (number := SLOT_LABEL.fullmatch(name.lower())) and any(row[column] for row in table.header):
            numbers[name[: len(number[1])], number[4]][column] = number
    axes = [(name, _clock_axis(name, labels)) for name, labels in clocks.items()]
    axes += [("".join(affixes), _number_axis(table, labels, options)) for affixes, labels in numbers.items()]
    bands = [(name.strip(" _-"), axis) for name, axis in axes if axis]
    return [
        Band("value" if _says_nothing(name) and len(bands) == 1 else name or "value", axis)
        for name, axis in bands
    ]


def _says_nothing(affix: str) -> bool:
    kinds = (words.HOUR, words.SLOT, words.TIME)
    return bool(_SLOT_AFFIX.fullmatch(words.folded(affix))) or any(kind.within(affix) for kind in kinds)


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
    if not options.resolution and not (usual_slot_count(len(seen)) and any(map(_says_nothing, affixes))):
        return None
    marked = np.array([bool(label[3]) and "a" not in label[3] for label in labels.values()])
    return replace(Axis.of_clocks(tuple(labels), first[1], numbers, numbered=True), second_pass=marked)
