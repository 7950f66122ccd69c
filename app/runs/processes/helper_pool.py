"""Processes that do a request's heavy work, such as checking a large spec or drawing a report.

They keep it from the event loop, cap its memory, and leave the solvers' workers to solve.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from typing import Any, Concatenate, ParamSpec, TypeVar

from app import datasets
from app.runs.processes.warm_process import OutOfTime, ProcessLost, WarmProcess
from app.settings import MB, Settings
from app.store.database import Database

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")
_MOST_SECONDS = 120


class TooHeavy(Exception):
    """A request needs more memory or time than a helper has."""


class HelperPool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._threads = ThreadPoolExecutor(settings.helpers, "helper")
        self._processes: list[WarmProcess] = []
        self._idle: list[WarmProcess] = []

    def start(self) -> None:
        """Start those that are kept ready. The others start when requests need them."""
        count = min(self._settings.ready_helpers, self._settings.helpers)
        self._idle += [self._new_process() for _ in range(count)]

    async def run(
        self,
        job: Callable[Concatenate[Settings, Database, Arguments], Returned],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Returned:
        call = partial(_perform, self._settings, job, args, kwargs)
        returned: Returned = await asyncio.get_running_loop().run_in_executor(self._threads, self._call, call)
        return returned

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.close()

    def _new_process(self) -> WarmProcess:
        process = WarmProcess("helper", _warm_up, self._settings.max_memory_mb * MB)
        self._processes.append(process)
        return process

    def _call(self, call: Callable[[], Any]) -> Any:
        try:
            process = self._idle.pop()
        except IndexError:
            process = self._new_process()
        try:
            with suppress(ProcessLost):
                return _call_in(process, call)
            # A job changes nothing, so it can be repeated. One that ends its process twice is the cause.
            return _call_in(process, call)
        except (MemoryError, ProcessLost):
            megabytes = self._settings.max_memory_mb
            raise TooHeavy(f"This takes more than {megabytes:,} MB of memory to process.") from None
        except OutOfTime:
            raise TooHeavy(f"This takes more than {_MOST_SECONDS} seconds to process.") from None
        finally:
            self._idle.append(process)


def _call_in(process: WarmProcess, call: Callable[[], Any]) -> Any:
    process.wait_until_ready()
    return process.call(call, _MOST_SECONDS)


def _warm_up() -> None:
    import_module("app.runs.intake.admission")
    datasets.warm_up()


_database = cache(Database)


def _perform(
    settings: Settings, job: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]
) -> Any:
    return job(settings, _database(settings.database_url), *args, **kwargs)
