"""What Procrastinate's tables say about runs and workers. Postgres only."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import ColumnElement, Connection, and_, column, delete, exists, func, or_, select, table, text

from app.store.runs import UNFINISHED
from app.store.tables import Record, runs

CHANNEL = "nashgrid_endings"
_jobs = table("procrastinate_jobs", column("id"), column("status"), column("worker_id"))
_workers = table("procrastinate_workers", column("id"), column("last_heartbeat"))
_WAITS, _WORKS = _jobs.c.status == text("'todo'"), _jobs.c.status == text("'doing'")


def _beats(stall: timedelta) -> ColumnElement[bool]:
    return _workers.c.last_heartbeat > func.now() - stall


def _is_alive(stall: timedelta) -> ColumnElement[bool]:
    has_worker = _jobs.c.worker_id.in_(select(_workers.c.id).where(_beats(stall)))
    return or_(_WAITS, and_(_WORKS, _jobs.c.worker_id.is_not(None), has_worker))


def has_worker(connection: Connection, stall: timedelta) -> bool:
    return bool(connection.scalar(select(exists().where(_beats(stall)))))


def abandoned(connection: Connection, stall: timedelta) -> Sequence[Record]:
    """Unfinished runs whose job is gone, or is held by a worker that has stopped beating."""
    has_job = exists().where(_jobs.c.id == runs.c.job_id, _is_alive(stall))
    # After a restart every heartbeat is old, through no fault of the workers.
    is_settled = func.pg_postmaster_start_time() < func.now() - stall
    return connection.execute(select(runs).where(UNFINISHED, ~has_job, is_settled).limit(500)).all()


def seize(connection: Connection, run: Record) -> Record | None:
    """Lock an abandoned run and drop its job, unless it has moved on or another node has it."""
    query = select(runs).where(runs.c.id == run.id, runs.c.job_id == run.job_id, UNFINISHED)
    seized = connection.execute(query.with_for_update(skip_locked=True)).first()
    if seized:
        connection.execute(delete(_jobs).where(_jobs.c.id == run.job_id))
    return seized


def drop_dead(connection: Connection, stall: timedelta) -> None:
    """Remove the jobs of workers that died after ending their run."""
    is_needed = exists().where(runs.c.job_id == _jobs.c.id, UNFINISHED)
    connection.execute(delete(_jobs).where(_WORKS, ~_is_alive(stall), ~is_needed))


def notify(connection: Connection, messages: Sequence[str]) -> None:
    statement = text("SELECT pg_notify(:channel, message) FROM unnest(CAST(:messages AS text[])) AS message")
    connection.execute(statement, {"channel": CHANNEL, "messages": list(messages)})
