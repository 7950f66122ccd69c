"""Reads a run or a sweep once it has ended, or as it stands when the time is up."""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection

from app.runs import documents, specs
from app.runs.documents import Snapshot, has_ended
from app.runs.events import Standing, pause
from app.runs.node import Node
from app.runs.results import fields
from app.runs.results.reading import StoredResult, TooLongToScan
from app.schemas.pointers import Wanted
from app.store import owned, sweeps, tables
from app.store.database import Unavailable
from app.store.tables import Record

Found = TypeVar("Found")
_SECONDS_BETWEEN_POLLS = 1
# Finding fields in more of a result than this would hold up the event loop, so a helper does it.
_LIGHT_BYTES = 256 * 1024


async def for_run(node: Node, tenant: str, run_id: str, seconds: float, named: str | None = None) -> Snapshot:
    """`named` is the request's `fields`. It is judged before any waiting, and raises UnknownField."""
    wanted = None
    if named is not None:
        run = await node.database.glance(owned.require, tables.runs, tenant, run_id)
        wanted = fields.wanted_of(run.model, named)
    found = await _wait(node, run_id, seconds, partial(_look_at_run, tenant, run_id, wanted))
    return await _snapshot(node, found, wanted)


async def for_accepted_run(node: Node, accepted: Standing, seconds: float, wanted: Wanted | None) -> Snapshot:
    """For a run that has just been stored or read, and so needs no first look."""
    run = accepted.run
    if has_ended(run.status):
        return await _snapshot(node, accepted, wanted)
    # A 503 now would tell the client that its run was not stored.
    with suppress(Unavailable):
        if seconds:
            look = partial(_look_at_run, run.tenant, run.id, wanted)
            return await _snapshot(node, await _wait(node, run.id, seconds, look, is_known=True), wanted)
    return documents.snapshot_of(run)


async def for_sweep(node: Node, tenant: str, sweep_id: str, seconds: float) -> Snapshot:
    def look(connection: Connection, is_last: bool) -> Snapshot | None:
        owned.require(connection, tables.sweeps, tenant, sweep_id)
        if is_last or not sweeps.is_unfinished(connection, sweep_id):
            return documents.sweep_snapshot(connection, tenant, sweep_id)
        return None

    return await _snapshot(node, await _wait(node, sweep_id, seconds, look), None)


def _look_at_run(
    tenant: str, run_id: str, wanted: Wanted | None, connection: Connection, is_last: bool
) -> Snapshot | Standing | None:
    run = owned.require(connection, tables.runs, tenant, run_id)
    if not (is_last or has_ended(run.status)):
        return None
    return documents.run_snapshot(connection, run) if wanted is None else Standing(run)


async def _snapshot(node: Node, found: Snapshot | Standing, wanted: Wanted | None) -> Snapshot:
    if isinstance(found, Snapshot):
        return found
    run, result = found
    if run.status != "succeeded":
        return documents.snapshot_of(run)
    if wanted is not None:
        return documents.snapshot_of(run, [await _selected(node, found, wanted)])
    if result and not specs.is_packed(result.text):
        return documents.snapshot_of(run, [result.text])
    return await asyncio.to_thread(node.database.read, documents.run_snapshot, run)


async def _selected(node: Node, ended: Standing, wanted: Wanted) -> bytes:
    run: Record = ended.run
    with suppress(TooLongToScan):
        if ended.result:
            return StoredResult.in_memory(ended.result, _LIGHT_BYTES).select(wanted)
        return await asyncio.to_thread(node.database.read, fields.select, run.id, wanted, _LIGHT_BYTES)
    return await node.helpers.run(run.tenant, fields.select_in_helper, run.id, wanted)


async def _wait(
    node: Node,
    run_or_sweep_id: str,
    seconds: float,
    look: Callable[[Connection, bool], Found | None],
    *,
    is_known: bool = False,
) -> Found | Standing:
    """What `look` finds. It is told when the time is up. `is_known`: the tenant is known to own the id."""
    deadline = time.monotonic() + seconds
    with node.endings.watching(run_or_sweep_id) as news:
        while True:
            if is_known:
                await pause(news, min(node.seconds_left(deadline), _SECONDS_BETWEEN_POLLS))
                if news.ended:
                    return news.ended
            is_last = node.seconds_left(deadline) <= 0
            try:
                if found := await asyncio.to_thread(node.database.read, look, is_last):
                    return found
            except Unavailable:
                if is_last or not is_known:
                    raise
            is_known = True
