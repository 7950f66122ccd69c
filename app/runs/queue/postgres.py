"""The queue of many nodes on Postgres: a Procrastinate job for each run that waits or works.

The run's row is the truth, and a job only a way to reach a worker. So no job is ever retried: a run
whose job is lost, in whatever way, gets a new one, and the old job's worker finds that it holds nothing.
"""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from functools import partial

import psycopg
from sqlalchemy import Connection

from app.logs import log
from app.runs.events import Ending, Endings
from app.runs.queue.bench import Bench
from app.runs.queue.herald import Herald
from app.runs.queue.worker_pool import WorkerPool
from app.settings import Settings
from app.store import jobs, runs
from app.store.database import Database, Unavailable, after_commit, ping
from app.store.tables import Record

_Duty = Callable[[], Awaitable[None]]


class PostgresQueue:
    def __init__(
        self, settings: Settings, database: Database, endings: Endings, bench: Bench, *, serves_api: bool
    ) -> None:
        self._herald = Herald(database, endings)
        self._bench = bench
        self._serves_api = serves_api
        self._stall = timedelta(seconds=settings.stall_seconds)
        # Heartbeats have a connection and a thread to themselves, so that no load makes a node seem dead.
        self._pulse = Database(settings.database_url)
        self._pulse_thread = ThreadPoolExecutor(1, "heartbeat")
        self._worker_id: int | None = None
        # The job that each worker's thread holds, noted before the commit that takes it.
        self._held: dict[int, int] = {}

    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[int]:
        return jobs.defer(connection, turns)

    def start_next(self, connection: Connection) -> Record | None:
        # A job outlives a run that is cancelled or deleted while it waits.
        while job := jobs.fetch(connection, self._own_id()):
            self._held[threading.get_ident()] = job.id
            if run := runs.start_job(connection, job.run_id, job.id):
                return run
        return None

    def hold(self, connection: Connection, run_id: str) -> int:
        job_id = self._held[threading.get_ident()] = jobs.add_held(connection, self._own_id(), run_id)
        return job_id

    def let_go(self) -> None:
        self._held.pop(threading.get_ident(), None)

    def announce(self, connection: Connection, endings: Sequence[Ending]) -> None:
        after_commit(connection, partial(self._herald.tell, endings))

    def has_worker(self, connection: Connection) -> bool:
        ping(connection)
        return jobs.has_worker(connection, self._stall)

    async def serve(self, workers: WorkerPool) -> None:
        loop = asyncio.get_running_loop()
        duties: list[_Duty] = [partial(self._listen, workers), partial(self._recover_abandoned, workers)]
        tasks = [asyncio.create_task(_keep_going(duty)) for duty in duties]
        try:
            if workers.processes:
                tasks.append(asyncio.create_task(_keep_going(partial(self._keep_beating, workers))))
                await _until(lambda: self._worker_id is not None or workers.stopping.is_set())
                await workers.work(self)
            await _until(workers.stopping.is_set)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            await asyncio.wait([loop.run_in_executor(self._pulse_thread, self._leave)], timeout=3)
            self._pulse_thread.shutdown(wait=False)

    def _own_id(self) -> int:
        assert self._worker_id is not None
        return self._worker_id

    async def _listen(self, workers: WorkerPool) -> None:
        """A node hears of endings only if it serves the API, and of new jobs only if it has workers."""
        url = self._pulse.url
        _, options = url.get_dialect()().create_connect_args(url)
        options.pop("context", None)
        async with await psycopg.AsyncConnection.connect(**options, autocommit=True) as line:
            if self._serves_api:
                await line.execute(f'LISTEN "{jobs.ENDINGS_CHANNEL}"')
            if workers.processes:
                await line.execute(f'LISTEN "{jobs.JOBS_CHANNEL}"')
            async for message in line.notifies():
                if message.channel == jobs.JOBS_CHANNEL:
                    self._bench.offer(1)
                else:
                    self._herald.hear(message.payload)

    async def _keep_beating(self, workers: WorkerPool) -> None:
        loop = asyncio.get_running_loop()
        while True:
            await loop.run_in_executor(
                self._pulse_thread, self._pulse.read, self._beat, len(workers.processes)
            )
            await asyncio.sleep(min(1, self._stall.total_seconds() / 4))

    def _beat(self, connection: Connection, workers: int) -> None:
        """Each of its statements commits by itself."""
        self._worker_id = jobs.beat(connection, self._worker_id)
        self._remove_let_go(connection)
        # News of a job can be missed.
        self._bench.offer(jobs.count_waiting(connection, workers))

    def _remove_let_go(self, connection: Connection) -> None:
        """All at once, rather than in each run's last transaction. What is held must be read second."""
        taken = jobs.taken_by(connection, self._own_id())
        jobs.remove(connection, taken - set(self._held.copy().values()))

    def _leave(self) -> None:
        self._herald.close()
        with suppress(Unavailable):
            if self._worker_id is not None:
                self._pulse.read(self._remove_let_go)
                self._pulse.write(jobs.unregister, self._worker_id)
        self._pulse.close()

    async def _recover_abandoned(self, workers: WorkerPool) -> None:
        def recover(connection: Connection, run: Record) -> None:
            if seized := jobs.seize(connection, run):
                workers.lifecycle.recover(connection, seized)

        for run in await asyncio.to_thread(workers.database.read, jobs.abandoned, self._stall):
            await asyncio.to_thread(workers.database.write, recover, run)
        await asyncio.to_thread(workers.database.write, jobs.drop_dead, self._stall)


async def _until(condition: Callable[[], bool]) -> None:
    while not condition():
        await asyncio.sleep(0.05)


async def _keep_going(duty: _Duty) -> None:
    task = asyncio.current_task()
    while task and not task.cancelling():
        try:
            await duty()
        except (Unavailable, psycopg.Error) as error:
            log("waiting for the database", logging.WARNING, cause=str(error).partition("\n")[0])
        except Exception as error:
            log("a background duty failed and starts again", logging.ERROR, error=error)
        await asyncio.sleep(1)
