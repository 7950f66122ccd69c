"""Reading a file, stage by stage.

bytes   → cells          encoding, delimited, workbook, grid
cells   → a table        table, header
a table → times          time_columns, crosstab, stamps, dates, numeric_times
a table → numbers        numbers
times   → days and slots placing, steps, clock_changes, zones, repeats
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.datasets.axis import Axis
from app.datasets.cells import Kind
from app.datasets.crosstab import Band, crossed, find_bands
from app.datasets.dataset import Dataset, Ints, date_of, day_number, merge
from app.datasets.dates import dates_within, read_dates
from app.datasets.delimited import read_delimited
from app.datasets.feedback import NoTable, Notes, listed, quoted, unsettled
from app.datasets.grid import MOST_COLUMNS, Grid, require_cells
from app.datasets.numbers import read_numbers
from app.datasets.placing import place
from app.datasets.repeats import one_row_a_slot
from app.datasets.stamps import distinct
from app.datasets.summary import inspect
from app.datasets.table import NO_TIMES, Table, data_rows, find_table
from app.datasets.time_columns import find_axis
from app.datasets.workbook import is_workbook, read_sheets
from app.schemas.datasets import ReadOptions, UploadLimits
from app.schemas.errors import SpecError
from app.schemas.series import Floats


class Block(NamedTuple):
    """Columns of numbers that share their times, and the table's row for each time."""

    axis: Axis
    names: list[str]
    values: Floats
    rows: Ints


def read(content: bytes, options: ReadOptions, limits: UploadLimits) -> Dataset:
    """The time series in a CSV, TSV, xlsx or xls file. Raises SpecError or TooLarge."""
    if not content.strip():
        raise SpecError("", "the file is empty")
    notes = Notes()
    if is_workbook(content):
        dataset = _read_workbook(read_sheets(content, options.sheet, limits), options, limits, notes)
    else:
        grid = read_delimited(content, options.encoding, limits.cells, notes)
        dataset = _read_grid(grid, "", options, limits, notes)
    inspect(dataset, notes)
    return replace(dataset, warnings=notes.notices)


def _read_workbook(
    grids: dict[str, Grid], options: ReadOptions, limits: UploadLimits, notes: Notes
) -> Dataset:
    """The one sheet with a time series, or all of them if they continue one another."""
    if len(grids) == 1:
        ((name, grid),) = grids.items()
        return _read_grid(grid, name, options, limits, notes)
    found: dict[str, Dataset] = {}
    for name, grid in grids.items():
        own = Notes()
        try:
            if _holds_series(grid):
                found[name] = _read_grid(grid, name, options, limits, own)
        except NoTable:
            continue
        except SpecError as error:
            pointer, detail = error.faults[0]
            raise SpecError(
                pointer, f"in sheet {quoted(name)}, {detail} (or set sheet to read another)"
            ) from None
        for notice in own.notices:
            notes.add(notice.code, f"Sheet {quoted(name)}: {notice.detail}")
    if not found:
        raise SpecError("", f"{NO_TIMES} in any sheet")
    names = listed(map(quoted, found), most=20)
    parts = list(found.values())
    days = np.concatenate([np.unique(part.day) for part in parts])
    if len({(part.step, *part.names) for part in parts}) > 1 or len(np.unique(days)) < len(days):
        raise unsettled("sheet", "several sheets hold different time series", f" to one of {names}")
    notes.add("sheets_chosen", f"Of {len(grids)} sheets, those with a time series were read: {names}.")
    return merge(parts)


def _holds_series(grid: Grid) -> bool:
    """A cover sheet may well have a date beside a number, but not three rows of them."""
    table = find_table(grid)
    return Kind.NUMBER in table.kinds and (len(table.sample) > 2 or table.kinds.count(Kind.NUMBER) > 20)


def _read_grid(grid: Grid, sheet: str, options: ReadOptions, limits: UploadLimits, notes: Notes) -> Dataset:
    table = find_table(grid)
    axis = find_axis(table, options, notes)
    timed = np.isfinite(axis.wall if axis.has_days else axis.clock)
    timed = data_rows(table, timed, axis.columns, notes)
    axis, rows = axis.take(timed), table.rows[timed]
    bands = find_bands(table, axis, options)
    if not axis.has_days and not bands:
        axis = replace(axis, day=np.full(len(rows), float(_lone_day(table, sheet, options, notes))))
    split = table.column_named(options.split_by, "split_by") if options.split_by else None
    columns = [
        c for c in table.columns_of(Kind.NUMBER, Kind.EMPTY, Kind.TEXT) if c not in (*axis.columns, split)
    ]
    numbers = read_numbers(table, columns, rows, options.decimal, notes)
    blocks = (
        _crossed_blocks(table, axis, bands, numbers, rows, notes)
        if bands
        else [_block(table, axis, numbers, rows, notes)]
    )
    if split is not None:
        blocks = [part for block in blocks for part in _split(block, table, split, limits)]
    parts = [_placed(block, grid, options, notes) for block in blocks]
    if len({part.step for part in parts}) > 1:
        raise unsettled("resolution", "the file's series have slots of different lengths", " to the shortest")
    return merge(parts)


def _placed(block: Block, grid: Grid, options: ReadOptions, notes: Notes) -> Dataset:
    if block.axis.doubt:
        block.axis.doubt.settle(block.axis.day, notes)
    rows = grid.row_numbers[block.rows]
    placed = place(block.axis, block.values, rows, options, notes)
    if (placed.slot < 0).all():
        raise NoTable("", NO_TIMES)
    return one_row_a_slot(placed, block.names, block.values, rows, options.duplicates, notes)


def _block(table: Table, axis: Axis, numbers: dict[int, Floats], rows: Ints, notes: Notes) -> Block:
    """The columns that have a value, or at least a name."""
    filled = {column for column, values in numbers.items() if not np.isnan(values).all()}
    if not filled:
        raise NoTable("", "the table has times, but no column of numbers")
    columns = [column for column in numbers if column in filled or any(row[column] for row in table.header)]
    names = [table.names[column] for column in columns]
    numbered = [name for name in names if name.rpartition(" (")[0] in table.names and name[-2].isdigit()]
    if numbered:
        notes.add("names_repeated", f"Repeated column names were numbered: {listed(map(quoted, numbered))}.")
    return Block(axis, names, np.array([numbers.pop(column) for column in columns]), rows)


def _crossed_blocks(
    table: Table, down: Axis, bands: list[Band], numbers: dict[int, Floats], rows: Ints, notes: Notes
) -> list[Block]:
    blocks = []
    for band in bands:
        blank = np.full(len(rows), np.nan)
        values = np.array([numbers.pop(column, blank) for column in band.axis.columns]).T.reshape(1, -1)
        axis = crossed(down, band.axis)
        blocks.append(Block(axis, [band.name], values, np.repeat(rows, len(band.axis.columns))))
    if all(np.isnan(block.values).all() for block in blocks):
        raise NoTable("", "the table has times, but no column of numbers")
    others = [quoted(table.names[column]) for column, values in numbers.items() if np.isfinite(values).any()]
    notes.add(
        "columns_are_times",
        f"The header holds times, so its columns were read as one series: "
        f"{listed(quoted(b.name) for b in bands)}." + (f" Left out: {listed(others)}." if others else ""),
    )
    return blocks


def _split(block: Block, table: Table, column: int, limits: UploadLimits) -> Iterator[Block]:
    keys, codes = distinct([cell.strip() for cell in table.grid.cells(column, block.rows)])
    if len(keys) * len(block.names) > MOST_COLUMNS:
        raise unsettled(
            "split_by", f"{len(keys):,} different values make too many columns", " to another column"
        )
    require_cells(len(keys) * len(block.names) * len(np.unique(block.axis.wall)), limits.cells)
    order = np.argsort(codes, kind="stable")
    for key, rows in zip(keys, np.split(order, np.flatnonzero(np.diff(codes[order])) + 1), strict=True):
        names = [f"{key[:100]} {name}".strip() for name in block.names]
        yield Block(block.axis.take(rows), names, block.values[:, rows], block.rows[rows])


def _lone_day(table: Table, sheet: str, options: ReadOptions, notes: Notes) -> int:
    """The day of a table that has only times of day."""
    if options.date is not None:
        return day_number(options.date)
    above = " | ".join(cell for row in table.titles + table.header for cell in row if cell)
    texts = dates_within(sheet) or dates_within(above) + dates_within(options.name or "")
    days, doubt = read_dates(texts, options.date_order)
    found = np.unique(days[np.isfinite(days)])
    if len(found) != 1:
        cause = "the rows have no date"
        if len(found):
            cause += f", and the file's title and name mention {listed(map(date_of, found))}"
        raise unsettled("date", cause, " to the delivery day, such as 2025-01-31")
    if doubt:
        doubt.settle(found, notes)
    notes.add(
        "date_guessed",
        f"The rows have no date, so {date_of(found[0])} was taken from the title or the name; "
        "date settles it.",
    )
    return int(found[0])
