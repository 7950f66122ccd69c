"""Reads parts of a stored result. What is not asked for is not fetched, or is passed over unparsed."""

import math
import struct
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import msgspec
import numpy as np
import orjson
from sqlalchemy import Connection

from app.arrays import Floats
from app.runs.results import packing
from app.runs.results.outline import Span, Written
from app.runs.specs import is_packed
from app.schemas.pointers import EVERY, Wanted, is_index, joined, steps_of
from app.solvers.pipeline import as_json
from app.store import blobs
from app.store.owned import just_deleted

_MEMBERS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_ITEMS = msgspec.json.Decoder(list[msgspec.Raw])
_NULL = msgspec.Raw(b"null")
# A value that the outline places, or one whose text is at hand.
_Part = Span | msgspec.Raw


class TooLongToScan(Exception):
    """Finding the parts would take more than the reader may spend."""


class StoredResult:
    """`fetch(start, end)` gives stored bytes. `most_bytes` bounds how many it is asked for."""

    def __init__(self, fetch: Callable[[int, int], Any], whole: Span, most_bytes: float = math.inf) -> None:
        self._fetch = fetch
        self._whole = whole
        self._bytes_left = most_bytes

    @classmethod
    def in_memory(cls, result: Written, most_bytes: float = math.inf) -> "StoredResult":
        text = memoryview(result.text)
        whole = Span(*orjson.loads(result.outline)) if result.outline else Span(0, len(text))
        return cls(lambda start, end: text[start:end], whole, most_bytes)

    @classmethod
    def in_database(cls, connection: Connection, run_id: str, most_bytes: float = math.inf) -> "StoredResult":
        """Good for as long as the connection is. It raises NotFound if the run is deleted meanwhile."""
        outline = b"".join(blobs.pieces(connection, "outline", run_id))
        whole = Span(*orjson.loads(outline)) if outline else Span(0, blobs.size(connection, "result", run_id))
        ranges = blobs.Ranges(connection, "result", run_id)

        def fetch(start: int, end: int) -> memoryview:
            text = ranges.between(start, end)
            if not 0 < len(text) == end - start:
                raise just_deleted()
            return text

        return cls(fetch, whole, most_bytes)

    @cached_property
    def _is_packed(self) -> bool:
        return is_packed(bytes(self._fetch(0, 1)))

    def as_json(self) -> list[bytes]:
        """All of it. It goes block by block, so that a thread that does this holds up no other."""
        pieces, pending = [], bytearray()
        for text in self._texts(self._whole):
            pending += text
            if len(pending) >= blobs.PIECE_BYTES:
                pieces.append(bytes(pending))
                pending.clear()
        return [*pieces, bytes(pending)]

    def _texts(self, span: Span) -> Iterator[Any]:
        if span.parts is None:
            yield self._text(span)
            return
        is_object = isinstance(span.parts, dict)
        opening, closing = (b"{", b"}") if is_object else (b"[", b"]")
        for place, part in enumerate(span.parts):
            yield (b"," if place else opening) + (as_json(part) + b":" if is_object else b"")
            yield from self._texts(Span(*(span.parts[part] if is_object else part)))
        yield closing

    def select(self, wanted: Wanted) -> bytes:
        """The result in its own shape, with only what is wanted. An item keeps its index, behind nulls."""
        return msgspec.json.encode(self._selected(self._whole, wanted))

    def value(self, pointer: str) -> Any:
        """As JSON would give it, in a list for each `*`. None where the result has none."""
        return orjson.loads(msgspec.json.encode(self._gathered(self._whole, steps_of(pointer))))

    def tables(self, pointer: str, series: Sequence[str]) -> tuple[list[dict[str, Any]], dict[str, Floats]]:
        """The objects of a list without these series, and of each series a table with a row for each object.

        The series are full and equally long. It passes over the text once,
        and holds Python's numbers for only one block at a time.
        """
        rest, packed = [], {name: bytearray() for name in series}
        row = None
        for item in self._parsed_items(steps_of(pointer)):
            row = row or struct.Struct(f"{len(item[series[0]])}d")
            for name, rows in packed.items():
                values = item.pop(name)
                rows.extend(values.data if isinstance(values, np.ndarray) else row.pack(*values))
            rest.append(item)
        return rest, {name: np.frombuffer(rows).reshape(len(rest), -1) for name, rows in packed.items()}

    def _parsed_items(self, steps: list[str]) -> Iterator[Any]:
        part: _Part = self._whole
        for step in steps:
            part = (self._members(self._searchable(part)) or {})[step]
        if isinstance(part, Span) and part.parts is not None:
            for block in (Span(*span) for span in part.parts):
                if self._is_packed:
                    yield from packing.unpacked_items(self._bytes(block), block.items or 1)
                else:
                    yield from orjson.loads(b"".join([b"[", self._bytes(block), b"]"]))
        else:
            for item in _ITEMS.decode(self._text(part)):
                yield orjson.loads(memoryview(item))

    def _selected(self, part: _Part, wanted: Wanted | None) -> Any:
        if wanted is None:
            return self._text(part)
        part = self._searchable(part)
        if (members := self._members(part)) is not None:
            return {name: self._selected(members[name], wanted[name]) for name in members if name in wanted}
        indices = None if EVERY in wanted else {int(step) for step in wanted if is_index(step)}
        if (items := self._items(part, indices)) is None:
            return self._text(part)
        selected: list[Any] = []
        for index, item in items:
            selected += [None] * (index - len(selected))
            asked = [wanted[step] for step in (EVERY, str(index)) if step in wanted]
            selected.append(self._selected(item, joined(*asked) if len(asked) > 1 else asked[0]))
        return selected

    def _gathered(self, part: _Part, steps: list[str]) -> Any:
        if not steps:
            return self._text(part)
        part, step, rest = self._searchable(part), steps[0], steps[1:]
        if (members := self._members(part)) is not None:
            return self._gathered(members[step], rest) if step in members else _NULL
        if step == EVERY:
            items = self._items(part, None)
            return _NULL if items is None else [self._gathered(item, rest) for _, item in items]
        chosen = self._items(part, {int(step)} if is_index(step) else set()) or ()
        return next((self._gathered(item, rest) for _, item in chosen), _NULL)

    def _searchable(self, part: _Part) -> _Part:
        """A packed part that the outline does not divide is made text once, and then searched as that."""
        return self._text(part) if isinstance(part, Span) and part.parts is None and self._is_packed else part

    def _members(self, part: _Part) -> dict[str, Any] | None:
        """None unless it is an object."""
        if isinstance(part, Span) and part.parts is not None:
            is_object = isinstance(part.parts, dict)
            return {name: Span(*span) for name, span in part.parts.items()} if is_object else None
        return _MEMBERS.decode(self._text(part)) if self._opens_with(part, b"{") else None

    def _items(self, part: _Part, indices: set[int] | None) -> Iterator[tuple[int, _Part]] | None:
        """Those of these indices that it has, or all of them. None unless it is an array."""
        if isinstance(part, Span) and part.parts is not None:
            blocks = range(len(part.parts))
            touched = blocks if indices is None else sorted({i // part.items_in_block for i in indices})
            items: Any = chain.from_iterable(self._block(part, at) for at in touched if at in blocks)
        elif self._opens_with(part, b"["):
            items = enumerate(_ITEMS.decode(self._text(part)))
        else:
            return None
        return (item for item in items if indices is None or item[0] in indices)

    def _block(self, array: Span, number: int) -> Iterator[tuple[int, _Part]]:
        block, count = Span(*array.parts[number]), array.items_in_block
        items = [block] if count == 1 else _ITEMS.decode(b"".join([b"[", self._text(block), b"]"]))
        return enumerate(items, number * count)

    def _opens_with(self, part: _Part, bracket: bytes) -> bool:
        text = self._text(Span(part.start, part.start + 1)) if isinstance(part, Span) else part
        return memoryview(text)[:1] == bracket

    def _text(self, part: _Part) -> msgspec.Raw:
        """As JSON."""
        if not isinstance(part, Span):
            return part
        stored = self._bytes(part)
        if not self._is_packed:
            return msgspec.Raw(stored)
        if not part.items:
            return msgspec.Raw(as_json(packing.unpacked(stored)))
        return msgspec.Raw(memoryview(as_json(packing.unpacked_items(stored, part.items)))[1:-1])

    def _bytes(self, span: Span) -> Any:
        self._bytes_left -= span.end - span.start
        if self._bytes_left < 0:
            raise TooLongToScan
        return self._fetch(span.start, span.end)
