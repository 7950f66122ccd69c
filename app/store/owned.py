"""What runs, sweeps and datasets have in common: a tenant sees only its own."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, Table, bindparam, delete, insert, select

from app.language import phrase, say
from app.store import direct, returning
from app.store.tables import ID_PATTERN, Record, blobs, callbacks, idempotency_keys

_NONE_SUCH = {
    "runs": phrase("You have no run with this id."),
    "sweeps": phrase("You have no sweep with this id."),
    "datasets": phrase("You have no dataset with this id."),
}
_KEY_USE = select(idempotency_keys).filter_by(tenant=bindparam("tenant"), key=bindparam("key"))
_USE_KEY = insert(idempotency_keys)


class NotFound(Exception):
    """The tenant has nothing of this kind under this id."""


def just_deleted() -> NotFound:
    return NotFound(say("This has just been deleted."))


class Page(NamedTuple):
    rows: Sequence[Record]
    next_cursor: str | None


@cache
def _by_id(table: Table) -> Select[Any]:
    return select(table).where(table.c.id == bindparam("id"), table.c.tenant == bindparam("tenant"))


def find(connection: Connection, table: Table, tenant: str, owner_id: str) -> Record | None:
    if not re.fullmatch(ID_PATTERN, owner_id):
        return None
    return direct.first(connection, _by_id(table), {"id": owner_id, "tenant": tenant})


def require(connection: Connection, table: Table, tenant: str, owner_id: str) -> Record:
    if row := find(connection, table, tenant, owner_id):
        return row
    raise NotFound(say(_NONE_SUCH[table.name]))


def page(
    connection: Connection,
    table: Table,
    tenant: str,
    limit: int,
    cursor: str | None,
    /,
    label_contains: str | None = None,
    **equal: str | None,
) -> Page:
    """The newest rows before `cursor` that match the filters given."""
    filters = {name: value for name, value in equal.items() if value is not None}
    query = select(table).filter_by(tenant=tenant, **filters).order_by(table.c.id.desc()).limit(limit + 1)
    if label_contains:
        query = query.where(table.c.label.icontains(label_contains, autoescape=True))
    rows = connection.execute(query.where(table.c.id < cursor) if cursor else query).all()
    return Page(rows[:limit], rows[limit - 1].id if len(rows) > limit else None)


def add(connection: Connection, table: Table, **row: Any) -> Record:
    return returning.inserted(connection, table, [row])[0]


def in_batches(ids: Sequence[str]) -> list[Sequence[str]]:
    """SQLite before 3.32 takes at most 999 values in a statement."""
    return [ids[start : start + 900] for start in range(0, len(ids), 900)]


def remove(connection: Connection, table: Table, owner_ids: Sequence[str]) -> None:
    """Delete rows and all that hangs on them.

    The rows go first: that waits for a worker that is just storing a result, which then goes too.
    """
    for column in (table.c.id, blobs.c.owner_id, idempotency_keys.c.owner_id, callbacks.c.run_id):
        for some in in_batches(owner_ids):
            connection.execute(delete(column.table).where(column.in_(some)))


def remove_one(connection: Connection, table: Table, tenant: str, owner_id: str) -> None:
    remove(connection, table, [require(connection, table, tenant, owner_id).id])


def key_use(connection: Connection, tenant: str, key: str) -> Record | None:
    return direct.first(connection, _KEY_USE, {"tenant": tenant, "key": key})


def use_key(connection: Connection, tenant: str, key: str, fingerprint: str, owner_id: str) -> None:
    row = {"tenant": tenant, "key": key, "fingerprint": fingerprint, "owner_id": owner_id}
    direct.execute(connection, _USE_KEY, row)
