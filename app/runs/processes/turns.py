"""Whose request a helper takes next, and whose it gives up. All of it runs on the event loop.

Nobody can tell beforehand how long a request will take, so each starts as short and is *long* once it has
overrun. There is one place more than long work may take. Work that turns out long there goes on only until
a short request needs the place, and then starts again in its turn.
"""

import asyncio
from collections import Counter
from dataclasses import dataclass, field


@dataclass(eq=False)
class Work:
    tenant: str
    is_long: bool = False
    # Read by the thread that attends the work.
    must_yield: bool = False
    has_place: asyncio.Event = field(default_factory=asyncio.Event)


class Turns:
    def __init__(self, long_places: int) -> None:
        self._long_places = long_places
        self._waiting: list[Work] = []
        self._running: list[Work] = []
        # Tenants, from the one that has waited longest for a place.
        self._rota: list[str] = []

    def join(self, work: Work) -> None:
        work.must_yield = False
        work.has_place.clear()
        self._waiting.append(work)
        if work.tenant not in self._rota:
            self._rota.insert(0, work.tenant)
        self._assign()

    def overran(self, work: Work) -> None:
        work.is_long = True
        self._assign()

    def leave(self, work: Work) -> None:
        (self._running if work in self._running else self._waiting).remove(work)
        if all(other.tenant != work.tenant for other in (*self._running, *self._waiting)):
            self._rota.remove(work.tenant)
        self._assign()

    def _assign(self) -> None:
        while len(self._running) <= self._long_places and (work := self._next()):
            self._waiting.remove(work)
            self._running.append(work)
            self._rota.remove(work.tenant)
            self._rota.append(work.tenant)
            work.has_place.set()
        is_blocked = all(work.is_long and not work.must_yield for work in self._running)
        if is_blocked and self._next():
            # The latest of the tenant who holds most, so that least is lost and the oldest always ends.
            held = self._held()
            max(reversed(self._running), key=lambda work: held[work.tenant]).must_yield = True

    def _next(self) -> Work | None:
        has_room = sum(work.is_long for work in self._running) < self._long_places
        held = self._held()
        return min(
            (work for work in self._waiting if has_room or not work.is_long),
            key=lambda work: (held[work.tenant], self._rota.index(work.tenant)),
            default=None,
        )

    def _held(self) -> Counter[str]:
        return Counter(work.tenant for work in self._running)
