"""Where the table stands among titles, notes and totals."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from app.datasets import words
from app.datasets.cells import Kind, kind_of
from app.datasets.dataset import Bools, Ints
from app.datasets.feedback import NoTable, Notes, listed, quoted, unsettled
from app.datasets.grid import Grid
from app.datasets.header import Row, column_names, continues_header, find_name, names_time
from app.schemas.errors import SpecError

_HEAD_ROWS = 150
_MOST_HEADER_ROWS = 4
_MOST_FOOTER_FIGURES = 12

NO_TIMES = "no table was found with a column of dates or times beside columns of numbers"


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Ints  # every row below the header
    titles: list[Row]
    header: list[Row]
    names: list[str]
    kinds: list[Kind]  # of each column, going by its first rows
    sample: list[Row]

    def columns_of(self, *kinds: Kind) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in kinds]

    def column_named(self, name: str, option: str) -> int:
        column = find_name(name, self.names)
        if column is None:
            choices = listed(map(quoted, self.names), most=20)
            raise unsettled(option, f"the file has no column {quoted(name)}", f" to one of {choices}")
        return column


def find_table(grid: Grid) -> Table:
    """Find the first run of rows that hold times, and the header above it."""
    head = grid.head(_HEAD_ROWS)
    kinds = [list(map(kind_of, row)) for row in head]
    anchor, anchor_kind = _anchor(kinds)
    timed = [row[anchor] is anchor_kind for row in kinds]
    start = _first_run(timed)
    body = [row for row in range(start, len(head)) if timed[row]]
    column_kinds = [_usual_kind([kinds[row][column] for row in body]) for column in range(len(grid.columns))]
    figures = [column for column, kind in enumerate(column_kinds) if kind in (Kind.NUMBER, Kind.EMPTY)]

    last = next((row for row in range(start)[::-1] if _is_header(head, kinds, row, anchor, figures)), None)
    top = below = timed.index(True) if last is None else last + 1
    if last is not None:
        top = last
        # Lines may be spaced out, so only more space than that below the header parts a title from it.
        spacing = np.diff(grid.row_numbers[: len(head)])
        usual = spacing[last:].min()
        while top and below - top < _MOST_HEADER_ROWS and spacing[top - 1] <= usual:
            if not continues_header(head[top - 1], head[top], anchor, figures):
                break
            top -= 1
    header = head[top:below]
    rows = np.arange(below, len(grid.widths))
    names = column_names(header, len(grid.columns))
    return Table(grid, rows, head[:top], header, names, column_kinds, [head[row] for row in body])


def _anchor(kinds: list[list[Kind]]) -> tuple[int, Kind]:
    """The column that best shows which rows are data: one of times, or else of numbers."""
    counts = [Counter(column) for column in zip(*kinds, strict=True)]
    times, numbers = ([count[kind] for count in counts] for kind in (Kind.TIME, Kind.NUMBER))
    if not any(numbers):
        if not any(times):
            raise NoTable("", NO_TIMES)
        return times.index(max(times)), Kind.TIME
    # A header may add one number to a column, or one time.
    if max(times) and max(times) >= (max(numbers) - 1) / 2:
        return next(at for at, count in enumerate(times) if count >= max(times) * 0.8), Kind.TIME
    return next(at for at, count in enumerate(numbers) if count >= max(numbers) * 0.8), Kind.NUMBER


def _first_run(timed: list[bool]) -> int:
    """Where the first run of data starts. A date or two among the titles is no run."""
    runs = [list(rows) for is_timed, rows in groupby(range(len(timed)), timed.__getitem__) if is_timed]
    enough = min(max(map(len, runs)), 6)
    return next(run[0] for run in runs if len(run) >= enough)


def _usual_kind(kinds: list[Kind]) -> Kind:
    filled = Counter(kind for kind in kinds if kind is not Kind.EMPTY)
    return filled.most_common(1)[0][0] if filled else Kind.EMPTY


def _is_header(head: list[Row], kinds: list[list[Kind]], row: int, anchor: int, figures: list[int]) -> bool:
    """Whether a row above the first run labels the columns. Labels may be numbers, as of hours."""
    found = Counter(kinds[row][column] for column in figures)
    labels, numbers = found[Kind.TEXT] + found[Kind.TIME], found[Kind.NUMBER]
    if kinds[row][anchor] is Kind.TIME and anchor not in figures:
        return False
    if labels > numbers or names_time(head[row][anchor]):
        return True
    if not numbers or kinds[row][anchor] is Kind.NUMBER:
        return False
    cells = "|".join(head[row][column] for column in figures)
    labelled_above = row > 0 and all(
        kinds[row - 1][column] is not Kind.EMPTY for column in figures if kinds[row][column] is Kind.NUMBER
    )
    return "1|2|3|4" in cells or not labelled_above


def data_rows(table: Table, timed: Bools, time_columns: Sequence[int], notes: Notes) -> Bools:
    """Which of the table's rows are data. A row with figures and no time must be a total or a footer."""
    if not timed.any():
        raise NoTable("", NO_TIMES)
    figures = [column for column in table.columns_of(Kind.NUMBER, Kind.EMPTY) if column not in time_columns]
    timed = _without_dated_footer(table, timed, figures)
    _check_widths(table, table.rows[timed], notes)
    strays = table.rows[~timed]
    if not len(strays):
        return timed
    last = table.rows[timed][-1]
    known_labels = {tuple(map(words.folded, row)) for row in table.header + table.titles}
    skipped: list[int] = []
    footers = 0
    cells = zip(*(table.grid.cells(column, strays) for column in range(len(table.names))), strict=True)
    for stray, row in zip(strays, cells, strict=True):
        number = table.grid.row_numbers[stray]
        kinds = {kind_of(row[column].strip()) for column in figures}
        if kinds <= {Kind.EMPTY} or tuple(map(words.folded, row)) in known_labels:
            continue
        time = " ".join(row[column].strip() for column in time_columns).strip()
        if Kind.NUMBER not in kinds:
            if (
                stray < last
                and time
                and all(
                    row[column].strip() for column in figures if table.header and table.header[-1][column]
                )
            ):
                raise SpecError(
                    "", f"row {number} starts a second table with another header: send each alone"
                )
            continue
        if not any(words.TOTAL.within(cell[:100]) for cell in row):
            footers += 1
            if stray < last or footers > _MOST_FOOTER_FIGURES or kind_of(time) in (Kind.TIME, Kind.NUMBER):
                cause = f"{quoted(time)} is not a valid date and time" if time else "no date or time"
                raise SpecError("", f"row {number} has figures, but {cause}: correct it, or check date_order")
        skipped.append(number)
    if skipped:
        notes.add("rows_skipped", f"Left out as totals or notes, having no time: row {listed(skipped)}.")
    return timed


def _without_dated_footer(table: Table, timed: Bools, figures: list[int]) -> Bools:
    """A last lone time that stands apart, with no figures, tells when the file was made."""
    rows = table.rows[timed][-3:]
    spacing = np.diff(table.grid.row_numbers[rows])
    if len(rows) < 3 or spacing[1] <= spacing[0]:
        return timed
    if any(kind_of(table.grid.text(column, rows[-1:]).strip()) is Kind.NUMBER for column in figures):
        return timed
    return np.asarray(timed & (table.rows != rows[-1]))


def _check_widths(table: Table, rows: Ints, notes: Notes) -> None:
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
                    f"row {grid.row_numbers[row]} has {grid.widths[row]} cells, but the table has {expected} "
                    f"columns: name each column, and put a number that contains {grid.delimiter!r} in quotes",
                )
    short = grid.row_numbers[rows[widths < min(expected, np.median(widths))]]
    if len(short):
        notes.add(
            "short_rows",
            f"Fewer cells than in other rows, so that the last columns count as missing: "
            f"row {listed(short, short)}.",
        )
