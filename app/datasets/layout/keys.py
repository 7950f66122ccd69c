"""Columns that say whose a row is, or merely count the rows, and so are no series."""

import re
from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.datasets import words
from app.datasets.cells.kinds import Kind, kind_of
from app.datasets.layout.header import cleaned
from app.datasets.layout.regions import Region
from app.datasets.layout.table import Table
from app.datasets.times.dates import without_dates
from app.datasets.times.stamps import distinct

_MOST_KEYS, _MOST_CANDIDATES = 3, 12
_CLOCK_FLAG = re.compile(r"time.?zone|^tz$|zeitzone|时区|dst|repeat")
_LONG_NUMBER = re.compile(r"\d{6,}")


class Key(NamedTuple):
    """A column, or the parts' headings, that sorts the rows into groups."""

    column: int | None
    labels: list[str]
    codes: Integers  # for each row, into `labels`


def is_row_number(table: Table, column: int) -> bool:
    name, cells = table.label(column), [row[column] for row in table.sample if row[column]]
    is_unnamed = not name and column == 0 and cells[:1] in (["0"], ["1"])
    if not all(map(str.isdecimal, cells)) or not cells:
        return False
    if words.ROW_NUMBER.is_all_of(name):
        return True
    counts = len(cells) > 1 and np.mean(np.diff([float(cell[:15]) for cell in cells]) == 1) > 0.8
    return bool(counts and (is_unnamed or words.COUNTER.is_all_of(name)))


def is_identifier(table: Table, column: int) -> bool:
    """A meter's or a customer's number: by its name, or by a vaguer name and by never changing."""
    name, cells = table.label(column), [row[column] for row in table.sample if row[column]]
    if not cells or not all(map(str.isdecimal, cells)) or words.quantity_of(name):
        return False
    if words.IDENTIFIER.within(name):
        return True
    repeats = len(set(cells)) <= len(cells) / 2
    is_long = all(map(_LONG_NUMBER.fullmatch, cells)) and len(set(map(len, cells))) == 1
    is_vague = not name or words.THING.is_all_of(name) or words.COUNTER.is_all_of(name)
    return is_vague and is_long and repeats


def key_in(table: Table, column: int, rows: Integers) -> Key:
    """A label that is written once for several rows, as in a merged cell, holds for them all."""
    cells = [cell.strip() for cell in table.grid.cells(column, rows)]
    labels, codes = distinct(cells)
    if "" in labels[1:]:
        written = codes != labels.index("")
        if not (written[1:] & (np.diff(codes) == 0)).any():
            codes = codes[np.maximum.accumulate(np.where(written, np.arange(len(codes)), 0))]
    return Key(column, labels, codes)


def find_keys(
    region: Region, rows: Integers, times: Floats, free: list[int], given: list[Key], is_wide: bool
) -> list[Key]:
    """`given`, and the fewest of the `free` columns that tell apart the rows of one time.

    In a table that `is_wide` a row holds a whole day, so a single row may be a whole series.
    """
    if (np.diff(times) > 0).all():
        return given
    table, groups = region.table, np.unique(times, return_inverse=True)[1]
    for key in given:
        groups = _within(groups, key)
    needed = left = _repeats(groups)
    if not needed:
        return given
    # A few repeats are more likely corrections, or an hour in which clocks went back.
    columns = [at for at in free if _may_be_key(table, at, must_be_named=needed < len(rows) / 4)]
    candidates = [key_in(table, at, rows) for at in columns[:_MOST_CANDIDATES]] + _headings(region, rows)
    most = min(3 * np.bincount(groups).max(), len(rows) if is_wide else len(rows) / 2)
    candidates = [key for key in candidates if 1 < len(key.labels) <= max(most, 2) or is_wide]
    chosen = list(given)
    while candidates and left > 0.02 * needed and len(chosen) < _MOST_KEYS:
        merits = [
            (_repeats(_within(groups, key)), _is_number(key), len(key.labels), at)
            for at, key in enumerate(candidates)
        ]
        fewer, *_, best = min(merits)
        if fewer > 0.9 * left:
            break
        chosen.append(candidates.pop(best))
        groups, left = _within(groups, chosen[-1]), fewer
    return (
        sorted(chosen, key=lambda key: -1 if key.column is None else key.column)
        if left <= 0.1 * needed
        else given
    )


def groups_of(keys: list[Key]) -> tuple[list[str], Integers]:
    """A name for each combination of the keys' labels, in the file's order, and each row's."""
    shown = [[cleaned(label[:100]) for label in key.labels] for key in keys]
    each = ([labels[code] for code in key.codes.tolist()] for key, labels in zip(keys, shown, strict=True))
    return distinct([" ".join(filter(None, labels)) for labels in zip(*each, strict=True)])


def _within(groups: Integers, key: Key) -> Integers:
    return np.unique(groups * len(key.labels) + key.codes, return_inverse=True)[1]


def _repeats(groups: Integers) -> int:
    return len(groups) - int(groups.max()) - 1


def _is_number(key: Key) -> bool:
    return kind_of(key.labels[0]) is Kind.NUMBER


def _may_be_key(table: Table, column: int, must_be_named: bool) -> bool:
    name = table.label(column)
    if _CLOCK_FLAG.search(words.folded(name)):
        return False
    is_named = words.THING.within(name) or words.IDENTIFIER.within(name)
    if table.kinds[column] is Kind.TEXT:
        return is_named or not must_be_named
    is_whole = all(row[column].isdecimal() for row in table.sample if row[column])
    is_numbered = words.THING.is_all_of(name) or words.COUNTER.is_all_of(name)
    return is_identifier(table, column) or (is_whole and is_numbered and not is_row_number(table, column))


def _headings(region: Region, rows: Integers) -> list[Key]:
    """What the parts' headings say, but for their dates and for what they all say."""
    if len(region.headings) < 2:
        return []
    depth = max(map(len, region.headings[1:]))
    cells = [
        [
            piece.strip()
            for row in heading[-depth:]
            for cell in row
            for piece in without_dates(cell).split("|")
        ]
        for heading in region.headings
    ]
    labelled = [set(own) for own in cells if any(own)]
    common = set(region.table.header[-1] if region.table.header else ()).union(
        set.intersection(*labelled) if labelled else ()
    )
    names = [""]
    for own in cells:
        names.append(" ".join(cell for cell in own if cell and cell not in common) or names[-1])
    return [Key(None, *distinct([names[part + 1] for part in region.part[rows].tolist()]))]
