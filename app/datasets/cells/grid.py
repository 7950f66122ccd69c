"""The cells of a text file or a sheet, before anything is known about their meaning."""

from array import array
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, repeat, zip_longest
from typing import NamedTuple

import numpy as np

from app.arrays import Integers
from app.datasets.feedback import TooLarge

MOST_COLUMNS = 20_000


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

    def head(self, rows: int) -> list[tuple[str, ...]]:
        columns = (column.split("\n", rows)[:rows] for column in self.columns)
        return list(zip(*([cell.strip() for cell in cells] for cells in columns), strict=True))

    def cells(self, column: int, rows: Integers) -> list[str]:
        cells = self.columns[column].split("\n")
        return [cells[row] for row in rows.tolist()]

    def text(self, column: int, rows: Integers) -> str:
        """The cells of some rows, given in rising order, with a line for each."""
        first, last = int(rows[0]), int(rows[-1])
        if last - first + 1 > len(rows):
            return "\n".join(self.cells(column, rows))
        return self.columns[column].split("\n", first)[-1].rsplit("\n", len(self.widths) - 1 - last)[0]


def require_cells(cells: int, limit: int) -> None:
    if cells > limit:
        raise TooLarge(f"the file has more than the limit of {limit:,} cells: split it, or remove columns")


def require_columns(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise TooLarge(f"the file has more than the limit of {MOST_COLUMNS:,} columns")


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
