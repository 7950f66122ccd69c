"""Processes that do a request's heavy work, such as checking a large spec or drawing a report.

They keep it from the event loop, cap its memory, and leave the solvers' workers to solve. A job changes
nothing, so it can be stopped and repeated.
"""

import asyncio
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from contextvars import ContextVar
from functools import cache, partial
from typing import Any, Concatenate, ParamSpec, TypeVar

from app.language import say
from app.runs.processes.turns import Turns, Work
from app.runs.processes.warm_process import OutOfTime, ProcessLost, WarmProcess, Withdrawn
from app.settings import MB, Settings
from app.store.database import Database

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
# About what it takes to replace a process, so shorter work is never worth stopping.
_SHORT_SECONDS = 2

# Returns once the client of the current request has left.
departure: ContextVar[Callable[[], Coroutine[Any, Any, Any]]] = ContextVar("departure")


class TooHeavy(Exception):
    """A request needs more memory or time than a helper has."""


class Abandoned(Exception):
    """The request's client has left, or its node is stopping."""


class HelperPool:
    def __init__(self, settings: Settings, warm_up: Callable[[], None]) -> None:
        self._settings = settings
        self._warm_up = warm_up
        self._turns = Turns(settings.helpers)
        self._most = settings.helpers + 1
        self._threads = ThreadPoolExecutor(self._most, "helper")
        self._processes: list[WarmProcess] = []
        self._idle: list[WarmProcess] = []
        self._is_closed = False

    def start(self) -> None:
        """Start those that are kept ready. The others start when requests need them."""
        for _ in range(min(self._settings.ready_helpers, self._settings.helpers)):
            self._keep_idle(len(self._idle) + 1)

    async def run(
        self,
        tenant: str,
        job: Callable[Concatenate[Settings, Database, Arguments], Returned],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Returned:
        """Run the job in this tenant's turn. Raises Abandoned, and drops it, if the client leaves first."""
        call = partial(_perform, self._settings, job, args, kwargs)
        doing = asyncio.create_task(self._until_done(Work(tenant), call))
        leaving = asyncio.create_task(departure.get(asyncio.Event().wait)())
        try:
            await asyncio.wait([doing, leaving], return_when=asyncio.FIRST_COMPLETED)
            if not doing.done():
                raise Abandoned
            returned: Returned = doing.result()
            return returned
        finally:
            doing.cancel()
            leaving.cancel()

    def close(self) -> None:
        self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.close()

    async def _until_done(self, work: Work, call: Callable[[], Any]) -> Any:
        while not self._is_closed:
            with suppress(Withdrawn):
                return await self._in_turn(work, call)
        raise Abandoned

    async def _in_turn(self, work: Work, call: Callable[[], Any]) -> Any:
        self._turns.join(work)
        try:
            await work.has_place.wait()
            if self._is_closed:
                raise Abandoned
            self._keep_idle(1)
        except BaseException:
            self._turns.leave(work)
            raise
        loop, process = asyncio.get_running_loop(), self._take_idle()
        overran = partial(loop.call_soon_threadsafe, self._overran, work)
        attempt = loop.run_in_executor(self._threads, self._call, process, call, work, overran)
        attempt.add_done_callback(partial(self._release, process, work))
        try:
            return await asyncio.shield(attempt)
        finally:
            work.must_yield = True

    def _keep_idle(self, count: int) -> None:
        if len(self._idle) < count and len(self._processes) < self._most and not self._is_closed:
            # One that is stopped inside an import or a query could not be trusted with the next job.
            process = WarmProcess("helper", self._warm_up, self._settings.max_memory_mb * MB, yields=False)
            self._processes.append(process)
            self._idle.append(process)

    def _take_idle(self) -> WarmProcess:
        """The last to have worked, which has loaded most, rather than one that is still starting."""
        process = max(reversed(self._idle), key=lambda process: process.has_started)
        self._idle.remove(process)
        return process

    def _overran(self, work: Work) -> None:
        self._turns.overran(work)
        self._keep_idle(1)

    def _release(self, process: WarmProcess, work: Work, attempt: asyncio.Future[Any]) -> None:
        if not attempt.cancelled():
            attempt.exception()  # Or asyncio would log that of abandoned work.
        self._idle.append(process)
        self._turns.leave(work)

    def _call(
        self, process: WarmProcess, call: Callable[[], Any], work: Work, overran: Callable[[], Any]
    ) -> Any:
        seconds, megabytes = self._settings.max_helper_seconds, self._settings.max_memory_mb

        def once() -> Any:
            process.wait_until_ready()
            if work.must_yield:
                raise Withdrawn
            return process.call(call, seconds, partial(goes_on, time.monotonic() + _SHORT_SECONDS))

        def goes_on(short_until: float, _: object) -> bool:
            if not work.is_long and time.monotonic() > short_until:
                overran()
            return not (work.is_long and work.must_yield)

        try:
            with suppress(ProcessLost):
                return once()
            return once()  # A job that ends its process twice is the cause.
        except (MemoryError, ProcessLost):
            cause = say("This takes more than {megabytes:,} MB of memory to process.", megabytes=megabytes)
        except OutOfTime:
            cause = say("This takes more than {seconds} seconds to process.", seconds=seconds)
        raise TooHeavy(cause)


_database = cache(Database)


def _perform(
    settings: Settings, job: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    return job(settings, _database(settings.database_url), *args, **kwargs)
