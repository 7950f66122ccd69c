"""The fast way through a text file: lines with equally many cells, cut into columns by compiled loops.

It makes no object for a cell, unlike the csv module, which takes all other lines.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from app.arrays import Integers
from app.compiled import kernel
from app.datasets.cells.grid import MOST_COLUMNS, Strip

Codes = NDArray[np.uint8]

# Files that were joined end to end have a byte-order mark at each seam; old ones end in Ctrl-Z.
SEAM_MARKS = "\ufeff\0\x1a"
_SEAM_BYTES = [mark.encode() for mark in SEAM_MARKS]
_LINE_END, _QUOTE = b'\n"'


def fast_strip(lines: bytes, delimiter: str, first_number: int) -> Strip | None:
    """The cells of whole lines in UTF-8, if the lines are regular."""
    # A search for one byte is many times as fast as one for three.
    if not lines.endswith(b"\n") or any(mark[0] in lines and mark in lines for mark in _SEAM_BYTES):
        return None
    codes = np.frombuffer(lines, np.uint8)
    starts, stops = np.empty((2, len(codes)), np.int64)
    cells, width = _find_cells(codes, ord(delimiter), starts, stops)
    if not 0 < width <= MOST_COLUMNS:
        return None
    gathered, bounds = np.empty(len(codes), np.uint8), np.zeros(width + 1, np.int64)
    _gather(codes, starts[:cells], stops, gathered, bounds)
    columns = [str(gathered.data[start : stop - 1], "utf-8") for start, stop in pairwise(bounds.tolist())]
    height = cells // width
    return Strip(columns, range(first_number, first_number + height), [width] * height)


@kernel
def _find_cells(codes: Codes, delimiter: int, starts: Integers, stops: Integers) -> tuple[int, int]:
    """Note where each cell's text lies. Returns the cells and the width, which is 0 for irregular lines.

    Regular lines are equally wide and not empty, and quotes in them stand only around whole cells.
    """
    at = cells = width = in_row = text_in_row = 0
    while at < len(codes):
        is_quoted = codes[at] == _QUOTE
        at += is_quoted
        starts[cells] = at
        end = _QUOTE if is_quoted else delimiter
        code = codes[np.uint64(at)]
        while code != end and code != _LINE_END and code != _QUOTE:
            at += 1
            code = codes[np.uint64(at)]
        stops[cells] = at
        if is_quoted != (code == _QUOTE):
            return 0, 0
        at += is_quoted
        text_in_row += stops[cells] - starts[cells]
        cells, in_row = cells + 1, in_row + 1
        if codes[at] == _LINE_END:
            if text_in_row == 0 or (width > 0 and in_row != width):
                return 0, 0
            width, in_row, text_in_row = in_row, 0, 0
        elif codes[at] != delimiter:
            return 0, 0
        at += 1
    return cells, width


@kernel
def _gather(codes: Codes, starts: Integers, stops: Integers, gathered: Codes, bounds: Integers) -> None:
    """Copy the cells, each with a line end, column after column. `bounds` gets where columns end."""
    width, size = len(bounds) - 1, 0
    for column in range(width):
        for cell in range(column, len(starts), width):
            for at in range(starts[cell], stops[cell]):
                gathered[np.uint64(size)] = codes[np.uint64(at)]
                size += 1
            gathered[size] = _LINE_END
            size += 1
        bounds[column + 1] = size
