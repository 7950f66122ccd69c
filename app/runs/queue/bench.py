"""Where a node's idle workers wait, until runs are queued or one of them is handed an errand."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from app.runs.processes.warm_process import WarmProcess

Errand = Callable[[WarmProcess], None]
# An idle worker looks this often at its process, and at whether the node stops.
_SECONDS_OF_REST = 0.25


class Bench:
    def __init__(self) -> None:
        # A worker that has found the queue empty need not look again until this count has grown.
        self.offers = 0
        self._lock = threading.Lock()
        # The last to arrive is called first, as its process still has the processor's caches.
        self._idle: list[SimpleQueue[Errand | None]] = []

    @property
    def has_idle(self) -> bool:
        return bool(self._idle)

    def offer(self, runs: int) -> None:
        """Call a worker for each of these runs, which have been queued."""
        with self._lock:
            self.offers += runs
            for _ in range(min(runs, len(self._idle))):
                self._idle.pop().put(None)

    def hand(self, errand: Errand) -> bool:
        """False unless a worker is idle, which also means that no run is known to wait."""
        with self._lock:
            if not self._idle:
                return False
            self._idle.pop().put(errand)
            return True

    def rest(self, offers_seen: int) -> Errand | None:
        inbox: SimpleQueue[Errand | None] = SimpleQueue()
        with self._lock:
            if self.offers != offers_seen:
                return None
            self._idle.append(inbox)
        with suppress(Empty):
            return inbox.get(timeout=_SECONDS_OF_REST)
        with self._lock:
            if inbox.empty():
                self._idle.remove(inbox)
                return None
        return inbox.get()
