"""What a run's life asks of a queue, inside the transaction that changes the run."""

from collections.abc import Sequence
from typing import Protocol

from sqlalchemy import Connection

from app.runs.events import Ending
from app.store.tables import Record


class Dispatch(Protocol):
    def enqueue(self, connection: Connection, turns: dict[str, int]) -> Sequence[int | None]:
        """Offer these runs to the workers as the transaction commits. Returns a job's id for each."""

    def start_next(self, connection: Connection) -> Record | None:
        """Start the run whose turn it is. The calling thread holds it until `let_go`."""

    def hold(self, connection: Connection, run_id: str) -> int | None:
        """The same for a new run that the calling thread has already started. Returns its job's id."""

    def let_go(self) -> None:
        """If the run that this thread held has not ended, it is now a dead worker's."""

    def announce(self, connection: Connection, endings: Sequence[Ending]) -> None:
        """Tell the nodes that serve the API of these endings as the transaction commits."""
