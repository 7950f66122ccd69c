"""The queue of many nodes on Postgres: a Procrastinate job for each run that waits or works.

The run's row is the truth, and a job only a way to reach a worker. So no job is ever retried: a run
whose job is lost, in whatever way, gets a new one, and the old job's worker finds that it holds nothing.
"""

import asyncio
import logging
import threading
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

import orjson
import procrastinate
import psycopg
from procrastinate.jobs import Job
from sqlalchemy import Connection

from app.logs import log
from app.runs.events import Ending, Endings
from app.runs.processes.warm_process import WarmProcess, Withdrawn
from app.runs.queue.worker_pool import WorkerPool
from app.store import jobs, runs
from app.store.connections import POSTGRES_SESSION
from app.store.database import Database, Unavailable, ping
from app.store.tables import Record

_QUEUE = _TASK = "solve"
_DAY = 86_400
_Duty = Callable[[], Awaitable[None]]


class PostgresQueue:
    def __init__(self, database: Database, endings: Endings, stall_seconds: float) -> None:
        self._endings = endings
        self._stall = timedelta(seconds=stall_seconds)
        _, self._connect_options = database.url.get_dialect()().create_connect_args(database.url)
        self._connect_options.pop("context", None)
        # Never opened: its jobs are written on the connection of the run's own transaction.
        self._jobs = procrastinate.App(connector=procrastinate.SyncPsycopgConnector()).job_manager

    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[int | None]:
        job = partial(Job, queue=_QUEUE, task_name=_TASK, lock=None, queueing_lock=None)
        new = [job(priority=-turn, task_kwargs={"run_id": run_id}) for run_id, turn in turns.items()]
        try:
            deferred = self._jobs.batch_defer_jobs(new, connection=connection.connection.driver_connection)
        except procrastinate.exceptions.ConnectorException as error:
            raise Unavailable("a job could not be queued") from error
        return [job.id for job in deferred]

    def idle_worker(self) -> None:
        """Never offered: a run that no job holds could not be taken over by a peer."""

    def announce(self, connection: Connection, endings: Sequence[Ending]) -> None:
        jobs.notify(connection, [orjson.dumps(ending._asdict()).decode() for ending in endings])

    def has_worker(self, connection: Connection) -> bool:
        ping(connection)
        return jobs.has_worker(connection, self._stall)

    async def serve(self, workers: WorkerPool) -> None:
        duties: list[_Duty] = [self._listen, partial(self._recover_abandoned, workers)]
        tasks = [asyncio.create_task(_keep_going(duty)) for duty in duties]
        try:
            if workers.processes:
                await _Consumer(workers, self._connect_options, self._stall.total_seconds()).run()
            else:
                await _until(workers.stopping)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    async def _listen(self) -> None:
        async with await psycopg.AsyncConnection.connect(**self._connect_options, autocommit=True) as line:
            await line.execute(f"LISTEN {jobs.CHANNEL}")
            async for message in line.notifies():
                self._endings.publish(Ending(**orjson.loads(message.payload)))

    async def _recover_abandoned(self, workers: WorkerPool) -> None:
        def recover(connection: Connection, run: Record) -> None:
            if seized := jobs.seize(connection, run):
                workers.lifecycle.recover(connection, seized)

        for run in await asyncio.to_thread(workers.database.read, jobs.abandoned, self._stall):
            await asyncio.to_thread(workers.database.write, recover, run)
        await asyncio.to_thread(workers.database.write, jobs.drop_dead, self._stall)


class _Consumer:
    """Hands jobs from a Procrastinate worker to free processes."""

    def __init__(self, workers: WorkerPool, connect_options: Mapping[str, Any], stall_seconds: float) -> None:
        self._workers = workers
        self._connect_options = connect_options
        self._stall_seconds = stall_seconds
        for name in ("procrastinate.worker", "procrastinate.worker.worker"):
            logging.getLogger(name).addFilter(_as_outage)
        self._free: asyncio.Queue[WarmProcess] = asyncio.Queue()
        for process in workers.processes:
            self._free.put_nowait(process)

    async def run(self) -> None:
        consuming = asyncio.create_task(_keep_going(self._consume))
        try:
            await _until(self._workers.stopping)
            # Procrastinate's heartbeats end when it is told to stop, so it is told once all are idle.
            for _ in self._workers.processes:
                await self._free.get()
        finally:
            consuming.cancel()
            await asyncio.wait([consuming], timeout=3)

    async def _consume(self) -> None:
        """Work until the database is lost, which Procrastinate does not outlast."""
        connector = procrastinate.PsycopgConnector(
            kwargs=dict(self._connect_options), min_size=1, max_size=4, timeout=3, configure=_configure
        )
        app = procrastinate.App(connector=connector)
        app.task(name=_TASK, queue=_QUEUE, pass_context=True)(self._take)
        # Procrastinate watches its side tasks only until one ends, and with nothing periodic one ends at
        # once. A heartbeat lost in an outage would then go unnoticed, and never start again.
        app.periodic(cron="0 0 1 1 *")(app.task(name="idle", queue=_QUEUE)(_idle))
        try:
            await app.open_async()
            await app.run_worker_async(
                queues=[_QUEUE],
                concurrency=len(self._workers.processes),
                delete_jobs="always",
                install_signal_handlers=False,
                fetch_job_polling_interval=1,
                update_heartbeat_interval=min(1, self._stall_seconds / 4),
                shutdown_graceful_timeout=0.1,
                # A worker that wakes from a stall needs its row, or its heartbeats would go nowhere.
                stalled_worker_timeout=_DAY,
            )
        finally:
            await app.close_async()

    async def _take(self, context: procrastinate.JobContext, run_id: str) -> None:
        assert context.job.id is not None
        process = await self._free.get()
        loop = asyncio.get_running_loop()
        work = loop.run_in_executor(self._workers.threads, self._work, process, run_id, context.job.id)
        work.add_done_callback(lambda _: self._free.put_nowait(process))
        # If Procrastinate drops the job, the solve goes on until it ends or the run is given to another.
        await asyncio.shield(work)

    def _work(self, process: WarmProcess, run_id: str, job_id: int) -> None:
        workers = self._workers
        with suppress(Withdrawn, Unavailable):
            process.wait_until_ready()
            if workers.stopping.is_set():
                return
            if run := workers.retry_until_available(
                lambda: workers.database.write(runs.start_job, run_id, job_id)
            ):
                workers.attempt(process, run)
                process.wait_until_ready()


def _as_outage(record: logging.LogRecord) -> bool:
    """Procrastinate logs a lost or read-only database as a fault of the program, with a traceback."""
    error = record.exc_info and record.exc_info[1]
    if isinstance(error, procrastinate.exceptions.ConnectorException):
        _log_outage(error)
        return False
    return True


def _log_outage(error: Exception) -> None:
    cause = error.__cause__ if isinstance(error, procrastinate.exceptions.ConnectorException) else None
    log("waiting for the database", logging.WARNING, cause=str(cause or error).partition("\n")[0])


async def _configure(connection: psycopg.AsyncConnection[Any]) -> None:
    await connection.execute(POSTGRES_SESSION)
    await connection.commit()


async def _idle(timestamp: int) -> None:
    pass


async def _until(event: threading.Event) -> None:
    while not event.is_set():
        await asyncio.sleep(0.1)


async def _keep_going(duty: _Duty) -> None:
    task = asyncio.current_task()
    while task and not task.cancelling():
        try:
            await duty()
        except (Unavailable, psycopg.Error, procrastinate.exceptions.ConnectorException) as error:
            _log_outage(error)
        except Exception as error:
            log("a background duty failed and starts again", logging.ERROR, error=error)
        await asyncio.sleep(1)
