"""Reading a file: its cells, their layout, the times, the numbers, and then the slots."""

from dataclasses import replace

import numpy as np

from app.datasets.cells.delimited import read_delimited
from app.datasets.cells.grid import Grid, require_cells
from app.datasets.cells.kinds import Kind
from app.datasets.cells.workbook import is_workbook, read_sheets
from app.datasets.dataset import Dataset, date_of, day_number, merge, time_keys
from app.datasets.feedback import NoTable, Notes, quoted, unsettled
from app.datasets.layout.blocks import Block, find_blocks
from app.datasets.layout.body import data_rows
from app.datasets.layout.table import NO_TIMES, Table, find_table
from app.datasets.layout.transpose import transposed
from app.datasets.slots.placing import place
from app.datasets.slots.repeats import one_row_a_slot
from app.datasets.summary import inspect
from app.datasets.times.columns import find_axis
from app.datasets.times.crosstab import find_bands
from app.datasets.times.dates import dates_within, read_dates
from app.schemas.base import listed
from app.schemas.datasets import ReadOptions, UploadLimits
from app.schemas.errors import SpecError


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


def warm_up() -> None:
    """Compile the reader's loops, or load them, so that no upload waits for that."""
    read(b"Time,Load\n2025-01-13 00:00,1\n2025-01-13 01:00,2\n", ReadOptions(), UploadLimits())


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
    if sideways := transposed(grid, limits.cells):
        grid = sideways
        notes.add("rows_are_series", "Times run along the top, so each row was read as a column.")
    table = find_table(grid)
    axis = find_axis(table, options, notes)
    timed = np.isfinite(axis.wall if axis.has_days else axis.clock)
    timed = data_rows(table, timed, axis.columns, notes)
    axis, rows = axis.take(timed), table.rows[timed]
    bands = find_bands(table, axis, options)
    if not axis.has_days and not bands:
        axis = replace(axis, day=np.full(len(rows), float(_lone_day(table, sheet, options, notes))))
    blocks = find_blocks(table, axis, bands, rows, options, notes)
    parts = [_placed(block, grid, options, notes) for block in blocks]
    if len({part.step for part in parts}) > 1:
        raise unsettled("resolution", "the file's series have slots of different lengths", " to the shortest")
    if len(parts) > 1:
        times = np.unique(np.concatenate([time_keys(part.day, part.slot) for part in parts]))
        require_cells(len(times) * sum(len(part.names) for part in parts), limits.cells)
    return merge(parts)


def _placed(block: Block, grid: Grid, options: ReadOptions, notes: Notes) -> Dataset:
    if block.axis.doubt:
        block.axis.doubt.settle(block.axis.day, notes)
    rows = grid.row_numbers[block.rows]
    placed = place(block.axis, block.values, rows, options, notes)
    if (placed.slot < 0).all():
        raise NoTable("", NO_TIMES)
    return one_row_a_slot(placed, block.names, block.values, rows, options.duplicates, notes)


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
