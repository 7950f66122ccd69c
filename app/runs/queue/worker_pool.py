"""A node's workers. Each takes a run that it has started through to its stored end."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import TypeVar

from sqlalchemy import Connection

from app.logs import log
from app.runs.processes import solving
from app.runs.processes.solving import Failed, Job, Solved
from app.runs.processes.warm_process import ProcessLost, Report, WarmProcess, Withdrawn
from app.runs.queue.lifecycle import Lifecycle
from app.settings import MB, Settings
from app.store import blobs, runs, sweeps
from app.store.database import Database, Unavailable
from app.store.tables import Record

Found = TypeVar("Found")
_Change = Callable[[Connection], None]
_SECONDS_BETWEEN_LOOKS = 0.15


class WorkerPool:
    """The worker processes of one node, and a thread to attend each."""

    def __init__(self, size: int, settings: Settings, database: Database, lifecycle: Lifecycle) -> None:
        self.database = database
        self.lifecycle = lifecycle
        self._settings = settings
        self.processes = [
            WarmProcess("worker", partial(solving.load_all, n), settings.max_memory_mb * MB)
            for n in range(size)
        ]
        self.threads = ThreadPoolExecutor(size + 1, "worker")
        # Once set, no run is started. Once `_abandoning` is too, those under way are given back.
        self.stopping = threading.Event()
        self._abandoning = threading.Event()

    async def wait_until_ready(self) -> None:
        for process in self.processes:
            await asyncio.to_thread(process.wait_until_ready)

    def abandon(self) -> None:
        self.stopping.set()
        self._abandoning.set()
        for process in self.processes:
            process.close()
        self.threads.shutdown()

    def retry_until_available(self, action: Callable[[], Found]) -> Found:
        """Repeat an action until the database is back. Raises Unavailable only when the node gives up."""
        while True:
            try:
                return action()
            except Unavailable as error:
                log("waiting for the database", logging.WARNING, cause=str(error))
                if self._abandoning.wait(1):
                    raise

    def attempt(self, process: WarmProcess, run: Record, spec: bytes | None = None) -> None:
        """Solve a started run and store what became of it."""
        change = self._solve(process, run, spec)
        # If the node stops first, the run is still marked as running, and is recovered as a dead worker's.
        with suppress(Unavailable):
            self._store(run, change)

    def _solve(self, process: WarmProcess, run: Record, spec: bytes | None) -> _Change:
        """The change that the attempt calls for: to end the run, or to queue it again."""
        try:
            outcome = self._outcome(process, run, spec)
        except (Withdrawn, Unavailable):
            return partial(self.lifecycle.give_back, run=run)
        except ProcessLost:
            is_own_doing = self._abandoning.is_set()
            return partial(self.lifecycle.give_back if is_own_doing else self.lifecycle.recover, run=run)
        if isinstance(outcome, Failed) and outcome.trace:
            log("solver fault", logging.ERROR, run_id=run.id, traceback=outcome.trace)
        return partial(self.lifecycle.end, run=run, outcome=outcome)

    def _store(self, run: Record, change: _Change) -> None:
        """A change that the database rejects fails the run, which would otherwise never end."""
        try:
            self.retry_until_available(lambda: self.database.write(change))
        except Unavailable:
            raise
        except Exception as error:
            log("an outcome could not be stored", logging.ERROR, error=error, run_id=run.id)
            failure = solving.fault(error, 0)
            self.retry_until_available(lambda: self.database.write(self.lifecycle.end, run, failure))

    def _outcome(self, process: WarmProcess, run: Record, spec: bytes | None) -> Solved | Failed:
        if spec is None:
            job = self.retry_until_available(lambda: self.database.read(_job, run))
        else:
            job = Job(run.model, [spec], run.time_limit, run.input_warnings or [], None)
        if not job.spec:
            raise Withdrawn  # The run was deleted as it started.
        return solving.solve_in(process, job, _Watch(self.database, run), self._settings.max_memory_mb)


def _job(connection: Connection, run: Record) -> Job:
    collect = sweeps.collect_pointers(connection, run.sweep_id) if run.sweep_id else None
    spec = blobs.pieces(connection, "spec", run.id)
    return Job(run.model, spec, run.time_limit, run.input_warnings or [], collect)


class _Watch:
    """Publishes a run's progress, and notices when this attempt no longer holds the run."""

    def __init__(self, database: Database, run: Record) -> None:
        self._database = database
        self._run = run
        self._unpublished: Report | None = None
        self._looked = time.monotonic()

    def __call__(self, report: Report | None) -> bool:
        self._unpublished = report or self._unpublished
        if time.monotonic() - self._looked < _SECONDS_BETWEEN_LOOKS:
            return True
        report, self._unpublished = self._unpublished, None
        try:
            if report is None:
                return self._database.read(runs.is_held, self._run)
            progress = {"fraction": report[0], "message": report[1]}
            return self._database.write(runs.change_held, self._run, progress=progress) is not None
        except Unavailable:
            return True
        finally:
            self._looked = time.monotonic()
