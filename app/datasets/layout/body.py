"""Which rows under the header are data, and whether the others can safely be left out."""

from collections.abc import Sequence

import numpy as np

from app.arrays import Flags, Integers
from app.datasets import words
from app.datasets.cells.kinds import Kind, is_word, kind_of
from app.datasets.feedback import NoTable, Notes, quoted
from app.datasets.layout.header import Row
from app.datasets.layout.table import NO_TIMES, Table
from app.language import say
from app.schemas.base import listed
from app.schemas.errors import SpecError

_MOST_FOOTER_FIGURES = 12


def data_rows(table: Table, timed: Flags, time_columns: Sequence[int], notes: Notes) -> Flags:
    """Which of the table's rows are data, given those that have a valid time."""
    if not timed.any():
        raise NoTable("", say(NO_TIMES))
    figures = [column for column in table.columns_of(Kind.NUMBER, Kind.EMPTY) if column not in time_columns]
    timed = _without_dated_footer(table, timed, figures)
    _check_widths(table, table.rows[timed], notes)
    if not timed.all():
        _check_strays(table, timed, time_columns, figures, notes)
    return timed


def _check_strays(
    table: Table, timed: Flags, time_columns: Sequence[int], figures: list[int], notes: Notes
) -> None:
    """A row with figures and no time must be a total or a footer. Anything else would be lost data."""
    strays, last = table.rows[~timed], table.rows[timed][-1]
    labels = {tuple(map(words.folded, row)) for row in table.header + table.titles}
    cells = zip(*(table.grid.cells(column, strays) for column in range(len(table.names))), strict=True)
    skipped, footers, total = [], 0, -2
    for stray, row in zip(strays, cells, strict=True):
        number = table.grid.row_numbers[stray]
        kinds = {kind_of(row[column].strip()) for column in figures}
        if kinds <= {Kind.EMPTY} or tuple(map(words.folded, row)) in labels:
            continue
        parts = [row[column].strip() for column in time_columns]
        time = " ".join(parts).strip()
        if Kind.NUMBER not in kinds:
            if stray < last and time and _labels_all(table, row, figures):
                raise SpecError(
                    "",
                    say("row {row} starts a second table with another header: send each alone", row=number),
                )
            continue
        is_miswritten = all(parts) and kind_of(time) in (Kind.TIME, Kind.NUMBER)
        is_total = any(words.TOTAL.within(cell[:100]) for cell in row)
        # A day's summary may go on under labels that are no words for totals, such as "Night".
        is_total |= stray == total + 1 and any(map(is_word, parts + [cell.strip() for cell in row[:4]]))
        total = stray if is_total else total
        footers += not is_total
        is_footer = stray > last and footers <= _MOST_FOOTER_FIGURES and kind_of(time) is not Kind.TIME
        if is_miswritten or not (is_total or is_footer):
            raise SpecError("", _untimed(number, time))
        skipped.append(number)
    if skipped:
        notes.add(
            "rows_skipped",
            say("Left out as totals or notes, having no time: row {rows}.", rows=listed(skipped)),
        )


def _untimed(number: int, time: str) -> str:
    if not time:
        return say("row {row} has figures, but no date or time", row=number)
    return say(
        "row {row} has figures, but {time} is not a valid date and time: correct it, or check date_order",
        row=number,
        time=quoted(time),
    )


def _labels_all(table: Table, row: Row, figures: list[int]) -> bool:
    return all(row[column].strip() for column in figures if table.kinds[column] is Kind.NUMBER)


def _without_dated_footer(table: Table, timed: Flags, figures: list[int]) -> Flags:
    """A last lone time that stands apart, with no figures, tells when the file was made."""
    rows = table.rows[timed][-3:]
    spacing = np.diff(table.grid.row_numbers[rows])
    if len(rows) < 3 or spacing[1] <= spacing[0]:
        return timed
    if any(kind_of(table.grid.text(column, rows[-1:]).strip()) is Kind.NUMBER for column in figures):
        return timed
    return np.asarray(timed & (table.rows != rows[-1]))


def _check_widths(table: Table, rows: Integers, notes: Notes) -> None:
    """A delimiter too many or too few shifts every later cell into the wrong column."""
    grid = table.grid
    widths = grid.widths[rows]
    header_widths = grid.widths[table.rows[0] - len(table.header) : table.rows[0]]
    expected = int(header_widths.max() if table.header else np.median(widths))
    for column in range(expected, len(grid.columns)):
        for row, cell in zip(rows, grid.cells(column, rows), strict=True):
            if kind_of(cell.strip()) is Kind.NUMBER:
                raise SpecError(
                    "",
                    say(
                        "row {row} has {cells} cells, but the table has {columns} columns: "
                        "name each column, and put a number that contains {delimiter} in quotes",
                        row=grid.row_numbers[row],
                        cells=grid.widths[row],
                        columns=expected,
                        delimiter=repr(grid.delimiter),
                    ),
                )
    short = grid.row_numbers[rows[widths < min(expected, np.median(widths))]]
    if len(short):
        notes.add(
            "short_rows",
            say(
                "Fewer cells than in other rows, so that the last columns count as missing: row {rows}.",
                rows=listed(short, short),
            ),
        )
