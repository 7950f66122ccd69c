"""Bounds the memory of all the request bodies that a node holds, and gives it back."""

import asyncio
from collections import Counter
from typing import Any

from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.problems import Refusal
from app.language import say
from app.runs.processes.helper_pool import departure
from app.runs.processes.machine import return_freed_memory
from app.settings import MB, Settings

# No more than the server buffers for any connection. So small requests are never turned away.
UNCOUNTED_BYTES = 64 * 1024


class Room:
    """One tenant's bodies always leave room for a largest body of another's."""

    def __init__(self, settings: Settings) -> None:
        largest = settings.max_body_mb * MB
        self._for_all = max(settings.max_waiting_mb * MB, largest)
        self._for_one = max(self._for_all - largest, largest)
        self._taken: Counter[str] = Counter()
        self._freed = 0

    def has(self, tenant: str, size: int) -> bool:
        return self._taken.total() + size <= self._for_all and self._taken[tenant] + size <= self._for_one

    def take(self, tenant: str, size: int) -> None:
        self._taken[tenant] += size

    def give_back(self, tenant: str, size: int) -> None:
        self._taken -= Counter({tenant: size})
        if self._freed < 16 * MB <= self._freed + size:
            # A moment later, when the request's other copies have gone too.
            asyncio.get_running_loop().call_later(1, self._return_memory)
        self._freed += size

    def _return_memory(self) -> None:
        self._freed = 0
        asyncio.get_running_loop().run_in_executor(None, return_freed_memory)


class Hold:
    """One request's body, and its part of the room."""

    def __init__(self, room: Room, state: dict[str, Any]) -> None:
        self.pieces: list[bytes] = []
        self.taken = 0
        self._room = room
        self._state = state

    def expect(self, size: int) -> None:
        """Refuse a body of this size if it has no room. It takes none, or a silent client could take all."""
        if size > UNCOUNTED_BYTES and not self._room.has(self._state["tenant"], size - self.taken):
            self.release()
            detail = say("Too many large requests are waiting here. Try again in a few seconds.")
            raise Refusal(503, "busy", detail, headers={"Retry-After": "5"})

    def grow_to(self, size: int) -> None:
        if size > UNCOUNTED_BYTES:
            self.expect(size)
            self._room.take(self._state["tenant"], size - self.taken)
            self.taken = size

    def release(self) -> None:
        if self.taken:
            # Emptied, since a traceback or an idle pool may refer to the list for long.
            self.pieces.clear()
            self._room.give_back(self._state["tenant"], self.taken)
            self.taken = 0


class Holding:
    """Gives each request a `Hold` for as long as it lasts, and tells helpers when its client has left."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._room = Room(settings)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def until_gone() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        hold = scope["state"]["hold"] = Hold(self._room, scope["state"])
        token = departure.set(until_gone)
        try:
            await self._app(scope, receive, send)
        finally:
            departure.reset(token)
            hold.release()
            del scope["state"]["hold"]
