"""A result as MessagePack, in which a series is its bare doubles.

It is quicker to write and to read a table from than JSON, and under half the size. It gives back the very
JSON that would have been written.
"""

from typing import Any

import msgspec
import numpy as np
import orjson

from app.solvers.pipeline import as_json

# MessagePack's extension types. Results are stored with them, so they keep their meaning.
_DOUBLES, _JSON = 1, 2
_DOUBLE = np.dtype("<f8")


def packed(value: Any) -> bytes:
    return _ENCODER.encode(value)


def packed_items(items: list[Any]) -> memoryview:
    """An array without its header, whose length goes by the count."""
    header = 1 if len(items) < 2**4 else 3 if len(items) < 2**16 else 5
    return memoryview(packed(items))[header:]


def unpacked(stored: Any) -> Any:
    """Its series are arrays."""
    return _DECODER.decode(stored)


def unpacked_items(stored: Any, count: int) -> list[Any]:
    return list(unpacked(array_header(count) + stored))


def object_header(members: int) -> bytes:
    return b"\xdf" + members.to_bytes(4)


def array_header(items: int) -> bytes:
    return b"\xdd" + items.to_bytes(4)


def _extension(value: Any) -> Any:
    if not (isinstance(value, np.ndarray) and value.ndim and value.dtype == _DOUBLE):
        return msgspec.msgpack.Ext(_JSON, as_json(value))
    return msgspec.msgpack.Ext(_DOUBLES, value.tobytes()) if value.ndim == 1 else list(value)


def _restored(code: int, data: memoryview) -> Any:
    # The copy aligns the doubles.
    return np.frombuffer(bytes(data), _DOUBLE) if code == _DOUBLES else orjson.loads(data)


_ENCODER = msgspec.msgpack.Encoder(enc_hook=_extension)
_DECODER = msgspec.msgpack.Decoder(ext_hook=_restored)
