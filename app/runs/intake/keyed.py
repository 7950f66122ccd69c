"""Stores what a request makes only once for its idempotency key."""

from collections.abc import Callable
from typing import NamedTuple

from sqlalchemy import Connection, Table

from app.runs.queue.lifecycle import Terms
from app.store import owned
from app.store.database import lock
from app.store.tables import Record


class KeyReused(Exception):
    """An idempotency key came with another request than the first time."""


class Key(NamedTuple):
    tenant: str
    text: str
    fingerprint: str


def run_terms(model: str, terms: Terms) -> object:
    """What a request for a run is known by, beside its spec."""
    return ["run", model, terms]


def store_once(
    connection: Connection, table: Table, key: Key | None, store: Callable[[Connection], Record]
) -> Record:
    if key is None:
        return store(connection)
    lock(connection, f"key {key.tenant} {key.text}")
    if first := first_use(connection, table, key):
        return first
    row = store(connection)
    owned.use_key(connection, *key, row.id)
    return row


def first_use(connection: Connection, table: Table, key: Key) -> Record | None:
    use = owned.key_use(connection, key.tenant, key.text)
    if use and use.fingerprint != key.fingerprint:
        raise KeyReused
    return use and owned.find(connection, table, key.tenant, use.owner_id)
