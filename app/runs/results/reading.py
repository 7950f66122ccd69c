"""Reads parts of a stored result. What is not asked for is not fetched, or is passed over unparsed."""

import math
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any

import msgspec
import numpy as np
import orjson
from sqlalchemy import Connection

from app.arrays import Floats
from app.runs.results.outline import Span, Written
from app.schemas.pointers import EVERY, Wanted, is_index, joined, steps_of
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
    """`fetch(start, end)` gives bytes of the text. `most_bytes` bounds how many it is asked for."""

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

    def select(self, wanted: Wanted) -> bytes:
        """The result in its own shape, with only what is wanted. An item keeps its index, behind nulls."""
        return msgspec.json.encode(self._selected(self._whole, wanted))

    def value(self, pointer: str) -> Any:
        """As JSON would give it, in a list for each `*`. None where the result has none."""
        return orjson.loads(msgspec.json.encode(self._gathered(self._whole, steps_of(pointer))))

    def numbers(self, pointer: str) -> Floats:
        """With an axis for each `*`, and then the value's own. A null is NaN."""
        steps = steps_of(pointer)
        found = self._gathered(self._whole, steps)
        if steps.count(EVERY) == 1 and isinstance(found, list) and (table := _table(found)) is not None:
            return table
        return np.array(orjson.loads(msgspec.json.encode(found)), dtype=np.float64)

    def _selected(self, part: _Part, wanted: Wanted | None) -> Any:
        if wanted is None:
            return self._text(part)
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
        step, rest = steps[0], steps[1:]
        if (members := self._members(part)) is not None:
            return self._gathered(members[step], rest) if step in members else _NULL
        if step == EVERY:
            items = self._items(part, None)
            return _NULL if items is None else [self._gathered(item, rest) for _, item in items]
        chosen = self._items(part, {int(step)} if is_index(step) else set()) or ()
        return next((self._gathered(item, rest) for _, item in chosen), _NULL)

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
        if not isinstance(part, Span):
            return part
        self._bytes_left -= part.end - part.start
        if self._bytes_left < 0:
            raise TooLongToScan
        return msgspec.Raw(self._fetch(part.start, part.end))


def _table(rows: list[msgspec.Raw]) -> Floats | None:
    """Rows of equally many numbers, read without a Python number for each. None for anything else."""
    import pyarrow as pa
    import pyarrow.compute as pc

    if not rows or any(memoryview(row)[:1] != b"[" for row in rows):
        return None
    texts = pa.array([bytes(memoryview(row)[1:-1]) for row in rows], pa.large_string())
    cells = pc.split_pattern(texts, ",")
    if len(pc.unique(pc.list_value_length(cells))) > 1:
        return None
    try:
        numbers: Floats = pc.cast(cells.flatten(), pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        return None
    return numbers.reshape(len(rows), -1)
