"""The series of a table, each with its times: a block for each set of columns that share them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.datasets.cells.grid import MOST_COLUMNS
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import NoTable, Notes, quoted, unsettled
from app.datasets.layout.table import Table
from app.datasets.numbers.columns import read_numbers
from app.datasets.times.axis import Axis
from app.datasets.times.crosstab import Band, crossed
from app.datasets.times.stamps import distinct
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions


class Block(NamedTuple):
    """Columns of numbers that share their times, and the table's row for each time."""

    axis: Axis
    names: list[str]
    values: Floats
    rows: Integers


def find_blocks(
    table: Table, axis: Axis, bands: list[Band], rows: Integers, options: ReadOptions, notes: Notes
) -> list[Block]:
    split = table.column_named(options.split_by, "split_by") if options.split_by else None
    candidates = table.columns_of(Kind.NUMBER, Kind.EMPTY, Kind.TEXT)
    columns = [column for column in candidates if column not in (*axis.columns, split)]
    numbers = read_numbers(table, columns, rows, options.decimal, notes)
    if bands:
        blocks = _crossed_blocks(table, axis, bands, numbers, rows, notes)
    else:
        blocks = [_block(table, axis, numbers, rows, notes)]
    return blocks if split is None else [part for block in blocks for part in _split(block, table, split)]


def _block(table: Table, axis: Axis, numbers: dict[int, Floats], rows: Integers, notes: Notes) -> Block:
    """The columns that have a value, or at least a name."""
    filled = {column for column, values in numbers.items() if not np.isnan(values).all()}
    if not filled:
        raise NoTable("", "the table has times, but no column of numbers")
    columns = [column for column in numbers if column in filled or any(row[column] for row in table.header)]
    names = [table.names[column] for column in columns]
    if axis.step == DAY_MINUTES and sum(any(map(str.isdecimal, name)) for name in names) >= 23:
        notes.add(
            "daily_series",
            "Each numbered column was read as a daily series. If they are a day's slots, set resolution.",
        )
    taken = set(table.names)
    numbered = [name for name in names if name.rpartition(" (")[0] in taken and name[-2].isdigit()]
    if numbered:
        notes.add("names_repeated", f"Repeated column names were numbered: {listed(map(quoted, numbered))}.")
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
        cell_rows = np.repeat(rows, len(band.axis.columns))
        blocks.append(Block(axis.take(kept), [band.name], values[:, kept], cell_rows[kept]))
    if all(np.isnan(block.values).all() for block in blocks):
        raise NoTable("", "the table has times, but no column of numbers")
    others = [quoted(table.names[column]) for column, values in numbers.items() if np.isfinite(values).any()]
    notes.add(
        "columns_are_times",
        f"The columns were taken for times, and read as one series: {listed(quoted(b.name) for b in bands)}. "
        "If each is a daily series, set resolution=1440."
        + (f" Left out: {listed(others)}." if others else ""),
    )
    return blocks


def _split(block: Block, table: Table, column: int) -> Iterator[Block]:
    keys, codes = distinct([cell.strip() for cell in table.grid.cells(column, block.rows)])
    if len(keys) * len(block.names) > MOST_COLUMNS:
        raise unsettled(
            "split_by", f"{len(keys):,} different values make too many columns", " to another column"
        )
    order = np.argsort(codes, kind="stable")
    for key, rows in zip(keys, np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=True):
        names = [f"{key[:100]} {name}".strip() for name in block.names]
        yield Block(block.axis.take(rows), names, block.values[:, rows], block.rows[rows])
