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


def regular_strip(lines: list[str], delimiter: str, first_number: int) -> Strip | None:
    text = "".join(lines)
    if not text.endswith("\n") or any(mark in text for mark in SEAM_MARKS):
        return None
    if lines[0].count(delimiter) >= MOST_COLUMNS:
        return None
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8).copy()
    is_end = (codes == _LINE_END) | (codes == ord(delimiter))
    if '"' in text:
        quotes = codes == _QUOTE
        inside = np.logical_xor.accumulate(quotes)
        if not _quotes_enclose_cells(codes, quotes, inside, is_end):
            return None
        codes, is_end = codes[~quotes], (is_end & ~inside)[~quotes]

    ends = np.flatnonzero(is_end)
    width, spare = divmod(len(ends), len(lines))
    if spare or (codes[ends[width - 1 :: width]] != _LINE_END).any():
        return None
    lengths = np.diff(ends, prepend=-1).reshape(-1, width)
    if (lengths.sum(axis=1) == width).any():  # an empty row
        return None
    codes[ends] = _LINE_END
    # Gather the cells, each with its end, column after column.
    lengths, ends = lengths.T.ravel(), ends.reshape(-1, width).T.ravel()
    stops = np.cumsum(lengths)
    gathered = codes.take(np.repeat(ends + 1 - stops, lengths) + np.arange(len(codes))).tobytes()
    bounds = [0, *stops[len(lines) - 1 :: len(lines)].tolist()]
    columns = [gathered[start : stop - 1].decode() for start, stop in pairwise(bounds)]
    return Strip(columns, range(first_number, first_number + len(lines)), [width] * len(lines))


def _quotes_enclose_cells(codes: NDArray[np.uint8], quotes: Bools, inside: Bools, is_end: Bools) -> bool:
    """Whether each pair of quotes stands around one whole cell on one line."""
    at = np.flatnonzero(quotes)
    return bool(
        not inside[codes == _LINE_END].any() and is_end[at[::2] - 1].all() and is_end[at[1::2] + 1].all()
    )
