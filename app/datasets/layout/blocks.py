"""The series of a table, each with its times: a block for each set of columns that share them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.cells.grid import MOST_COLUMNS
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import NoTable, Notes, quoted
from app.datasets.layout import keys
from app.datasets.layout.meters import Meters, find_meters
from app.datasets.layout.regions import Region
from app.datasets.layout.table import Table
from app.datasets.numbers.columns import read_numbers
from app.datasets.times.axis import Axis
from app.datasets.times.crosstab import Band, crossed
from app.language import phrase, say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError

_NO_NUMBERS = phrase("the table has times, but no column of numbers")
_TIMES_ACROSS = phrase(
    "The columns were taken for times, and read as one series: {names}. "
    "If each is a daily series, set resolution=1440."
)
_TIMES_ACROSS_AND_OTHERS = phrase(
    "The columns were taken for times, and read as one series: {names}. "
    "If each is a daily series, set resolution=1440. Left out: {others}."
)


class Block(NamedTuple):
    """Columns of numbers that share their times, and the table's row for each time."""

    axis: Axis
    names: list[str]
    values: Floats
    rows: Integers
    meters: Meters | None = None  # if the values are cumulative readings

    def take(self, chosen: Integers | Flags) -> "Block":
        return self._replace(
            axis=self.axis.take(chosen), values=self.values[:, chosen], rows=self.rows[chosen]
        )


def find_blocks(
    region: Region, axis: Axis, bands: list[Band], rows: Integers, options: ReadOptions, notes: Notes
) -> list[Block]:
    table = region.table
    taken = {*axis.columns, *(column for band in bands for column in band.axis.columns)}
    free = [column for column in table.columns_of(Kind.NUMBER, Kind.EMPTY, Kind.TEXT) if column not in taken]
    split = _keys(region, axis, bool(bands), rows, free, options, notes)
    aside = {key.column for key in split}
    meters = find_meters(region, free, rows, options.decimal, notes) if options.readings else None
    aside.update(meters.columns if meters else ())
    labels = [
        column
        for column in table.columns_of(Kind.NUMBER)
        if column not in taken and column not in aside
        if keys.is_row_number(table, column) or keys.is_identifier(table, column)
    ]
    if labels:
        names = listed(quoted(table.names[column]) for column in labels)
        notes.add("label_columns", say("Left out, as they number rows or meters: {columns}.", columns=names))
    aside.update(axis.columns, labels)
    columns = [
        column for column in table.columns_of(Kind.NUMBER, Kind.EMPTY, Kind.TEXT) if column not in aside
    ]
    numbers = read_numbers(table, columns, rows, options.decimal, notes)
    if bands:
        blocks = _crossed_blocks(table, axis, bands, numbers, rows, notes)
    else:
        blocks = [_block(table, axis, numbers, rows, notes)]
    blocks = [block._replace(meters=meters) for block in blocks]
    if not split:
        return blocks
    groups, codes = keys.groups_of(split)
    # The one series of a row for each day is called "value", which adds nothing to a customer's name.
    is_bare = options.split_by is None and [block.names for block in blocks] == [["value"]]
    return [
        part
        for block in blocks
        for part in _split(block, groups, codes[np.searchsorted(rows, block.rows)], is_bare)
    ]


def _keys(
    region: Region,
    axis: Axis,
    is_wide: bool,
    rows: Integers,
    free: list[int],
    options: ReadOptions,
    notes: Notes,
) -> list[keys.Key]:
    table = region.table
    given = (
        [keys.key_in(table, table.column_named(options.split_by, "split_by"), rows)]
        if options.split_by
        else []
    )
    if options.duplicates:
        return given
    found = keys.find_keys(region, rows, axis.wall if axis.has_days else axis.clock, free, given, is_wide)
    if len(found) > len(given):
        names = (
            say("the headings") if key.column is None else quoted(table.names[key.column]) for key in found
        )
        notes.add(
            "split_guessed",
            say(
                "Rows for the same time were told apart by {columns}, and each group got its own columns; "
                "split_by or duplicates settles it.",
                columns=listed(names),
            ),
        )
    return found


def _block(table: Table, axis: Axis, numbers: dict[int, Floats], rows: Integers, notes: Notes) -> Block:
    """The columns that have a value, or at least a name."""
    filled = {column for column, values in numbers.items() if not np.isnan(values).all()}
    if not filled:
        raise NoTable("", say(_NO_NUMBERS))
    columns = [column for column in numbers if column in filled or table.label(column)]
    names = [table.names[column] for column in columns]
    if axis.step == DAY_MINUTES and sum(any(map(str.isdecimal, name)) for name in names) >= 23:
        notes.add(
            "daily_series",
            say(
                "Each numbered column was read as a daily series. If they are a day's slots, set resolution."
            ),
        )
    taken = set(table.names)
    numbered = [quoted(name) for name in names if name.rpartition(" (")[0] in taken and name[-2].isdigit()]
    if numbered:
        notes.add(
            "names_repeated", say("Repeated column names were numbered: {names}.", names=listed(numbered))
        )
    return Block(axis, names, np.array([numbers.pop(column) for column in columns]), rows)


def _crossed_blocks(
    table: Table, down: Axis, bands: list[Band], numbers: dict[int, Floats], rows: Integers, notes: Notes
) -> list[Block]:
    blocks = []
    for band in bands:
        blank = np.full(len(rows), np.nan)
        values = np.array([numbers.pop(column, blank) for column in band.axis.columns]).T.reshape(1, -1)
        axis = crossed(down, band.axis)
        # A column for the repeated hour is blank on every day but one.
        _, first_uses = np.unique(band.axis.day if band.axis.has_days else band.axis.clock, return_index=True)
        kept = np.tile(np.isin(range(len(band.axis.columns)), first_uses), len(rows)) | ~np.isnan(values[0])
        blocks.append(Block(axis, [band.name], values, np.repeat(rows, len(band.axis.columns))).take(kept))
    if all(np.isnan(block.values).all() for block in blocks):
        raise NoTable("", say(_NO_NUMBERS))
    others = [quoted(table.names[column]) for column, values in numbers.items() if np.isfinite(values).any()]
    sentence = _TIMES_ACROSS_AND_OTHERS if others else _TIMES_ACROSS
    names = listed(quoted(band.name) for band in bands)
    notes.add("columns_are_times", say(sentence, names=names, others=listed(others)))
    return blocks


def _split(block: Block, groups: list[str], codes: Integers, is_bare: bool) -> Iterator[Block]:
    if len(groups) * len(block.names) > MOST_COLUMNS:
        raise SpecError(
            "/split_by",
            say(
                "{count:,} different values make too many columns: set split_by to another column",
                count=len(groups),
            ),
        )
    order = np.argsort(codes, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
        group = groups[codes[rows[0]]]
        names = [group if is_bare and group else f"{group} {name}".strip() for name in block.names]
        yield block.take(rows)._replace(names=names)
