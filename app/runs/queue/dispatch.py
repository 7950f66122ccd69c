"""What a run's life asks of a queue, inside the transaction that changes the run."""

from collections.abc import Callable, Sequence
from typing import Protocol

from sqlalchemy import Connection

from app.runs.events import Ending
from app.store.tables import Record


class Dispatch(Protocol):
    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[int | None]:
        """Offer these runs to the workers as the transaction commits. Returns a job's id for each."""

    def idle_worker(self) -> Callable[[Record, bytes], None] | None:
        """If a worker is free, a way to give it a started run and its spec without the queue."""

    def announce(self, connection: Connection, endings: Sequence[Ending]) -> None:
        """Tell every node of these endings as the transaction commits."""
