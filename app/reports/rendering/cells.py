"""A column as the cells of a sheet: their XML, their number format and their width."""

import datetime as dt
import math
import re
from collections.abc import Callable
from functools import lru_cache
from xml.sax.saxutils import escape

import numpy as np
import orjson

from app.arrays import Integers
from app.reports.tables import Cell, Column
from app.reports.wording import decimals, visible, width

_LONGEST_TEXT, _WIDEST, _MOST_LINES, _SAMPLE = 32_767, 80, 25, 200
# Excel reads _xHHHH_ as that character, which is also how it takes those that XML cannot hold.
_UNWRITABLE = re.compile("_(?=x[0-9a-fA-F]{4}_)|[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
# Excel counts days from here, and takes 1900 for a leap year, so its earlier dates are wrong.
_EPOCH, _FIRST_DATE = dt.date(1899, 12, 30), "1900-03-01"
_EMPTY = b'"/>'


class Cells:
    """Gives what follows `<c r="A2` for each cell. `style` gives the index of a format, or of "wrap".

    `lines` holds the count of lines that each row's text wraps into, or is None if none wraps.
    """

    def __init__(self, column: Column, style: Callable[[str], int]) -> None:
        self._column, self._style = column, style
        self._format = number_format(column, _size(column))
        self._ready: np.ndarray[tuple[int], np.dtype[np.object_]] | None = None
        # Styles must all be known before the first row is written, so the few odd cells are made now.
        if column.codes is not None:
            self._ready = np.array([self._cell(cell) for cell in column.held.tolist()], dtype=object)
        elif column.held.dtype.kind not in "fi":
            self._ready = np.array([self._cell(cell) for cell in column.cells(0, len(column))], dtype=object)
        self.lines = _lines(column)
        self._opening = b'" s="%d"><v>' % style(self._format)

    def between(self, first: int, last: int) -> list[bytes]:
        column = self._column
        if self._ready is not None:
            rows = slice(first, last) if column.codes is None else column.codes[first:last]
            ready: list[bytes] = self._ready[rows].tolist()
            return ready
        # orjson writes an array's numbers exactly, with no Python object for each. Adding 0 mends −0.0.
        numbers = orjson.dumps(column.held[first:last] + 0, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
        cells = self._opening + numbers.replace(b",", b"</v></c>," + self._opening) + b"</v></c>"
        if b"n" in numbers:
            cells = cells.replace(self._opening + b"null</v></c>", _EMPTY)
        return cells.split(b",")

    def _cell(self, cell: Cell) -> bytes:
        if cell is None or cell != cell:
            return _EMPTY
        if isinstance(cell, bool):
            return b'" t="b"><v>%d</v></c>' % cell
        if not isinstance(cell, str):
            # A column with no unit may hold unlike things, such as the summary's figures.
            is_mixed = self._column.name == "value"
            own = number_format(self._column, abs(cell), cell % 1 == 0) if is_mixed else self._format
            return b'" s="%d"><v>%s</v></c>' % (self._style(own), orjson.dumps(_plain(cell)))
        if self._column.is_dates and cell >= _FIRST_DATE:
            serial = (dt.date.fromisoformat(cell) - _EPOCH).days
            return b'" s="%d"><v>%d</v></c>' % (self._style("yyyy-mm-dd"), serial)
        return b'" s="%d" t="inlineStr">%s</c>' % (self._style("wrap") if _is_long(cell) else 0, _text(cell))


def number_format(column: Column, size: float, is_whole: bool = False) -> str:
    """Excel's code for showing numbers up to this size. The cell keeps every digit."""
    digits = "0" if column.bare else "#,##0"
    if column.places is not None:
        places = column.places
    elif size >= 1e15 or (0 < size < 1e-4 and not column.unit):
        return "0.00E+00"
    elif is_whole or _is_whole(column):
        return digits if column.unit or is_whole else "0"
    else:
        places = min(max(2, decimals(size)), 6) if size > 1e-6 else 2
    return f"{digits}.{'0' * places}" if places else digits


def column_width(column: Column) -> int:
    """In letters, so that no number is shown as ####."""
    sample = column.held[:_SAMPLE].tolist()
    texts = [column.heading, f"-{min(_size(column), 1e15):,.2f}", *(c for c in sample if isinstance(c, str))]
    return min(max(9, *(width(text[:_WIDEST]) for text in texts)), _WIDEST) + 4


def _is_long(text: str) -> bool:
    return len(text) > _WIDEST // 2 and width(text[: 2 * _WIDEST]) > _WIDEST


def _lines(column: Column) -> Integers | None:
    cells = column.held.tolist() if column.held.dtype.kind in "OU" else []
    long = {place: cell for place, cell in enumerate(cells) if isinstance(cell, str) and _is_long(cell)}
    if not long:
        return None
    lines = np.ones(len(cells), dtype=np.int64)
    lines[list(long)] = [math.ceil(width(text[: _MOST_LINES * _WIDEST]) / _WIDEST) for text in long.values()]
    return np.minimum(lines if column.codes is None else lines[column.codes], _MOST_LINES)


def _size(column: Column) -> float:
    held = column.held
    if held.dtype.kind in "fi":
        return float(np.fmax(np.fmax.reduce(held, initial=0), -np.fmin.reduce(held, initial=0)))
    return max(
        (abs(cell) for cell in held.tolist() if isinstance(cell, int | float) and cell == cell), default=0
    )


def _is_whole(column: Column) -> bool:
    if column.held.dtype.kind != "O" or column.name == "value":
        return column.held.dtype.kind == "i"
    return not any(isinstance(cell, float) for cell in column.held.tolist())


def _plain(number: float) -> float:
    """NumPy's own scalars may stand among objects."""
    return number if type(number) is int and abs(number) < 2**63 else float(number) + 0.0


@lru_cache(4096)
def _text(text: str) -> bytes:
    written = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", visible(text[:_LONGEST_TEXT]))
    space = ' xml:space="preserve"' if written != written.strip() else ""
    return f"<is><t{space}>{escape(written)}</t></is>".encode()
