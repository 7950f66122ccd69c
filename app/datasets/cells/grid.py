"""The cells of a text file or a sheet, before anything is known about their meaning."""

from array import array
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import chain, repeat, zip_longest
from typing import NamedTuple

import numpy as np

from app.arrays import Integers
from app.datasets.feedback import TooLarge
from app.language import say
from app.schemas.datasets import UploadLimits

MOST_COLUMNS = 20_000
STRIP_ROWS = 128


class Strip(NamedTuple):
    """A few rows of a grid, in the same form. Few, so that their cells stay in the processor's cache."""

    columns: list[str]
    row_numbers: Sequence[int]
    widths: Sequence[int]


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. A column is one text with a line for each cell.

    That takes a tenth of the memory of an object for each cell, and lets one call of a string
    method or a regular expression work through a whole column.
    """

    columns: list[str]
    row_numbers: Integers  # as a spreadsheet shows them, from 1
    widths: Integers  # the cells that each row came with
    delimiter: str | None
    has_points: bool = False  # the format itself writes numbers with a decimal point

    @property
    def size(self) -> int:
        return len(self.widths) * len(self.columns)

    def head(self, rows: int) -> list[tuple[str, ...]]:
        columns = (column.split("\n", rows)[:rows] for column in self.columns)
        return list(zip(*([cell.strip() for cell in cells] for cells in columns), strict=True))

    def cells(self, column: int, rows: Integers) -> list[str]:
        cells = self.columns[column].split("\n")
        return [cells[row] for row in rows.tolist()]

    def rows(self, rows: Integers) -> list[tuple[str, ...]]:
        columns = ([cell.strip() for cell in self.cells(column, rows)] for column in range(len(self.columns)))
        return list(zip(*columns, strict=True))

    def take(self, rows: Integers, cells: list[list[str]] | None = None) -> "Grid":
        """Some of the rows. `cells` spares splitting the columns again, for a caller that takes many."""
        chosen, split = rows.tolist(), cells or (column.split("\n") for column in self.columns)
        columns = ["\n".join([column[row] for row in chosen]) for column in split]
        return replace(self, columns=columns, row_numbers=self.row_numbers[rows], widths=self.widths[rows])

    def only(self, columns: Sequence[int]) -> "Grid":
        widths = np.searchsorted(columns, self.widths)
        return replace(self, columns=[self.columns[column] for column in columns], widths=widths)

    def text(self, column: int, rows: Integers) -> str:
        """The cells of some rows, given in rising order, with a line for each."""
        first, last = int(rows[0]), int(rows[-1])
        if last - first + 1 > len(rows):
            return "\n".join(self.cells(column, rows))
        return self.columns[column].split("\n", first)[-1].rsplit("\n", len(self.widths) - 1 - last)[0]


class Allowance:
    """How much of the limits an upload has used, over all the files that it holds."""

    def __init__(self, limits: UploadLimits) -> None:
        self.limits = limits
        self._cells = self._bytes = 0

    def copy(self) -> "Allowance":
        return copy(self)

    def take_cells(self, count: int) -> None:
        self._cells += count
        require_cells(self._cells, self.limits.cells)

    def take_bytes(self, count: int) -> None:
        self._bytes += count
        if self._bytes > (limit := self.limits.unpacked_bytes):
            raise TooLarge(say("the file unpacks to more than the limit of {limit:,} bytes", limit=limit))


def require_cells(cells: int, limit: int) -> None:
    if cells > limit:
        raise TooLarge(
            say(
                "the file has more than the limit of {limit:,} cells: split it, or remove columns",
                limit=limit,
            )
        )


def require_columns(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise TooLarge(say("the file has more than the limit of {limit:,} columns", limit=MOST_COLUMNS))


def strip_of(rows: Iterable[Sequence[str]], first_number: int) -> Strip:
    """Some rows of any lengths, the first of which has `first_number`."""
    numbered = {number: row for number, row in enumerate(rows, first_number) if any(row)}
    widths = list(map(len, numbered.values()))
    require_columns(max(widths, default=0))
    columns = []
    for cells in zip_longest(*numbered.values(), fillvalue=""):
        text = "\n".join(cells)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", " ") for cell in cells)
        columns.append(text)
    return Strip(columns, list(numbered), widths)


def build_grid(strips: Iterable[Strip], delimiter: str | None, most_cells: int) -> Grid:
    pieces: list[list[str]] = []
    numbers, widths = array("q"), array("q")
    for strip in strips:
        if not strip.columns:
            continue
        above = ["\n" * (len(numbers) - 1)] if numbers else []
        numbers.extend(strip.row_numbers)
        widths.extend(strip.widths)
        require_cells(len(numbers) * max(len(strip.columns), len(pieces)), most_cells)
        pieces += [above.copy() for _ in range(len(strip.columns) - len(pieces))]
        texts = chain(strip.columns, repeat("\n" * (len(strip.widths) - 1)))
        for column, text in zip(pieces, texts, strict=False):
            column.append(text)
    columns = ["\n".join(pieces.pop()) for _ in range(len(pieces))][::-1]
    return Grid(columns, np.array(numbers, dtype=np.int64), np.array(widths, dtype=np.int64), delimiter)


class Rows:
    """Gathers the rows that a parser hands over one by one, within the limit on cells."""

    def __init__(self, most_cells: int) -> None:
        self._most_cells, self._cells = most_cells, 0
        self._strips: list[Strip] = []
        self._rows: list[list[str]] = []
        self._number = 1

    def require_width(self, width: int) -> None:
        require_columns(width)
        require_cells(self._cells + width, self._most_cells)

    def add(self, row: list[str]) -> None:
        # Spans let a few bytes stand for many cells, or for many copies of a long text.
        self._cells += len(row) + sum(map(len, row)) // 50
        require_cells(self._cells, self._most_cells)
        self._rows.append(row)
        if len(self._rows) == STRIP_ROWS:
            self._close_strip()

    def skip_to(self, number: int) -> None:
        if number > self._number + len(self._rows):
            self._close_strip()
            self._number = number

    def grid(self) -> Grid:
        """The rows so far, as a sheet. The next row starts another."""
        self._close_strip()
        grid = build_grid(self._strips, None, self._most_cells)
        self._cells += max(grid.size - int(grid.widths.sum()), 0)
        self._strips, self._number = [], 1
        return replace(grid, widths=np.full_like(grid.widths, len(grid.columns)))

    def _close_strip(self) -> None:
        self._strips.append(strip_of(self._rows, self._number))
        self._number += len(self._rows)
        self._rows = []
