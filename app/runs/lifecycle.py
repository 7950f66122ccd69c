"""Every change in the state of a run. Each method is the body of one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app import __version__
from app.logs import log
from app.runs.endings import Ending
from app.runs.queue import Queue
from app.runs.solving import Failed, Solved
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


@dataclass(frozen=True)
class Order:
    """Who asks for a run or a sweep, and on what terms."""

    tenant: str
    time_limit: float
    label: str | None
    callback_url: str | None


class Lifecycle:
    def __init__(self, queue: Queue, most_unfinished: int) -> None:
        self._queue = queue
        self._most_unfinished = most_unfinished

    def accept(
        self,
        connection: Connection,
        order: Order,
        model: str,
        specs: Sequence[Admitted],
        sweep_id: str | None = None,
    ) -> Sequence[Record]:
        run_ids = [new_id() for _ in specs]
        blobs.put(connection, "spec", zip(run_ids, (admitted.spec for admitted in specs), strict=True))
        lock(connection, f"tenant {order.tenant}")
        unfinished, turn = runs.line(connection, order.tenant, for_sweep=sweep_id is not None)
        if unfinished + len(specs) > self._most_unfinished:
            raise QuotaExceeded(
                f"You have {unfinished:,} unfinished runs, and {len(specs):,} more would pass the limit of "
                f"{self._most_unfinished:,}. Wait for some to end, or cancel them."
            )
        turns = {run_id: turn + position for position, run_id in enumerate(run_ids)}
        job_ids = self._queue.enqueue(connection, turns)
        shared = {**vars(order), "model": model, "status": "queued", "attempts": 0, "created_at": now()}
        rows = [
            {
                **shared,
                "id": run_id,
                "turn": turns[run_id],
                "job_id": job_ids[position],
                "input_warnings": specs[position].warnings or None,
                "sweep_id": sweep_id,
                "sweep_position": position if sweep_id else None,
            }
            for position, run_id in enumerate(run_ids)
        ]
        return runs.add(connection, rows)

    def end(self, connection: Connection, run: Record, outcome: Solved | Failed) -> None:
        """Store an attempt's outcome, unless the run was cancelled, deleted or taken over meanwhile."""
        solver = {"version": __version__, "seconds": outcome.seconds}
        if isinstance(outcome, Failed):
            error = {"code": outcome.code, "detail": outcome.detail}
            self._close(connection, run, status="failed", solver=solver, error=error)
        elif self._close(connection, run, status="succeeded", solver=solver):
            blobs.put(connection, "result", [(run.id, outcome.result)])
            if outcome.collected:
                blobs.put(connection, "collected", [(run.id, outcome.collected)])

    def recover(self, connection: Connection, run: Record) -> None:
        """Deal with a run whose worker is gone: queue it again, or fail it after the last attempt."""
        if run.status == "queued":
            self._offer(connection, run)
        elif run.attempts < MOST_ATTEMPTS:
            self._requeue(connection, run, run.attempts)
        else:
            detail = (
                f"Each of {MOST_ATTEMPTS} workers died while solving this run. Post it again, or a smaller "
                "spec; if it fails alike, give the run's id to the operator."
            )
            self._close(connection, run, status="failed", error={"code": "worker_lost", "detail": detail})

    def give_back(self, connection: Connection, run: Record) -> None:
        """Queue a run again because its node is stopping, which does not count as an attempt."""
        self._requeue(connection, run, run.attempts - 1)

    def cancel(self, connection: Connection, tenant: str, run_id: str) -> None:
        owned.require(connection, tables.runs, tenant, run_id)
        self._announce(connection, runs.cancel(connection, id=run_id))

    def cancel_sweep(self, connection: Connection, tenant: str, sweep_id: str) -> None:
        owned.require(connection, tables.sweeps, tenant, sweep_id)
        lock(connection, f"sweep {sweep_id}")
        if cancelled := runs.cancel(connection, sweep_id=sweep_id):
            sweeps.mark_cancelled(connection, sweep_id)
            self._announce(connection, cancelled)

    def delete(self, connection: Connection, tenant: str, run_id: str) -> None:
        self.cancel(connection, tenant, run_id)
        owned.remove(connection, tables.runs, [run_id])

    def delete_sweep(self, connection: Connection, tenant: str, sweep_id: str) -> None:
        self.cancel_sweep(connection, tenant, sweep_id)
        owned.remove(connection, tables.runs, [point.id for point in sweeps.points(connection, sweep_id)])
        owned.remove(connection, tables.sweeps, [sweep_id])

    def _requeue(self, connection: Connection, run: Record, attempts: int) -> None:
        values = {"status": "queued", "attempts": attempts, "started_at": None, "progress": None}
        if runs.change_held(connection, run, **values):
            self._offer(connection, run)
            after_commit(connection, lambda: log("run requeued", run_id=run.id, attempts=attempts))

    def _offer(self, connection: Connection, run: Record) -> None:
        runs.set_job(connection, run.id, self._queue.enqueue(connection, {run.id: run.turn})[0])

    def _close(self, connection: Connection, run: Record, **values: Any) -> bool:
        ended = runs.change_held(connection, run, finished_at=now(), **values)
        if ended:
            self._announce(connection, [ended])
        return ended is not None

    def _announce(self, connection: Connection, ended: Sequence[Record]) -> None:
        endings = [_ending(run) for run in ended]
        if endings:
            callbacks.add(connection, [ending.run_id for ending in endings if ending.has_callback])
            self._queue.announce(connection, endings)
            after_commit(connection, lambda: _log_all(endings))


def _ending(run: Record) -> Ending:
    outcome = run.error["code"] if run.error else run.status
    seconds = run.solver and run.solver["seconds"]
    return Ending(run.id, run.sweep_id, run.model, outcome, seconds, run.callback_url is not None)


def _log_all(endings: Sequence[Ending]) -> None:
    for run_id, sweep_id, model, outcome, seconds, _ in endings:
        log("run ended", run_id=run_id, sweep_id=sweep_id, model=model, outcome=outcome, seconds=seconds)
