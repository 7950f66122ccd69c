"""Where the table stands among titles, notes and totals."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from app.arrays import Integers
from app.datasets import words
from app.datasets.cells.grid import Grid
from app.datasets.cells.kinds import Kind, is_word, kind_of
from app.datasets.feedback import NoTable, quoted
from app.datasets.layout.header import Row, column_names, continues_header, find_name, names_time
from app.language import phrase, say
from app.schemas.base import listed
from app.schemas.errors import SpecError

_HEAD_ROWS = 150
_MOST_HEADER_ROWS = 4

NO_TIMES = phrase("no table was found with a column of dates or times beside columns of numbers")


@dataclass(frozen=True)
class Table:
    grid: Grid
    rows: Integers  # every row below the header
    titles: list[Row]
    header: list[Row]
    names: list[str]
    kinds: list[Kind]  # of each column, going by its first rows
    sample: list[Row]

    def columns_of(self, *kinds: Kind) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in kinds]

    def label(self, column: int) -> str:
        """The lowest of a column's labels in the header that is not a bare unit."""
        labels = [row[column] for row in self.header if row[column].strip("-")]
        return next(
            (text for text in labels[::-1] if not words.UNIT.fullmatch(words.folded(text))),
            "".join(labels[-1:]),
        )

    def column_named(self, name: str, option: str) -> int:
        column = find_name(name, self.names)
        if column is None:
            raise SpecError(
                f"/{option}",
                say(
                    "the file has no column {name}: set {option} to one of {columns}",
                    name=quoted(name),
                    option=option,
                    columns=listed(map(quoted, self.names), most=20),
                ),
            )
        return column


def find_table(grid: Grid) -> Table:
    """Find the first run of rows that hold times, and the header above it."""
    head = grid.head(_HEAD_ROWS)
    kinds = [list(map(kind_of, row)) for row in head]
    anchor, anchor_kind = _anchor(kinds)
    timed = [row[anchor] is anchor_kind for row in kinds]
    if anchor_kind is Kind.NUMBER and sum(timed) > 1:
        first = timed.index(True)
        timed[first] = not _is_numbered_header(head[first], head[first + 1])
    start = _first_run(timed)
    body = [row for row in range(start, len(head)) if timed[row]]
    column_kinds = [_usual_kind([kinds[row][column] for row in body]) for column in range(len(grid.columns))]
    figures = [column for column, kind in enumerate(column_kinds) if kind in (Kind.NUMBER, Kind.EMPTY)]

    above = [
        row
        for row in range(start)
        if not _is_preamble(head[row], grid.widths[row], head[start], anchor, figures)
    ]
    last = next((row for row in above[::-1] if _is_header(head, kinds, row, anchor, figures)), None)
    top = below = timed.index(True) if last is None else last + 1
    if last is not None:
        top = last
        # Lines may be spaced out, so only more space than that below the header parts a title from it.
        spacing = np.abs(np.diff(grid.row_numbers[: len(head)]))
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
    if not any(numbers) and not any(times):
        raise NoTable("", say(NO_TIMES))
    # A header or a title may add a number to a column of times, or a time to one of numbers.
    times = [count * (count > others) for count, others in zip(times, numbers, strict=True)]
    if max(times) and max(times) >= (max(numbers) - 1) / 2:
        return next(at for at, count in enumerate(times) if count >= max(times) * 0.8), Kind.TIME
    return next(at for at, count in enumerate(numbers) if count >= max(numbers) * 0.8), Kind.NUMBER


def _is_numbered_header(row: Row, below: Row) -> bool:
    """Whether a row that has numbers is a header all the same, as in "Date, Item, 1, 2, 3"."""
    pairs = zip(row[:8], below, strict=False)
    return any(is_word(cell) and names_time(cell) and any(map(str.isdecimal, under)) for cell, under in pairs)


def _first_run(timed: list[bool]) -> int:
    """Where the first run of data starts. A date or two among the titles is no run."""
    runs = [list(rows) for is_timed, rows in groupby(range(len(timed)), timed.__getitem__) if is_timed]
    enough = min(max(map(len, runs)), 6)
    return next(run[0] for run in runs if len(run) >= enough)


def _usual_kind(kinds: list[Kind]) -> Kind:
    filled = Counter(kind for kind in kinds if kind is not Kind.EMPTY)
    return filled.most_common(1)[0][0] if filled else Kind.EMPTY


def _is_preamble(row: Row, width: int, data: Row, anchor: int, figures: list[int]) -> bool:
    """Whether a row is too short to be the header of `data`, even if commas had split every number."""
    full = max(column for column, cell in enumerate(data, 1) if cell)
    return 2 * width < full and not (names_time(row[anchor]) and any(row[column] for column in figures))


def _is_header(head: list[Row], kinds: list[list[Kind]], row: int, anchor: int, figures: list[int]) -> bool:
    """Whether a row above the first run labels the columns. Labels may be numbers, as of hours."""
    found = Counter(kinds[row][column] for column in figures)
    labels, numbers = found[Kind.TEXT] + found[Kind.TIME], found[Kind.NUMBER]
    is_title = head[row][anchor] and not any(head[row][anchor + 1 :]) and not any(head[row][:anchor])
    if is_title or (kinds[row][anchor] is Kind.TIME and anchor not in figures):
        return False
    if labels > numbers or names_time(head[row][anchor]):
        return True
    if not numbers or kinds[row][anchor] is Kind.NUMBER:
        return bool(numbers) and _is_numbered_header(head[row], head[row + 1])
    cells = "|".join(head[row][column] for column in figures)
    labelled_above = row > 0 and all(
        head[row - 1][column] for column in figures if kinds[row][column] is Kind.NUMBER
    )
    return "1|2|3|4" in cells or not labelled_above
