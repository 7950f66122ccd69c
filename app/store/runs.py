"""The state of runs. Every change names the state that it expects, so a late writer changes nothing."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Update, bindparam, func, or_, select, update

from app.store import direct, returning
from app.store.tables import Record, now, runs

UNFINISHED = or_(runs.c.status == "queued", runs.c.status == "running")
_QUEUED = runs.c.status == "queued"
_OF_TENANT = runs.c.tenant == bindparam("tenant")
# The attempt's number fences off a worker that stalled and was replaced.
_HELD = (runs.c.id == bindparam("run_id"), runs.c.status == "running", runs.c.attempts == bindparam("held"))
_COUNT_UNFINISHED = select(func.count()).where(_OF_TENANT, UNFINISHED)


class Line(NamedTuple):
    unfinished: int
    next_turn: int


def _line_query(lane: ColumnElement[bool]) -> Any:
    own_last = select(func.max(runs.c.turn) + 1).where(_OF_TENANT, _QUEUED, lane).scalar_subquery()
    front = select(func.min(runs.c.turn)).where(_QUEUED).scalar_subquery()
    return select(_COUNT_UNFINISHED.scalar_subquery(), func.coalesce(own_last, front, 0))


_LINE = {False: _line_query(runs.c.sweep_id.is_(None)), True: _line_query(runs.c.sweep_id.is_not(None))}
_START = update(runs).values(status="running", attempts=runs.c.attempts + 1)
_FRONT = select(runs.c.id).where(_QUEUED).order_by(runs.c.turn, runs.c.id).limit(1)
_START_NEXT = _START.where(runs.c.id == _FRONT.scalar_subquery())
_START_JOB = _START.where(runs.c.id == bindparam("run_id"), runs.c.job_id == bindparam("job"), _QUEUED)
_CHANGE_HELD = update(runs).where(*_HELD)
_CANCEL = {
    name: update(runs).where(runs.c[name] == bindparam("named"), UNFINISHED).values(status="cancelled")
    for name in ("id", "sweep_id")
}
_IS_HELD = select(runs.c.id).where(*_HELD)


def line(connection: Connection, tenant: str, *, for_sweep: bool) -> Line:
    """Where a tenant's next run stands. Runs start in order of turn.

    A run goes one turn behind the tenant's last, or to the front if the tenant has none waiting, so
    tenants alternate however long one's backlog is. Sweeps have a lane of their own.
    """
    return Line(*direct.execute(connection, _LINE[for_sweep], {"tenant": tenant})[0])


def count_unfinished(connection: Connection, tenant: str) -> int:
    return int(direct.execute(connection, _COUNT_UNFINISHED, {"tenant": tenant})[0][0])


def add(connection: Connection, rows: Sequence[dict[str, Any]]) -> Sequence[Record]:
    return returning.inserted(connection, runs, rows)


def get(connection: Connection, run_id: str) -> Record | None:
    return connection.execute(select(runs).filter_by(id=run_id)).first()


def start_next(connection: Connection) -> Record | None:
    return _change_one(connection, _START_NEXT, {"started_at": now()})


def start_job(connection: Connection, run_id: str, job_id: int) -> Record | None:
    """Start the run if it still belongs to this job."""
    return _change_one(connection, _START_JOB, {"run_id": run_id, "job": job_id, "started_at": now()})


def is_held(connection: Connection, run: Record) -> bool:
    return direct.first(connection, _IS_HELD, {"run_id": run.id, "held": run.attempts}) is not None


def change_held(connection: Connection, run: Record, /, **values: Any) -> Record | None:
    """Change a run on behalf of the attempt that `run` records, unless it has lost the run."""
    return _change_one(connection, _CHANGE_HELD, {"run_id": run.id, "held": run.attempts, **values})


def set_job(connection: Connection, run_id: str, job_id: int | None) -> None:
    connection.execute(update(runs).filter_by(id=run_id).values(job_id=job_id))


def cancel(connection: Connection, by: Literal["id", "sweep_id"], named: str) -> Sequence[Record]:
    return returning.updated(connection, _CANCEL[by], {"named": named, "finished_at": now()})


def running(connection: Connection) -> Sequence[Record]:
    return connection.execute(select(runs).filter_by(status="running")).all()


def backlog(connection: Connection) -> dict[str, tuple[int, datetime]]:
    """For `queued` and `running`: how many runs, and when the oldest was accepted."""
    query = select(runs.c.status, func.count(), func.min(runs.c.created_at)).where(UNFINISHED)
    return {status: (count, oldest) for status, count, oldest in connection.execute(query.group_by("status"))}


def _change_one(connection: Connection, change: Update, values: dict[str, Any]) -> Record | None:
    return next(iter(returning.updated(connection, change, values)), None)
