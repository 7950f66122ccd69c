"""Totals and other summaries that stand below a table's slots, or beside it as a table of their own."""

from dataclasses import replace

import numpy as np

from app.datasets import words
from app.datasets.cells.kinds import Kind, Shapes, is_word, kind_of
from app.datasets.feedback import Notes
from app.datasets.layout.regions import Region, time_columns
from app.datasets.layout.table import Table, find_table
from app.language import say

_FEWEST_SLOTS = 12


def without_summary(region: Region, notes: Notes) -> Region:
    """The table without its last rows, if a word or an empty row sets them off and none has a time of day."""
    table = region.table
    leading = time_columns(table)
    if len(table.rows) < 4 or not leading:
        return region
    finest = next((at for at in leading if ":" in table.sample[1 % len(table.sample)][at]), leading[-1])
    is_clock = any(":" in row[finest] for row in table.sample[:2])

    def is_slot(cell: str) -> bool:
        if is_clock:
            return ":" in cell and not is_word(cell) and not _is_label(cell)
        return kind_of(cell) is not Kind.EMPTY and not _is_label(cell)

    if is_slot(table.grid.columns[finest].rpartition("\n")[2].strip()):
        return region
    slots = np.flatnonzero(Shapes(table.grid.columns[finest]).where(is_slot))
    below = table.rows[table.rows > slots.max(initial=-1)]
    if not 1 < len(below) < len(table.rows):
        return region
    last_slot, *rows = table.grid.rows(np.append(below[0] - 1, below))
    # In a column of names, a word is the name of another row under the same date.
    wordless = [at for at, cell in enumerate(last_slot) if at in leading or kind_of(cell) is not Kind.TEXT]
    first = next((at for at, row in enumerate(rows) if any(_is_label(row[c]) for c in wordless)), None)
    is_apart = table.grid.row_numbers[below[0]] > table.grid.row_numbers[below[0] - 1] + 1
    if is_apart and np.diff(table.grid.row_numbers[table.rows[:3]]).min() == 1:
        first = 0
    if first is None or sum(Kind.NUMBER in map(kind_of, row) for row in rows[first:]) < 2:
        return region
    note_skipped(table, int(below[first]), notes)
    kept = np.arange(below[first])
    return replace(region, table=find_table(table.grid.take(kept)), part=region.part[kept])


def _is_label(cell: str) -> bool:
    return is_word(cell) or (kind_of(cell) is Kind.TEXT and words.speaks_of_totals(cell))


def has_slots(table: Table) -> bool:
    """Whether a table has many times of day, down its side or along its top."""
    if table.kinds.count(Kind.NUMBER) >= 2 * _FEWEST_SLOTS:
        return True
    for column in time_columns(table):
        cells = {row[column] for row in table.sample}
        if table.kinds[column] is Kind.TIME:
            cells = {cell for cell in cells if ":" in cell or len(cell) < 8}
        if sum(any(map(str.isdecimal, cell)) and not _is_label(cell) for cell in cells) >= _FEWEST_SLOTS:
            return True
    return False


def mentions_totals(region: Region) -> bool:
    """Whether the titles of a table, or the labels of its rows, are those of a summary."""
    table = region.table
    titles = region.headings[0][: len(region.headings[0]) - len(table.header[-1:])]
    cells = (cell for row in (*titles, *table.sample[:20]) for cell in row[:20])
    return any(words.speaks_of_totals(cell) for cell in cells if kind_of(cell) is Kind.TEXT)


def note_skipped(table: Table, first: int, notes: Notes) -> None:
    """Say that a table was left out, from the row `first` of its grid."""
    numbers = table.grid.row_numbers[first:]
    notes.add(
        "rows_skipped",
        say(
            "Left out as a summary or notes, having no slots: the table in rows {first} to {last}.",
            first=numbers.min(),
            last=numbers.max(),
        ),
    )
