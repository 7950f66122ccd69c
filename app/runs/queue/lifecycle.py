"""Every change in the state of a run. Each method is the body of one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app import __version__
from app.language import say
from app.logs import log
from app.runs.events import Ending, Endings, Standing
from app.runs.processes.solving import Failed, Solved
from app.runs.queue.dispatch import Dispatch
from app.runs.results.outline import Written
from app.store import blobs, callbacks, owned, runs, sweeps, tables
from app.store.database import after_commit, lock
from app.store.tables import Record, new_id, now

MOST_ATTEMPTS = 3


class QuotaExceeded(Exception):
    """The tenant has as many unfinished runs as it may."""


class Admitted(NamedTuple):
    """A spec that has been checked, with its references resolved."""

    spec: bytes
    warnings: list[dict[str, str]]
    # Where its numbers came from, as JSON. Empty if it refers to no dataset.
    sources: bytes = b""


@dataclass(frozen=True)
class Terms:
    """Who asks for a run or a sweep, and on what terms."""

    tenant: str
    time_limit: float
    label: str | None
    callback_url: str | None


class Lifecycle:
    def __init__(self, queue: Dispatch, endings: Endings, most_unfinished: int) -> None:
        self._queue = queue
        self._endings = endings
        self._most_unfinished = most_unfinished

    def accept_run(self, connection: Connection, terms: Terms, model: str, admitted: Admitted) -> Record:
        row = _new_row(terms, model, admitted)
        _put_inputs(connection, row["id"], admitted)
        line = self._join_line(connection, terms.tenant, 1, for_sweep=False)
        return self._enqueue(connection, [row], line.next_turn)[0]

    def accept_started(
        self,
        connection: Connection,
        terms: Terms,
        model: str,
        admitted: Admitted,
        started_at: datetime,
        outcome: Solved | Failed | None,
    ) -> Record:
        """A run that the calling thread's worker is solving, or has solved since `require_room`."""
        row = _new_row(terms, model, admitted)
        row.update(status="running", attempts=1, turn=0, created_at=started_at, started_at=started_at)
        _put_inputs(connection, row["id"], admitted)
        if outcome is None:
            self._join_line(connection, terms.tenant, 1, for_sweep=False)
            return runs.add(connection, [row | {"job_id": self._queue.hold(connection, row["id"])}])[0]
        (run,) = runs.add(connection, [row | _ended_as(outcome) | {"finished_at": now()}])
        _put_outputs(connection, run.id, outcome)
        self._announce(connection, [run])
        return run

    def require_room(self, connection: Connection, tenant: str) -> None:
        """Only a read, for a run that will be stored as ended, and so never counts as unfinished."""
        self._require_room(runs.count_unfinished(connection, tenant), 1)

    def accept_points(
        self, connection: Connection, terms: Terms, sweep: Record, points: Sequence[Admitted]
    ) -> None:
        rows = [_new_row(terms, sweep.model, point) for point in points]
        for position, (row, point) in enumerate(zip(rows, points, strict=True)):
            row.update(sweep_id=sweep.id, sweep_position=position)
            _put_inputs(connection, row["id"], point)
        line = self._join_line(connection, terms.tenant, len(rows), for_sweep=True)
        self._enqueue(connection, rows, line.next_turn)

    def end(self, connection: Connection, run: Record, outcome: Solved | Failed) -> None:
        """Store an attempt's outcome, unless the run was cancelled, deleted or taken over meanwhile."""
        result = outcome.result if isinstance(outcome, Solved) else None
        if self._close(connection, run, result, **_ended_as(outcome)):
            _put_outputs(connection, run.id, outcome)

    def recover(self, connection: Connection, run: Record) -> None:
        """Deal with a run whose worker is gone: queue it again, or fail it after the last attempt."""
        if run.status == "queued":
            self._offer(connection, run)
        elif run.attempts < MOST_ATTEMPTS:
            self._requeue(connection, run, run.attempts)
        else:
            detail = say(
                "Each of {attempts} workers died while solving this run. Post it again, or a smaller "
                "spec; if it fails alike, give the run's id to the operator.",
                attempts=MOST_ATTEMPTS,
            )
            self._close(connection, run, status="failed", error={"code": "worker_lost", "detail": detail})

    def give_back(self, connection: Connection, run: Record) -> None:
        """Queue a run again because its node is stopping, which does not count as an attempt."""
        self._requeue(connection, run, run.attempts - 1)

    def cancel(self, connection: Connection, tenant: str, run_id: str) -> None:
        owned.require(connection, tables.runs, tenant, run_id)
        self._announce(connection, runs.cancel(connection, "id", run_id))

    def cancel_sweep(self, connection: Connection, tenant: str, sweep_id: str) -> None:
        owned.require(connection, tables.sweeps, tenant, sweep_id)
        lock(connection, f"sweep {sweep_id}")
        if cancelled := runs.cancel(connection, "sweep_id", sweep_id):
            sweeps.mark_cancelled(connection, sweep_id)
            self._announce(connection, cancelled)

    def delete(self, connection: Connection, tenant: str, run_id: str) -> None:
        self.cancel(connection, tenant, run_id)
        owned.remove(connection, tables.runs, [run_id])

    def delete_sweep(self, connection: Connection, tenant: str, sweep_id: str) -> None:
        self.cancel_sweep(connection, tenant, sweep_id)
        owned.remove(connection, tables.runs, [point.id for point in sweeps.points(connection, sweep_id)])
        owned.remove(connection, tables.sweeps, [sweep_id])

    def _join_line(self, connection: Connection, tenant: str, count: int, *, for_sweep: bool) -> runs.Line:
        """Holds up the tenant's other submissions until the commit, so large specs are stored before it."""
        lock(connection, f"tenant {tenant}")
        line = runs.line(connection, tenant, for_sweep=for_sweep)
        self._require_room(line.unfinished, count)
        return line

    def _require_room(self, unfinished: int, count: int) -> None:
        if unfinished + count > self._most_unfinished:
            raise QuotaExceeded(
                say(
                    "You have {unfinished:,} unfinished runs, and {count:,} more would pass the limit of "
                    "{limit:,}. Wait for some to end, or cancel them.",
                    unfinished=unfinished,
                    count=count,
                    limit=self._most_unfinished,
                )
            )

    def _enqueue(
        self, connection: Connection, rows: list[dict[str, Any]], first_turn: int
    ) -> Sequence[Record]:
        turns = {row["id"]: turn for turn, row in enumerate(rows, first_turn)}
        job_ids = self._queue.enqueue(connection, turns)
        placed = zip(rows, turns.values(), job_ids, strict=True)
        return runs.add(connection, [row | {"turn": turn, "job_id": job_id} for row, turn, job_id in placed])

    def _requeue(self, connection: Connection, run: Record, attempts: int) -> None:
        values = {"status": "queued", "attempts": attempts, "started_at": None, "progress": None}
        if runs.change_held(connection, run, **values):
            self._offer(connection, run)
            after_commit(connection, lambda: log("run requeued", run_id=run.id, attempts=attempts))

    def _offer(self, connection: Connection, run: Record) -> None:
        runs.set_job(connection, run.id, self._queue.enqueue(connection, {run.id: run.turn})[0])

    def _close(
        self, connection: Connection, run: Record, result: Written | None = None, **values: Any
    ) -> bool:
        ended = runs.change_held(connection, run, finished_at=now(), **values)
        if ended:
            after_commit(connection, lambda: self._endings.hand_over(Standing(ended, result)))
            self._announce(connection, [ended])
        return ended is not None

    def _announce(self, connection: Connection, ended: Sequence[Record]) -> None:
        endings = [_ending(run) for run in ended]
        if endings:
            if called_back := [run.id for run in ended if run.callback_url is not None]:
                callbacks.add(connection, called_back)
                after_commit(connection, self._endings.tell_courier)
            self._queue.announce(connection, endings)
            after_commit(connection, lambda: _log_all(endings))


def _new_row(terms: Terms, model: str, admitted: Admitted) -> dict[str, Any]:
    state = {"id": new_id(), "created_at": now(), "status": "queued", "attempts": 0}
    return {**vars(terms), **state, "model": model, "input_warnings": admitted.warnings or None}


def _ended_as(outcome: Solved | Failed) -> dict[str, Any]:
    solver = {"version": __version__, "seconds": outcome.seconds}
    if isinstance(outcome, Failed):
        return {
            "status": "failed",
            "solver": solver,
            "error": {"code": outcome.code, "detail": outcome.detail},
        }
    # The headline is kept in the run's row, so that a listing reads no result.
    return {"status": "succeeded", "solver": {**solver, "headline": outcome.headline}}


def _put_inputs(connection: Connection, run_id: str, admitted: Admitted) -> None:
    blobs.put(connection, "spec", run_id, admitted.spec)
    blobs.put(connection, "sources", run_id, admitted.sources)


def _put_outputs(connection: Connection, run_id: str, outcome: Solved | Failed) -> None:
    if isinstance(outcome, Solved):
        blobs.put(connection, "result", run_id, outcome.result.text)
        blobs.put(connection, "outline", run_id, outcome.result.outline)
        blobs.put(connection, "collected", run_id, outcome.collected or b"")


def _ending(run: Record) -> Ending:
    outcome = run.error["code"] if run.error else run.status
    seconds = run.solver and run.solver["seconds"]
    return Ending(run.id, run.sweep_id, run.model, outcome, seconds)


def _log_all(endings: Sequence[Ending]) -> None:
    for run_id, sweep_id, model, outcome, seconds in endings:
        log("run ended", run_id=run_id, sweep_id=sweep_id, model=model, outcome=outcome, seconds=seconds)
