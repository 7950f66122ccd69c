"""Specs, results and datasets as bytes, in pieces small enough that copying one stalls nothing."""

from typing import Literal

from sqlalchemy import Connection, bindparam, insert, select

from app.store import direct
from app.store.tables import blobs

Kind = Literal["spec", "sources", "result", "collected", "vary", "dataset"]
PIECE_BYTES = 2**20

_INSERT = insert(blobs)
_SELECT = (
    select(blobs.c.data)
    .where(blobs.c.owner_id == bindparam("owner_id"), blobs.c.kind == bindparam("kind"))
    .order_by(blobs.c.position)
)


def put(connection: Connection, kind: Kind, owner_id: str, data: bytes) -> None:
    for position, start in enumerate(range(0, len(data), PIECE_BYTES)):
        piece = data[start : start + PIECE_BYTES]
        direct.execute(
            connection, _INSERT, {"owner_id": owner_id, "kind": kind, "position": position, "data": piece}
        )


def pieces(connection: Connection, kind: Kind, owner_id: str) -> list[bytes]:
    """All of the pieces, or none if the owner has been deleted."""
    return [row.data for row in direct.execute(connection, _SELECT, {"owner_id": owner_id, "kind": kind})]
