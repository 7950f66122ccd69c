"""Tells the other nodes on Postgres of the runs that have ended here."""

import secrets
from collections import deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import orjson

from app.runs.events import Ending, Endings
from app.store import jobs
from app.store.database import Database, Unavailable


class Herald:
    """Postgres lets only one transaction that notifies commit at a time.

    So the news follows the run's own commit, from a thread for which neither a worker nor a client waits.
    """

    def __init__(self, database: Database, endings: Endings) -> None:
        self._database = database
        self._endings = endings
        self._name = secrets.token_hex(8)
        self._unsent: deque[str] = deque()
        self._thread = ThreadPoolExecutor(1, "herald")

    def tell(self, endings: Sequence[Ending]) -> None:
        for ending in endings:
            self._endings.publish(ending)
            self._unsent.append(orjson.dumps([self._name, *ending]).decode())
        with suppress(RuntimeError):  # It has closed.
            self._thread.submit(self._send)

    def hear(self, message: str) -> None:
        sender, *ending = orjson.loads(message)
        if sender != self._name:
            self._endings.publish(Ending(*ending))

    def close(self) -> None:
        self._thread.shutdown()

    def _send(self) -> None:
        if messages := [self._unsent.popleft() for _ in range(len(self._unsent))]:
            with suppress(Unavailable):  # Waiters also poll.
                self._database.read(jobs.notify, messages)
