"""Reading one grid: find its tables, and then the times, the numbers and the slots of each."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.datasets.cells.grid import Grid
from app.datasets.cells.kinds import Kind
from app.datasets.dataset import Dataset
from app.datasets.feedback import NoTable, Notes
from app.datasets.layout.blocks import Block, find_blocks
from app.datasets.layout.body import data_rows
from app.datasets.layout.nem12 import is_nem12, read_nem12
from app.datasets.layout.panels import side_by_side
from app.datasets.layout.regions import Region
from app.datasets.layout.stacks import stacked_tables
from app.datasets.layout.summaries import has_slots, mentions_totals, note_skipped, without_summary
from app.datasets.layout.table import NO_TIMES, find_table
from app.datasets.layout.transpose import transposed
from app.datasets.slots.placing import place
from app.datasets.slots.registers import at_instants, with_meters
from app.datasets.slots.repeats import one_row_a_slot
from app.datasets.slots.stretches import extra_stamps, stretches
from app.datasets.times.columns import find_axis
from app.datasets.times.crosstab import find_bands
from app.datasets.times.titles import days_from_titles
from app.language import say
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError


def read_grid(
    grid: Grid, sheet: str, options: ReadOptions, most_cells: int, notes: Notes, *, may_be_cover: bool = False
) -> list[Dataset]:
    """The series of a grid, not yet joined. Raises NoTable if it has none."""
    if is_nem12(grid):
        return read_nem12(grid, options, notes)
    if sideways := transposed(grid, most_cells):
        grid = sideways
        notes.add("rows_are_series", say("Times run along the top, so each row was read as a column."))
    table = find_table(grid)
    numbers = table.kinds.count(Kind.NUMBER)
    # A cover sheet may well have a date beside a number, but not three rows of them.
    if may_be_cover and not (numbers > 20 or (numbers and len(table.sample) > 2)):
        raise NoTable("", say(NO_TIMES))
    regions = [
        without_summary(panel, notes)
        for region in stacked_tables(table)
        for panel in side_by_side(region, notes)
    ]
    if len(regions) == 1:
        return _read_region(regions[0], sheet, options, notes)
    return _read_regions(regions, sheet, options, notes)


def _read_regions(regions: list[Region], sheet: str, options: ReadOptions, notes: Notes) -> list[Dataset]:
    """Beside tables of slots, one that has none is a summary. A fault in any other refuses the file."""
    with_slots = [has_slots(region.table) for region in regions]
    found: list[Dataset] = []
    for region, is_slotted in zip(regions, with_slots, strict=True):
        own, parts = Notes(), []
        is_minor, is_totals = any(with_slots) and not is_slotted, mentions_totals(region)
        try:
            parts = [] if is_minor and is_totals else _read_region(region, sheet, options, own)
        except SpecError as error:
            # A mean day has times, but no date.
            is_mean_day = bool(found) and is_totals and error.faults[0].pointer == "/date"
            if not (isinstance(error, NoTable) or is_minor or is_mean_day):
                raise
        if parts and not (is_minor and parts[0].step == DAY_MINUTES):
            found += parts
            notes.extend(own.notices)
        else:
            note_skipped(region.table, 0, notes)
    if not found:
        raise NoTable("", say(NO_TIMES))
    return found


def _read_region(region: Region, sheet: str, options: ReadOptions, notes: Notes) -> list[Dataset]:
    table = region.table
    axis = find_axis(table, options, notes)
    timed = np.isfinite(axis.wall if axis.has_days else axis.clock)
    timed = data_rows(table, timed, axis.columns, notes)
    axis, rows = axis.take(timed), table.rows[timed]
    bands = find_bands(table, axis, rows, options)
    if not axis.has_days and not bands:
        axis = replace(axis, day=days_from_titles(region, rows, axis.clock, sheet, options, notes))
    blocks = find_blocks(region, axis, bands, rows, options, notes)
    series = [list(_placed(with_meters(block), table.grid, options, notes)) for block in blocks]
    # A series with few rows would seem to have long slots.
    if len({min(part.step for part in parts) for parts in series}) > 1 and not options.longer_slots:
        raise SpecError(
            "/resolution",
            say(
                "the file's series have slots of different lengths: set resolution to the shortest "
                "if rows are missing, or else longer_slots"
            ),
        )
    return [part for parts in series for part in parts]


def _placed(block: Block, grid: Grid, options: ReadOptions, notes: Notes) -> Iterator[Dataset]:
    """A dataset for each step that the block has."""
    if block.axis.doubt:
        block.axis.doubt.settle(block.axis.day, notes)
    placing = options.model_copy(update={"stamps": "start"}) if options.readings else options
    pieces = [
        (block.take(rows), placing.model_copy(update={"resolution": step, "stamps": edge or placing.stamps}))
        for rows, step, edge in stretches(block.axis, block.values, placing, notes)
    ]
    for piece, settled in pieces or [(block, placing)]:
        extra = extra_stamps(piece.axis, grid.row_numbers[piece.rows], settled, notes)
        kept = piece if extra is None else piece.take(~extra)
        rows = grid.row_numbers[kept.rows]
        placed = place(kept.axis, kept.values, rows, settled, notes)
        if (placed.slot < 0).all():
            raise NoTable("", say(NO_TIMES))
        dataset = one_row_a_slot(placed, kept.names, kept.values, rows, options.duplicates, notes)
        yield at_instants(dataset, kept.axis, options, notes) if options.readings else dataset
