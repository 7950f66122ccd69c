"""News that a run has ended, passed from any thread to whatever waits on the event loop."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple


class Ending(NamedTuple):
    run_id: str
    sweep_id: str | None
    model: str
    outcome: str
    seconds: float | None
    has_callback: bool


class Endings:
    """News can be missed, so a waiter takes it as a hint and also looks at the database now and then."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[Ending], None]] = []
        self._loop = asyncio.get_running_loop()
        self._waiters: dict[str | None, set[asyncio.Event]] = defaultdict(set)

    def publish(self, ending: Ending) -> None:
        self._loop.call_soon_threadsafe(self._deliver, ending)

    @contextmanager
    def watching(self, run_or_sweep_id: str) -> Iterator[asyncio.Event]:
        event = asyncio.Event()
        waiters = self._waiters[run_or_sweep_id]
        waiters.add(event)
        try:
            yield event
        finally:
            waiters.discard(event)
            if not waiters:
                del self._waiters[run_or_sweep_id]

    def _deliver(self, ending: Ending) -> None:
        for listener in self.listeners:
            listener(ending)
        for name in (ending.run_id, ending.sweep_id):
            for event in self._waiters.get(name, ()):
                event.set()


async def pause(event: asyncio.Event, seconds: float) -> None:
    """Wait until the event is set or the time is up, and clear it."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    event.clear()
