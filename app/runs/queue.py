"""The seam between the life of a run and the way that work reaches workers."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Protocol

from sqlalchemy import Connection

from app.runs.endings import Ending
from app.store.tables import Record

if TYPE_CHECKING:
    from app.runs.worker import Crew


class Queue(Protocol):
    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[int | None]:
        """Offer these runs to the workers as the transaction commits. Returns a job's id for each."""

    def idle_worker(self) -> Callable[[Record, bytes], None] | None:
        """If a worker is free, a way to give it a started run and its spec without the queue."""

    def announce(self, connection: Connection, endings: Sequence[Ending]) -> None:
        """Tell every node of these endings as the transaction commits."""

    def has_worker(self, connection: Connection) -> bool: ...

    async def serve(self, crew: "Crew") -> None:
        """Feed this node's workers, and recover the runs of dead ones, until the crew has stopped."""
