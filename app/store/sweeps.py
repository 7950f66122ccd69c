"""Sweeps. Each point is an ordinary run that carries the sweep's id and its own position."""

from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import Connection, func, select, update

from app.store.owned import in_batches
from app.store.runs import UNFINISHED
from app.store.tables import Record, blobs, runs, sweeps


def collect_pointers(connection: Connection, sweep_id: str) -> list[str]:
    return connection.scalar(select(sweeps.c.collect).filter_by(id=sweep_id)) or []


def is_unfinished(connection: Connection, sweep_id: str) -> bool:
    query = select(runs.c.id).where(runs.c.sweep_id == sweep_id, UNFINISHED).limit(1)
    return connection.scalar(query) is not None


def status_counts(connection: Connection, sweep_ids: Sequence[str]) -> dict[str, dict[str, int]]:
    query = select(runs.c.sweep_id, runs.c.status, func.count()).group_by(runs.c.sweep_id, runs.c.status)
    counts: dict[str, dict[str, int]] = defaultdict(dict)
    for some in in_batches(sweep_ids):
        for sweep_id, status, count in connection.execute(query.where(runs.c.sweep_id.in_(some))):
            counts[sweep_id][status] = count
    return counts


def points(connection: Connection, sweep_id: str) -> Sequence[Record]:
    query = select(runs.c.id, runs.c.sweep_position, runs.c.status, runs.c.error)
    return connection.execute(query.where(runs.c.sweep_id == sweep_id)).all()


def input_warnings(connection: Connection, sweep_id: str) -> Sequence[list[dict[str, str]] | None]:
    query = select(runs.c.input_warnings).where(runs.c.sweep_id == sweep_id).order_by(runs.c.sweep_position)
    return connection.scalars(query).all()


def collected(connection: Connection, sweep_id: str) -> dict[str, list[bytes]]:
    """By run id, the JSON that each point picked from its result."""
    query = select(blobs.c.owner_id, blobs.c.data).join(runs, runs.c.id == blobs.c.owner_id)
    query = query.where(runs.c.sweep_id == sweep_id, blobs.c.kind == "collected").order_by(blobs.c.position)
    found = defaultdict(list)
    for run_id, piece in connection.execute(query):
        found[run_id].append(piece)
    return found


def mark_cancelled(connection: Connection, sweep_id: str) -> None:
    connection.execute(update(sweeps).filter_by(id=sweep_id).values(cancelled=True))
