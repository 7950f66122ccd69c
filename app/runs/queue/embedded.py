"""The queue of a single server on SQLite: the runs table itself."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from filelock import FileLock, Timeout
from sqlalchemy import Connection

from app.runs.events import Ending, Endings
from app.runs.queue.bench import Bench
from app.runs.queue.worker_pool import WorkerPool
from app.settings import SetupError
from app.store import runs
from app.store.database import Database, Unavailable, after_commit, ping
from app.store.tables import Record


@contextmanager
def sole_server(database: Database) -> Iterator[None]:
    """A second server would take the first one's runs for abandoned."""
    path = database.url.database
    file_lock = FileLock(f"{path}.lock", thread_local=False)
    try:
        file_lock.acquire(timeout=2)
    except Timeout:
        raise SetupError(
            f"Another Nashgrid server is using {path}. Stop it, set NASHGRID_DATABASE_URL to another file, "
            "or use Postgres to run several nodes."
        ) from None
    try:
        yield
    finally:
        file_lock.release()


class EmbeddedQueue:
    def __init__(self, endings: Endings, bench: Bench) -> None:
        self._endings = endings
        self._bench = bench
        self._workers = 0

    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[None]:
        after_commit(connection, partial(self._bench.offer, len(turns)))
        return [None] * len(turns)

    def start_next(self, connection: Connection) -> Record | None:
        return runs.start_next(connection)

    def hold(self, connection: Connection, run_id: str) -> None:
        """Every run that is marked as running is this server's."""

    def let_go(self) -> None:
        """The next start recovers what has not ended."""

    def announce(self, connection: Connection, endings: Sequence[Ending]) -> None:
        for ending in endings:
            after_commit(connection, partial(self._endings.publish, ending))

    def has_worker(self, connection: Connection) -> bool:
        ping(connection)
        return self._workers > 0

    async def serve(self, workers: WorkerPool) -> None:
        loop = asyncio.get_running_loop()
        self._workers = len(workers.processes)
        try:
            await loop.run_in_executor(workers.threads, _recover_all, workers)
            await workers.work(self)
        finally:
            self._workers = 0


def _recover_all(workers: WorkerPool) -> None:
    """Whatever is marked as running at start-up belonged to a server that died."""
    with suppress(Unavailable):
        for run in workers.retry_until_available(lambda: workers.database.read(runs.running)):
            workers.retry_until_available(partial(workers.database.write, workers.lifecycle.recover, run))
