"""One running Nashgrid process: its queue, workers and background duties, started and stopped together."""

import asyncio
import logging
import signal
import time
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Protocol

from sqlalchemy import Connection

from app.logs import log
from app.runs.callbacks import Courier
from app.runs.events import Endings
from app.runs.intake import admission, at_once
from app.runs.intake.storing import Intake
from app.runs.metrics import Metrics
from app.runs.processes.helper_pool import HelperPool
from app.runs.queue.bench import Bench
from app.runs.queue.dispatch import Dispatch
from app.runs.queue.embedded import EmbeddedQueue
from app.runs.queue.lifecycle import Lifecycle
from app.runs.queue.worker_pool import WorkerPool
from app.settings import Settings
from app.store.database import Database


class Queue(Dispatch, Protocol):
    """The way that runs reach workers. There is one for each kind of database."""

    def has_worker(self, connection: Connection) -> bool: ...

    async def serve(self, workers: WorkerPool) -> None:
        """Feed this node's workers, and recover the runs of dead ones, until the pool has stopped."""


class Node:
    """Make it on the event loop that it will run on."""

    def __init__(self, settings: Settings, database: Database, *, serves_api: bool = True) -> None:
        self.settings = settings
        self.database = database
        self.metrics = Metrics()
        self.endings = Endings()
        bench = Bench()
        self.queue = _queue(settings, database, self.endings, bench, serves_api=serves_api)
        self.lifecycle = Lifecycle(self.queue, self.endings, settings.max_unfinished_runs)
        self.helpers = HelperPool(settings, admission.warm_up)
        self._workers = WorkerPool(settings, database, self.lifecycle, bench, at_once.warm_up)
        self.intake = Intake(settings, database, self._workers, self.helpers)
        self._courier = Courier(settings, database, self.metrics, self.endings.callback_stored)
        self.endings.listeners.append(self.metrics.notice)
        self._give_up_at = float("inf")
        self.has_failed = False

    def begin_stop(self) -> None:
        """Start no more runs. Those under way, and requests that wait, have `shutdown_seconds` to end."""
        self._give_up_at = min(self._give_up_at, time.monotonic() + self.settings.shutdown_seconds)
        self._workers.stopping.set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        # Most of these threads only wait for the database, so their number need not follow the cores.
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(32, "database"))
        duties: list[asyncio.Task[None]] = []
        try:
            log("node starting", workers=len(self._workers.processes))
            await self._workers.wait_until_ready()
            duties.append(asyncio.create_task(self.queue.serve(self._workers)))
            # A node that may call no host leaves callbacks to those that may.
            if self.settings.callback_hosts:
                duties.append(asyncio.create_task(self._courier.serve()))
            for duty in duties:
                duty.add_done_callback(self._stop_on_failure)
            log("node ready", workers=len(self._workers.processes))
            yield
            self.begin_stop()
            await asyncio.wait(duties[:1], timeout=max(self._give_up_at - time.monotonic(), 0))
        finally:
            await asyncio.gather(
                asyncio.to_thread(self._workers.abandon), asyncio.to_thread(self.helpers.close)
            )
            for duty in duties:
                duty.cancel()
            await asyncio.gather(*duties, return_exceptions=True)
            log("node stopped")

    def seconds_left(self, deadline: float) -> float:
        """How long a request may still wait: until its deadline, or until a stopping node gives up."""
        return min(deadline, self._give_up_at) - time.monotonic()

    def _stop_on_failure(self, duty: asyncio.Task[None]) -> None:
        """A node that went on without one of its duties would accept runs and never end them."""
        if not duty.cancelled() and (error := duty.exception()):
            log("a duty failed, so the node stops", logging.CRITICAL, error=error)
            self.has_failed = True
            signal.raise_signal(signal.SIGTERM)


def _queue(
    settings: Settings, database: Database, endings: Endings, bench: Bench, *, serves_api: bool
) -> Queue:
    if not database.is_postgres:
        return EmbeddedQueue(endings, bench)
    from app.runs.queue.postgres import PostgresQueue  # Needs the extra `postgres`.

    return PostgresQueue(settings, database, endings, bench, serves_api=serves_api)
