"""What a single cell looks like. This only guides the search; whole columns are read strictly."""

import re
from enum import IntEnum, auto
from functools import lru_cache

from app.datasets import words
from app.datasets.times.stamps import looks_like_time

_NUMBER = re.compile(
    r"""[-+−–－(▲△$€£¥￥='" ]*(?:\d+(?:[.,．，'’\s]\d+)*\.?|[.,]\d+)(?:e[-+]?\d+)?"""
    r"""[-)"%$€£ ]*(?:/?[kmg]wh?)?""",
    re.IGNORECASE,
)
_PLAIN_NUMBER = re.compile(r"-?(?:\d{1,7}|\d{1,3}(?:[., ]\d{3})+)(?:[.,]\d+(?:e0)?)?")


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
