"""What a single cell looks like. This only guides the search; whole columns are read strictly."""

import re
from collections.abc import Callable
from enum import IntEnum, auto
from functools import lru_cache

import numpy as np

from app.arrays import Flags
from app.datasets import words
from app.datasets.times.stamps import distinct, looks_like_time

_NUMBER = re.compile(
    r"""[-+−–－(▲△$€£¥￥='" ]*(?:\d+(?:[.,．，'’\s]\d+)*\.?|[.,]\d+)(?:e[-+]?\d+)?"""
    r"""[-)"%$€£ ]*(?:/?[kmg]wh?)?""",
    re.IGNORECASE,
)
_PLAIN_NUMBER = re.compile(r"-?(?:\d{1,7}|\d{1,3}(?:[., ]\d{3})+)(?:[.,]\d+(?:e0)?)?")
_ALL_NINES = bytes.maketrans(b"012345678", b"9" * 9)


class Kind(IntEnum):
    EMPTY = auto()
    NUMBER = auto()
    TIME = auto()
    TEXT = auto()


def kind_of(cell: str) -> Kind:
    return Kind.NUMBER if _PLAIN_NUMBER.fullmatch(cell) else _kind_of_unusual(cell[:100])


@lru_cache(maxsize=1024)
def _kind_of_unusual(cell: str) -> Kind:
    if words.folded(cell) in words.MISSING:
        return Kind.EMPTY
    if looks_like_time(cell):
        return Kind.TIME
    return Kind.NUMBER if _NUMBER.fullmatch(cell.strip()) else Kind.TEXT


def is_word(cell: str) -> bool:
    """Text without digits, which cannot be a time that was merely written in an unknown way."""
    return kind_of(cell) is Kind.TEXT and not any(map(str.isdecimal, cell))


class Shapes:
    """A column's cells, grouped by all but their digits, so that one of each group is enough to judge."""

    def __init__(self, text: str) -> None:
        _, self._codes = distinct(text.encode().translate(_ALL_NINES).decode().split("\n"))
        firsts = np.flatnonzero(np.diff(np.maximum.accumulate(self._codes), prepend=-1)).tolist()
        cells = text.split("\n", firsts[-1] + 1)
        self._examples = [cells[row].strip() for row in firsts]

    def where(self, holds: Callable[[str], object]) -> Flags:
        return np.array([bool(holds(cell)) for cell in self._examples])[self._codes]
