"""News that a run has ended, passed from any thread to whatever waits on the event loop."""

import asyncio
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from app.runs.results.outline import Written
from app.store.tables import Record


class Ending(NamedTuple):
    run_id: str
    sweep_id: str | None
    model: str
    outcome: str
    seconds: float | None


class Standing(NamedTuple):
    """A run's row, and its result if that is at hand without reading it."""

    run: Record
    result: Written | None = None


class News(asyncio.Event):
    """Set when what a request waits for may have ended. A run solved on this node comes with it."""

    ended: Standing | None = None


class Endings:
    """News can be missed, so a waiter takes it as a hint and also looks at the database now and then."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[Ending], None]] = []
        # Set when this node has stored a callback. Other nodes are not told.
        self.callback_stored = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._waiters: dict[str | None, set[News]] = defaultdict(set)
        # A quick run can end before the request that made it starts to watch.
        self._recent: deque[str] = deque(maxlen=256)

    def publish(self, ending: Ending) -> None:
        self._loop.call_soon_threadsafe(self._deliver, ending)

    def tell_courier(self) -> None:
        self._loop.call_soon_threadsafe(self.callback_stored.set)

    def hand_over(self, ended: Standing) -> None:
        """Spare this node's waiters reading back what it has just stored."""
        self._loop.call_soon_threadsafe(self._wake, ended.run.id, ended)

    @contextmanager
    def watching(self, run_or_sweep_id: str) -> Iterator[News]:
        news = News()
        if run_or_sweep_id in self._recent:
            news.set()
        waiters = self._waiters[run_or_sweep_id]
        waiters.add(news)
        try:
            yield news
        finally:
            waiters.discard(news)
            if not waiters:
                del self._waiters[run_or_sweep_id]

    def _deliver(self, ending: Ending) -> None:
        self._recent.append(ending.run_id)
        for listener in self.listeners:
            listener(ending)
        self._wake(ending.run_id)
        self._wake(ending.sweep_id)

    def _wake(self, run_or_sweep_id: str | None, ended: Standing | None = None) -> None:
        for news in self._waiters.get(run_or_sweep_id, ()):
            news.ended = news.ended or ended
            news.set()


async def pause(event: asyncio.Event, seconds: float) -> None:
    """Wait until the event is set or the time is up, and clear it."""
    alarm = asyncio.get_running_loop().call_later(max(seconds, 0), event.set)
    try:
        await event.wait()
    finally:
        alarm.cancel()
    event.clear()
