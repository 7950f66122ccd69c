"""Reads a run or a sweep once it has ended, or as it stands when the time is up."""

import asyncio
from contextlib import suppress

from sqlalchemy import Connection

from app.runs import documents
from app.runs.documents import Snapshot, has_ended
from app.runs.node import Node
from app.store import owned, sweeps, tables
from app.store.database import Unavailable
from app.store.tables import Record


async def for_run(node: Node, tenant: str, run_id: str, seconds: float) -> Snapshot:
    def look(connection: Connection, is_last: bool) -> Snapshot | None:
        run = owned.require(connection, tables.runs, tenant, run_id)
        return documents.run_snapshot(connection, run) if is_last or has_ended(run.status) else None

    return await node.wait(run_id, seconds, look)


async def for_accepted_run(node: Node, run: Record, seconds: float) -> Snapshot:
    if has_ended(run.status):
        return await asyncio.to_thread(node.database.read, documents.run_snapshot, run)
    # A 503 now would tell the client that its run was not stored.
    with suppress(Unavailable):
        if seconds:
            return await for_run(node, run.tenant, run.id, seconds)
    return documents.snapshot_without_result(run)


async def for_sweep(node: Node, tenant: str, sweep_id: str, seconds: float) -> Snapshot:
    def look(connection: Connection, is_last: bool) -> Snapshot | None:
        owned.require(connection, tables.sweeps, tenant, sweep_id)
        if is_last or not sweeps.is_unfinished(connection, sweep_id):
            return documents.sweep_snapshot(connection, tenant, sweep_id)
        return None

    return await node.wait(sweep_id, seconds, look)
