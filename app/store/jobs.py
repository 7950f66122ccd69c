"""Procrastinate's jobs and workers, through the functions of its schema. Postgres only.

They are called on our own connections, so that a job changes in the same transaction as its run.
"""

from collections.abc import Collection, Sequence
from datetime import timedelta

from sqlalchemy import (
    ColumnElement,
    Connection,
    and_,
    column,
    delete,
    exists,
    func,
    or_,
    select,
    table,
    text,
    update,
)

from app.store import direct
from app.store.runs import UNFINISHED
from app.store.tables import Record, runs

ENDINGS_CHANNEL = "nashgrid_endings"
JOBS_CHANNEL = "procrastinate_queue_v1#solve"
_jobs = table("procrastinate_jobs", column("id"), column("status"), column("worker_id"))
_workers = table("procrastinate_workers", column("id"), column("last_heartbeat"))
_WAITS, _WORKS = _jobs.c.status == text("'todo'"), _jobs.c.status == text("'doing'")
_DEFER = text(
    "SELECT unnest(procrastinate_defer_jobs_v1(ARRAY("
    "SELECT CAST(('solve', 'solve', -turn, NULL, NULL, jsonb_build_object('run_id', run_id), NULL) "
    "AS procrastinate_job_to_defer_v1) "
    "FROM unnest(CAST(:run_ids AS text[]), CAST(:turns AS integer[])) AS new (run_id, turn))))"
).columns(column("id"))
_FETCH = text(
    "SELECT id, args ->> 'run_id' FROM procrastinate_fetch_job_v2('{solve}', :worker) WHERE id IS NOT NULL"
).columns(column("id"), column("run_id"))
_ADD_HELD = text(
    "INSERT INTO procrastinate_jobs (queue_name, task_name, args, status, worker_id) "
    "VALUES ('solve', 'solve', jsonb_build_object('run_id', CAST(:run_id AS text)), 'doing', :worker) "
    "RETURNING id"
).columns(column("id"))
_NOTIFY = text(
    f"SELECT pg_notify('{ENDINGS_CHANNEL}', message) FROM unnest(CAST(:messages AS text[])) AS message"
)


def defer(connection: Connection, turns: dict[str, int]) -> list[int]:
    """A waiting job for each run, in order."""
    return [
        job.id
        for job in direct.execute(connection, _DEFER, {"run_ids": [*turns], "turns": [*turns.values()]})
    ]


def fetch(connection: Connection, worker_id: int) -> Record | None:
    """Take the first waiting job: its `id` and `run_id`."""
    return direct.first(connection, _FETCH, {"worker": worker_id})


def add_held(connection: Connection, worker_id: int, run_id: str) -> int:
    return int(direct.execute(connection, _ADD_HELD, {"worker": worker_id, "run_id": run_id})[0].id)


def taken_by(connection: Connection, worker_id: int) -> set[int]:
    return set(connection.scalars(select(_jobs.c.id).where(_WORKS, _jobs.c.worker_id == worker_id)))


def remove(connection: Connection, job_ids: Collection[int]) -> None:
    if job_ids:
        statement = text("DELETE FROM procrastinate_jobs WHERE id = ANY(CAST(:ids AS bigint[]))")
        connection.execute(statement, {"ids": [*job_ids]})


def count_waiting(connection: Connection, most: int) -> int:
    return len(connection.execute(select(_jobs.c.id).where(_WAITS).limit(most)).all())


def beat(connection: Connection, worker_id: int | None) -> int:
    """Show that a node is alive. Returns its id, which is new if it has none or that is gone."""
    if worker_id is not None:
        change = update(_workers).where(_workers.c.id == worker_id).values(last_heartbeat=func.now())
        if connection.execute(change).rowcount:
            return worker_id
    connection.execute(delete(_workers).where(~_beats(timedelta(days=1))))
    return int(connection.execute(select(func.procrastinate_register_worker_v1())).scalar_one())


def unregister(connection: Connection, worker_id: int) -> None:
    connection.execute(delete(_workers).where(_workers.c.id == worker_id))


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
    direct.execute(connection, _NOTIFY, {"messages": list(messages)})
