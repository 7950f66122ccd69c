"""Removes what ended long ago, in short transactions that do not hold up a live service."""

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, Table, exists, or_, select

from app.store import owned
from app.store.database import Database
from app.store.tables import callbacks, datasets, runs, sweeps


def prune(database: Database, before: datetime, *, with_datasets: bool) -> dict[str, int]:
    """How many runs, sweeps and datasets were removed. A run with a callback still to deliver stays."""
    is_kept = or_(
        runs.c.finished_at.is_(None),
        runs.c.finished_at >= before,
        runs.c.id.in_(select(callbacks.c.run_id)),
    )
    has_kept_point = exists().where(runs.c.sweep_id == sweeps.c.id, is_kept)
    has_sweep = exists().where(sweeps.c.id == runs.c.sweep_id)
    old = {
        sweeps: select(sweeps.c.id).where(sweeps.c.created_at < before, ~has_kept_point),
        runs: select(runs.c.id).where(~is_kept, ~has_sweep),
    }
    if with_datasets:
        old[datasets] = select(datasets.c.id).where(datasets.c.created_at < before)
    removed = {}
    for table, query in old.items():
        removed[table.name] = 0
        while count := database.write(_remove_some, table, query):
            removed[table.name] += count
    return removed


def _remove_some(connection: Connection, table: Table, query: Select[Any]) -> int:
    found = connection.scalars(query.limit(200)).all()
    owned.remove(connection, table, found)
    return len(found)
