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
from app.runs.processes.machine import usable_cores
from app.runs.processes.solving import Failed, Job, Solved
from app.runs.processes.warm_process import ProcessLost, Report, WarmProcess, Withdrawn
from app.runs.queue.bench import Bench
from app.runs.queue.dispatch import Dispatch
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

    def __init__(
        self,
        settings: Settings,
        database: Database,
        lifecycle: Lifecycle,
        bench: Bench,
        warm_up: Callable[[int], None],
    ) -> None:
        """`warm_up` runs in each process, and is given the worker's number."""
        self.database = database
        self.lifecycle = lifecycle
        self.bench = bench
        size = usable_cores() if settings.workers is None else settings.workers
        self.processes = [
            WarmProcess("worker", partial(warm_up, n), settings.max_memory_mb * MB) for n in range(size)
        ]
        self.threads = ThreadPoolExecutor(size + 1, "worker")
        # Once set, no run is started. Once `_abandoning` is too, those under way are given back.
        self.stopping = threading.Event()
        self._abandoning = threading.Event()

    async def wait_until_ready(self) -> None:
        for process in self.processes:
            await asyncio.to_thread(process.wait_until_ready)

    async def work(self, queue: Dispatch) -> None:
        """Until the pool is stopping, and the runs under way have ended."""
        loop = asyncio.get_running_loop()
        await asyncio.gather(
            *(loop.run_in_executor(self.threads, self._attend, queue, p) for p in self.processes)
        )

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

    def conclude(self, run: Record, ending: Solved | Failed | Exception) -> None:
        """Store what became of an attempt: end the run, or queue it again."""
        change: _Change
        if isinstance(ending, ProcessLost) and not self._abandoning.is_set():
            change = partial(self.lifecycle.recover, run=run)
        elif isinstance(ending, Exception):
            change = partial(self.lifecycle.give_back, run=run)
        else:
            if isinstance(ending, Failed):
                ending.log_fault(run.id)
            change = partial(self.lifecycle.end, run=run, outcome=ending)
        # If the node stops first, the run is still marked as running, and is recovered as a dead worker's.
        with suppress(Unavailable):
            self._store(run, change)

    def _attend(self, queue: Dispatch, process: WarmProcess) -> None:
        def start_next() -> Record | None:
            queue.let_go()  # Of what an earlier try may have committed unheard.
            return None if self.stopping.is_set() else self.database.write(queue.start_next)

        # The count of offers when this worker last found the queue empty.
        emptied_at = None
        with suppress(Withdrawn, Unavailable):
            while not self.stopping.is_set():
                process.wait_until_ready()
                if (offers := self.bench.offers) != emptied_at:
                    if run := self.retry_until_available(start_next):
                        self.conclude(run, self._attempt(process, run))
                    else:
                        emptied_at = offers
                elif errand := self.bench.rest(offers):
                    errand(process)
                    del errand  # With its spec and its result.
                queue.let_go()

    def _attempt(self, process: WarmProcess, run: Record) -> Solved | Failed | Exception:
        try:
            job = self.retry_until_available(lambda: self.database.read(_job, run))
            if not job.spec:
                return Withdrawn()  # The run was deleted as it started.
            return solving.solve_in(process, job, RunWatch(self.database, run))
        except (Withdrawn, Unavailable, ProcessLost) as error:
            return error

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


def _job(connection: Connection, run: Record) -> Job:
    collect = sweeps.collect_pointers(connection, run.sweep_id) if run.sweep_id else None
    spec = blobs.pieces(connection, "spec", run.id)
    return Job(run.model, spec, run.time_limit, run.input_warnings or [], collect)


class RunWatch:
    """Publishes a run's progress, and notices when this attempt no longer holds the run."""

    def __init__(self, database: Database, run: Record) -> None:
        self._database = database
        self.run = run
        self._unpublished: Report | None = None
        self._looked = time.monotonic()

    def __call__(self, report: Report | None) -> bool:
        self._unpublished = report or self._unpublished
        if time.monotonic() - self._looked < _SECONDS_BETWEEN_LOOKS:
            return True
        report, self._unpublished = self._unpublished, None
        try:
            if report is None:
                return self._database.read(runs.is_held, self.run)
            progress = {"fraction": report[0], "message": report[1]}
            return self._database.write(runs.change_held, self.run, progress=progress) is not None
        except Unavailable:
            return True
        finally:
            self._looked = time.monotonic()
