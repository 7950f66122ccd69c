"""Writes a result as JSON, and notes where its large parts lie, so that one can be read without the rest.

An outline is the `Span` of the whole text. It is only a short cut: a result without one reads the same.
"""

from io import BytesIO
from typing import Any, NamedTuple

import numpy as np

from app.solvers.pipeline import as_json

# A part of fewer values than this, some 75 kB, is written and later read in one piece.
_VALUES_IN_A_BLOCK = 4096


class Span(NamedTuple):
    """The bytes from `start` up to `end`. As stored, it is a plain list of these fields."""

    start: int
    end: int
    # An object's members by name, or an array's blocks in order. None where the span is not divided.
    parts: Any = None
    # The items in each block but the last. A block of several is their text without brackets.
    items_in_block: int = 1


class Written(NamedTuple):
    text: bytes
    # JSON, or nothing for a small result.
    outline: bytes = b""


def write(result: dict[str, Any]) -> Written:
    """The text is byte for byte that of `pipeline.publish`."""
    writer = _Writer()
    span = writer.value(result)
    return Written(writer.text.getvalue(), as_json(span) if len(span) > 2 else b"")


class _Writer:
    def __init__(self) -> None:
        # It grows in place and gives up its bytes without a copy, where joining would hold them twice.
        self.text = BytesIO()
        self._size = 0

    def value(self, value: Any) -> list[Any]:
        if not isinstance(value, dict | list) or _weight(value) < _VALUES_IN_A_BLOCK:
            return self._add(as_json(value))
        return self._object(value) if isinstance(value, dict) else self._array(value)

    def _object(self, members: dict[str, Any]) -> list[Any]:
        start, parts = self._size, dict[str, Any]()
        for name, member in members.items():
            self._add((b"," if parts else b"{") + as_json(name) + b":")
            parts[name] = self.value(member)
        return [start, self._add(b"}")[1], parts]

    def _array(self, items: list[Any]) -> list[Any]:
        start, parts = self._size, list[Any]()
        count = max(_VALUES_IN_A_BLOCK // _weight(items[0]), 1)
        for first in range(0, len(items), count):
            self._add(b"," if parts else b"[")
            if count == 1:
                parts.append(self.value(items[first]))
            else:
                parts.append(self._add(memoryview(as_json(items[first : first + count]))[1:-1]))
        return [start, self._add(b"]")[1], parts, count]

    def _add(self, piece: bytes | memoryview) -> list[Any]:
        self._size += self.text.write(piece)
        return [self._size - len(piece), self._size]


def _weight(value: Any) -> int:
    """About how many values it holds, taking a list's first item for all. At least 1."""
    kind = type(value)
    if kind is dict:
        return 1 + sum(map(_weight, value.values()))
    if kind is list and value:
        return len(value) * _weight(value[0])
    return value.size or 1 if kind is np.ndarray else 1
