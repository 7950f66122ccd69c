"""The cells of a text file or a sheet, before anything is known about their meaning."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from app.datasets.dataset import Ints
from app.datasets.feedback import TooLarge
from app.schemas.errors import SpecError

MOST_COLUMNS = 20_000
# Small enough for a block's cells to stay in the processor's cache while they are transposed.
_BLOCK_CELLS = 8192
_SWALLOWED_ROW = re.compile(r"\n(?=.*[,;\t|]).*?(?:\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d{8}|\d[,;\t|]\d)")


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. A column is one text with a line for each cell.

    That takes a tenth of the memory of an object for each cell, and lets one call of a string
    method or a regular expression work through a whole column.
    """

    columns: list[str]
    row_numbers: Ints  # as a spreadsheet shows them, from 1
    widths: Ints  # the cells that each row came with
    delimiter: str | None

    def head(self, rows: int) -> list[tuple[str, ...]]:
        columns = (column.split("\n", rows)[:rows] for column in self.columns)
        return list(zip(*([cell.strip() for cell in cells] for cells in columns), strict=True))

    def cells(self, column: int, rows: Ints) -> list[str]:
        cells = self.columns[column].split("\n")
        return [cells[row] for row in rows.tolist()]

    def text(self, column: int, rows: Ints) -> str:
        """The cells of some rows, given in rising order, with a line for each."""
        first, last = int(rows[0]), int(rows[-1])
        if last - first + 1 > len(rows):
            return "\n".join(self.cells(column, rows))
        return self.columns[column].split("\n", first)[-1].rsplit("\n", len(self.widths) - 1 - last)[0]


def require_cells(cells: int, limit: int) -> None:
    if cells > limit:
        raise TooLarge(f"the file has more than the limit of {limit:,} cells: split it, or remove columns")


def build_grid(rows: Iterable[Sequence[str]], delimiter: str | None, most_cells: int) -> Grid:
    pieces: list[list[str]] = []
    numbers: list[int] = []
    widths: list[int] = []
    for block, block_numbers in _blocks(rows, most_cells):
        above = ["\n" * (len(numbers) - 1)] if numbers else []
        numbers += block_numbers
        widths += map(len, block)
        width = max(map(len, block))
        if width > MOST_COLUMNS:
            raise TooLarge(f"the file has more than the limit of {MOST_COLUMNS:,} columns")
        require_cells(len(numbers) * max(width, len(pieces)), most_cells)
        pieces += [above.copy() for _ in range(width - len(pieces))]
        for column, cells in zip_longest(pieces, zip_longest(*block, fillvalue="")):
            text = "\n".join(cells or [""] * len(block))
            if text.count("\n") >= len(block):
                text = _on_single_lines(cells, block_numbers, delimiter)
            column.append(text)
    columns = ["\n".join(pieces.pop()) for _ in range(len(pieces))][::-1]
    return Grid(columns, np.array(numbers, dtype=np.int64), np.array(widths, dtype=np.int64), delimiter)


def _blocks(
    rows: Iterable[Sequence[str]], most_cells: int
) -> Iterator[tuple[list[Sequence[str]], list[int]]]:
    block: list[Sequence[str]] = []
    numbers: list[int] = []
    cells = 0
    for number, row in enumerate(rows, 1):
        if any(row):
            block.append(row)
            numbers.append(number)
            cells += len(row)
        elif number > most_cells:
            require_cells(number, most_cells)
        if cells >= _BLOCK_CELLS and (len(block) >= 32 or len(row) > MOST_COLUMNS):
            yield block, numbers
            block, numbers, cells = [], [], 0
    if block:
        yield block, numbers


def _on_single_lines(cells: Sequence[str], numbers: list[int], delimiter: str | None) -> str:
    for cell, number in zip(cells, numbers, strict=True):
        if delimiter and _SWALLOWED_ROW.search(cell):
            raise SpecError(
                "", f"a quotation mark in row {number} is not closed, and hides the rows after it"
            )
    return "\n".join(cell.replace("\n", " ") for cell in cells)
