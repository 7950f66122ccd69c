"""The fast way through a text file: lines with equally many cells, cut into columns by NumPy.

It makes no object for a cell, and so is five times as fast as the csv module, which takes all other lines.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from app.datasets.dataset import Bools
from app.datasets.grid import MOST_COLUMNS, Strip

# Files that were joined end to end have a byte-order mark at each seam; old ones end in Ctrl-Z.
SEAM_MARKS = "\ufeff\0\x1a"
_LINE_END, _QUOTE = b'\n"'


def regular_strip(lines: bytes, delimiter: str, first_number: int) -> Strip | None:
    """The cells of whole lines in UTF-8, if the lines are regular."""
    if not lines.endswith(b"\n") or any(mark.encode() in lines for mark in SEAM_MARKS):
        return None
    codes = np.frombuffer(lines, np.uint8).copy()
    is_end = codes == _LINE_END
    height = int(np.count_nonzero(is_end))
    is_end |= codes == ord(delimiter)
    if np.count_nonzero(is_end) > height * MOST_COLUMNS:
        return None
    if b'"' in lines:
        quotes = codes == _QUOTE
        inside = np.logical_xor.accumulate(quotes)
        if not _quotes_enclose_cells(codes, quotes, inside, is_end):
            return None
        codes, is_end = codes[~quotes], (is_end & ~inside)[~quotes]

    ends = np.flatnonzero(is_end)
    width, spare = divmod(len(ends), height)
    if spare or (codes[ends[width - 1 :: width]] != _LINE_END).any():
        return None
    lengths = np.diff(ends, prepend=-1).reshape(-1, width)
    if (lengths.sum(axis=1) == width).any():  # an empty row
        return None
    codes[ends] = _LINE_END
    # Gather the cells, each with its end, column after column.
    stops = np.cumsum(lengths.T)
    sources = np.repeat(ends.reshape(-1, width).T.ravel() + 1 - stops, lengths.T.ravel())
    sources += np.arange(len(codes))
    gathered = codes.take(sources).tobytes()
    bounds = [0, *stops[height - 1 :: height].tolist()]
    columns = [gathered[start : stop - 1].decode() for start, stop in pairwise(bounds)]
    return Strip(columns, range(first_number, first_number + height), [width] * height)


def _quotes_enclose_cells(codes: NDArray[np.uint8], quotes: Bools, inside: Bools, is_end: Bools) -> bool:
    """Whether each pair of quotes stands around one whole cell on one line."""
    at = np.flatnonzero(quotes)
    return bool(
        not inside[codes == _LINE_END].any() and is_end[at[::2] - 1].all() and is_end[at[1::2] + 1].all()
    )
