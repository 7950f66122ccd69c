"""A spec as it is stored: the JSON that was sent or, once references have become numbers, MessagePack.

So a dataset's numbers are never written as text on their way to the solver.
"""

from typing import Any

import msgspec
import orjson


def packed(document: dict[str, Any]) -> bytes:
    return msgspec.msgpack.encode(document)


def is_packed(stored: bytes) -> bool:
    """JSON opens with an ASCII character, and a packed object never does."""
    return not stored[:1].isascii()


def decoded(stored: bytes) -> Any:
    return msgspec.msgpack.decode(stored) if is_packed(stored) else orjson.loads(stored)


def as_json(stored: bytes) -> bytes:
    return orjson.dumps(decoded(stored)) if is_packed(stored) else stored
