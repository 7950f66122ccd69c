"""Specs, results and datasets as bytes, in pieces small enough that copying one stalls nothing."""

from typing import Literal

from sqlalchemy import Connection, bindparam, func, insert, select

from app.store import direct
from app.store.connections import expect_large_commit
from app.store.tables import blobs

Kind = Literal["spec", "sources", "result", "outline", "collected", "vary", "dataset"]
PIECE_BYTES = 2**20

_INSERT = insert(blobs)
_SELECT = (
    select(blobs.c.data)
    .where(blobs.c.owner_id == bindparam("owner_id"), blobs.c.kind == bindparam("kind"))
    .order_by(blobs.c.position)
)
_BETWEEN = _SELECT.where(blobs.c.position.between(bindparam("first"), bindparam("last")))
_SIZE = _SELECT.with_only_columns(func.sum(func.length(blobs.c.data))).order_by(None)


def put(connection: Connection, kind: Kind, owner_id: str, data: bytes) -> None:
    if len(data) > PIECE_BYTES:
        expect_large_commit(connection)
    for position, start in enumerate(range(0, len(data), PIECE_BYTES)):
        piece = memoryview(data)[start : start + PIECE_BYTES]
        direct.execute(
            connection, _INSERT, {"owner_id": owner_id, "kind": kind, "position": position, "data": piece}
        )


def pieces(connection: Connection, kind: Kind, owner_id: str) -> list[bytes]:
    """All of the pieces, or none if the owner has been deleted."""
    return [row.data for row in direct.execute(connection, _SELECT, {"owner_id": owner_id, "kind": kind})]


def size(connection: Connection, kind: Kind, owner_id: str) -> int:
    """In bytes, without reading them."""
    return int(direct.execute(connection, _SIZE, {"owner_id": owner_id, "kind": kind})[0][0] or 0)


class Ranges:
    """Reads ranges of one blob. It keeps the last pieces, in which the next range is likely to lie."""

    def __init__(self, connection: Connection, kind: Kind, owner_id: str) -> None:
        self._connection = connection
        self._blob = {"owner_id": owner_id, "kind": kind}
        self._kept_from, self._kept = 0, memoryview(b"")

    def between(self, start: int, end: int) -> memoryview:
        """Fewer bytes than asked for if the owner has been deleted."""
        if not self._kept_from <= start <= end <= self._kept_from + len(self._kept):
            first, last = start // PIECE_BYTES, (end - 1) // PIECE_BYTES
            rows = direct.execute(self._connection, _BETWEEN, {**self._blob, "first": first, "last": last})
            self._kept_from, self._kept = first * PIECE_BYTES, memoryview(b"".join(row.data for row in rows))
        return self._kept[start - self._kept_from : end - self._kept_from]
