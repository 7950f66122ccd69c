"""The fast way through a column: numbers such as -1,234.56, read by a compiled loop."""

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.datasets.cells.fast_csv import Codes

_LINE_END, _MINUS, _ZERO, _NINE = b"\n-09"
# Up to here the digits and the power of ten are exact, so that one division rounds as `float` does.
_MOST_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_MOST_DIGITS + 1)])


def read_usual(text: str, mark: str, separator: str) -> tuple[Floats, Integers, str]:
    """A value for each cell, the cells that were left unread, and their text.

    In both texts a line break comes before each cell.
    """
    codes = np.frombuffer(f"{text}\n".encode(), np.uint8)
    values = np.empty(np.count_nonzero(codes == _LINE_END) - 1)
    rest = np.empty(len(codes), np.uint8)
    size = _scan(codes, ord(mark), ord(separator), values, rest)
    return values, np.flatnonzero(np.isinf(values)), str(rest.data[:size], "utf-8")


@kernel
def _scan(codes: Codes, mark: int, separator: int, values: Floats, rest: Codes) -> int:
    """An empty cell gets NaN. An unusual one gets infinity and goes to `rest`, whose size is returned."""
    at = size = 0
    for cell in range(len(values)):
        start = at
        is_negative = codes[at + 1] == _MINUS
        at += 1 + is_negative
        whole = digits = run = 0  # `run` counts the digits since the last mark or separator
        is_usual, has_groups, has_mark = True, False, False
        while codes[np.uint64(at)] != _LINE_END:
            code = codes[np.uint64(at)]
            if _ZERO <= code <= _NINE:
                whole, digits, run = whole * 10 + (code - _ZERO), digits + 1, run + 1
            elif code == separator and not has_mark:
                is_usual &= run == 3 if has_groups else run <= 3 and whole > 0
                has_groups, run = True, 0
            elif code == mark and not has_mark:
                is_usual &= run == 3 or not has_groups
                has_mark, run = True, 0
            else:
                is_usual = False
            at += 1
        if is_usual and 0 < digits <= _MOST_DIGITS and (has_mark or run == 3 or not has_groups):
            power = _POWERS_OF_TEN[run * has_mark]
            values[cell] = (-whole if is_negative else whole) / power
        elif at == start + 1:
            values[cell] = np.nan
        else:
            values[cell] = np.inf
            for source in range(start, at):
                rest[np.uint64(size)] = codes[np.uint64(source)]
                size += 1
    return size
