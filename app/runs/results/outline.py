"""Writes a result, and notes where its large parts lie, so that one can be read without the rest.

An outline is the `Span` of all the stored bytes. They are a whole document, in JSON or MessagePack, so the
outline is only a short cut: a result without one reads the same.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from app.runs.results import packing
from app.solvers.pipeline import as_json

# A part of fewer values than this, some 75 kB, is written and later read in one piece.
_VALUES_IN_A_BLOCK = 4096
_VALUES_WORTH_PACKING = 50_000


class Span(NamedTuple):
    """The bytes from `start` up to `end`. As stored, it is a plain list of these fields."""

    start: int
    end: int
    # An object's members by name, or an array's blocks in order. None where the span is not divided.
    parts: Any = None
    # The items in each block but the last. A block of several is those items, without brackets or a header.
    items_in_block: int = 1
    # Of a block in MessagePack, how many it holds.
    items: int = 0


class Written(NamedTuple):
    text: bytes
    # JSON, or nothing for a small result.
    outline: bytes = b""


def write(result: dict[str, Any], *, may_pack: bool = False) -> Written:
    """As JSON, it is byte for byte that of `pipeline.publish`. `may_pack`: nobody waits for all of that."""
    writer = _Packer() if may_pack and _weight(result) >= _VALUES_WORTH_PACKING else _JsonWriter()
    span = writer.value(result)
    return Written(b"".join(writer.pieces), as_json(span) if len(span) > 2 else b"")


class _Writer(ABC):
    def __init__(self) -> None:
        self.pieces: list[bytes | memoryview] = []
        self._size = 0

    def value(self, value: Any) -> list[Any]:
        is_table = isinstance(value, np.ndarray) and value.ndim > 1
        if not (is_table or isinstance(value, dict | list)) or _weight(value) < _VALUES_IN_A_BLOCK:
            return self._whole(value)
        start = self._size
        parts = [self._members(value)] if isinstance(value, dict) else self._blocks(list(value))
        return [start, self._size, *parts]

    @abstractmethod
    def _whole(self, value: Any) -> list[Any]: ...

    @abstractmethod
    def _members(self, members: dict[str, Any]) -> dict[str, Any]: ...

    @abstractmethod
    def _blocks(self, items: list[Any]) -> list[Any]:
        """The spans of the blocks, and the items in each."""

    def _add(self, piece: bytes | memoryview) -> list[Any]:
        self.pieces.append(piece)
        self._size += len(piece)
        return [self._size - len(piece), self._size]


class _JsonWriter(_Writer):
    def _whole(self, value: Any) -> list[Any]:
        return self._add(as_json(value))

    def _members(self, members: dict[str, Any]) -> dict[str, Any]:
        parts: dict[str, Any] = {}
        for name, member in members.items():
            self._add((b"," if parts else b"{") + as_json(name) + b":")
            parts[name] = self.value(member)
        self._add(b"}")
        return parts

    def _blocks(self, items: list[Any]) -> list[Any]:
        parts, count = list[Any](), _items_in_block(items)
        for first in range(0, len(items), count):
            self._add(b"," if parts else b"[")
            if count == 1:
                parts.append(self.value(items[first]))
            else:
                parts.append(self._add(memoryview(as_json(items[first : first + count]))[1:-1]))
        self._add(b"]")
        return [parts, count]


class _Packer(_Writer):
    def _whole(self, value: Any) -> list[Any]:
        return self._add(packing.packed(value))

    def _members(self, members: dict[str, Any]) -> dict[str, Any]:
        self._add(packing.object_header(len(members)))
        parts: dict[str, Any] = {}
        for name, member in members.items():
            self._add(packing.packed(name))
            parts[name] = self.value(member)
        return parts

    def _blocks(self, items: list[Any]) -> list[Any]:
        self._add(packing.array_header(len(items)))
        if (count := _items_in_block(items)) == 1:
            return [list(map(self.value, items)), 1]
        blocks = (items[first : first + count] for first in range(0, len(items), count))
        spans = [[*self._add(packing.packed_items(block)), None, 1, len(block)] for block in blocks]
        return [spans, count]


def _items_in_block(items: list[Any]) -> int:
    return max(_VALUES_IN_A_BLOCK // _weight(items[0]), 1)


def _weight(value: Any) -> int:
    """About how many values it holds, taking a list's first item for all. At least 1."""
    kind = type(value)
    if kind is dict:
        return 1 + sum(map(_weight, value.values()))
    if kind is list and value:
        return len(value) * _weight(value[0])
    return value.size or 1 if kind is np.ndarray else 1
