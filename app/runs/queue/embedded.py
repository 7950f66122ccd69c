"""The queue of a single server on SQLite: the runs table itself."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial

from filelock import FileLock, Timeout
from sqlalchemy import Connection

from app.runs.events import Ending, Endings
from app.runs.processes.warm_process import WarmProcess, Withdrawn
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
    def __init__(self, endings: Endings) -> None:
        self._endings = endings
        self._offered = threading.Condition()
        self._offers = 0
        self._workers = self._idle = 0
        self._handed: deque[tuple[Record, bytes]] = deque()

    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[None]:
        after_commit(connection, partial(self._wake, len(turns)))
        return [None] * len(turns)

    def idle_worker(self) -> Callable[[Record, bytes], None] | None:
        return self._hand_over if self._idle > len(self._handed) else None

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
            await asyncio.gather(
                *(loop.run_in_executor(workers.threads, self._work, workers, s) for s in workers.processes)
            )
        finally:
            self._workers = 0

    def _wake(self, workers: int) -> None:
        with self._offered:
            self._offers += 1
            self._offered.notify(workers)

    def _hand_over(self, run: Record, spec: bytes) -> None:
        with self._offered:
            self._handed.append((run, spec))
            self._offered.notify()

    def _work(self, workers: WorkerPool, process: WarmProcess) -> None:
        # The count of offers when this worker last found the queue empty.
        emptied_at = None
        with suppress(Withdrawn, Unavailable):
            while self._handed or not workers.stopping.is_set():
                process.wait_until_ready()
                with self._offered:
                    offers, handed = self._offers, self._handed.popleft() if self._handed else None
                    if not handed and emptied_at == offers:
                        self._idle += 1
                        self._offered.wait(0.25)
                        self._idle -= 1
                        continue
                if handed:
                    workers.attempt(process, *handed)
                elif run := workers.retry_until_available(lambda: workers.database.write(runs.start_next)):
                    workers.attempt(process, run)
                else:
                    emptied_at = offers


def _recover_all(workers: WorkerPool) -> None:
    """Whatever is marked as running at start-up belonged to a server that died."""
    with suppress(Unavailable):
        for run in workers.retry_until_available(lambda: workers.database.read(runs.running)):
            workers.retry_until_available(partial(workers.database.write, workers.lifecycle.recover, run))
