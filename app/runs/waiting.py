"""Reads a run or a sweep once it has ended, or as it stands when the time is up."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sqlalchemy import Connection

from app.runs import documents
from app.runs.documents import has_ended
from app.runs.events import Snapshot, pause
from app.runs.node import Node
from app.store import owned, sweeps, tables
from app.store.database import Unavailable
from app.store.tables import Record

_SECONDS_BETWEEN_POLLS = 1


async def for_run(node: Node, tenant: str, run_id: str, seconds: float) -> Snapshot:
    return await _wait(node, run_id, seconds, partial(_look_at_run, tenant, run_id))


async def for_accepted_run(node: Node, run: Record, seconds: float) -> Snapshot:
    """For a run that has just been stored or read, and so needs no first look."""
    if has_ended(run.status):
        return await for_run(node, run.tenant, run.id, 0)
    # A 503 now would tell the client that its run was not stored.
    with suppress(Unavailable):
        if seconds:
            return await _wait(
                node, run.id, seconds, partial(_look_at_run, run.tenant, run.id), is_known=True
            )
    return documents.snapshot_of(run)


async def for_sweep(node: Node, tenant: str, sweep_id: str, seconds: float) -> Snapshot:
    def look(connection: Connection, is_last: bool) -> Snapshot | None:
        owned.require(connection, tables.sweeps, tenant, sweep_id)
        if is_last or not sweeps.is_unfinished(connection, sweep_id):
            return documents.sweep_snapshot(connection, tenant, sweep_id)
        return None

    return await _wait(node, sweep_id, seconds, look)


def _look_at_run(tenant: str, run_id: str, connection: Connection, is_last: bool) -> Snapshot | None:
    run = owned.require(connection, tables.runs, tenant, run_id)
    return documents.run_snapshot(connection, run) if is_last or has_ended(run.status) else None


async def _wait(
    node: Node,
    run_or_sweep_id: str,
    seconds: float,
    look: Callable[[Connection, bool], Snapshot | None],
    *,
    is_known: bool = False,
) -> Snapshot:
    """What `look` finds. It is told when the time is up. `is_known`: the tenant is known to own the id."""
    deadline = time.monotonic() + seconds
    with node.endings.watching(run_or_sweep_id) as news:
        while True:
            if is_known:
                await pause(news, min(node.seconds_left(deadline), _SECONDS_BETWEEN_POLLS))
                if news.snapshot:
                    return news.snapshot
            is_last = node.seconds_left(deadline) <= 0
            try:
                if found := await asyncio.to_thread(node.database.read, look, is_last):
                    return found
            except Unavailable:
                if is_last or not is_known:
                    raise
            is_known = True
