"""One warm process, watched while it works and replaced when it ends."""

import logging
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, NamedTuple, TypeVar

import psutil
from pebble import ProcessExpired, ProcessPool

from app.language import phrase, say
from app.logs import log
from app.runs.processes import child

Returned = TypeVar("Returned")
Report = tuple[float, str]
Watch = Callable[[Report | None], bool]
COMPILING = phrase("Compiling, which may take minutes. Later starts reuse the code.")
_TICK_SECONDS = 0.05
_SECONDS_TO_YIELD = 0.2
_SPAWN: Any = multiprocessing.get_context("spawn")


class ProcessLost(Exception):
    """The process died under its job."""


class OutOfTime(Exception):
    """The job passed its time, or the alarm that it had set itself."""


class Withdrawn(Exception):
    """The job was stopped because its watcher no longer wanted it."""


class _Warm(NamedTuple):
    pool: ProcessPool
    process: psutil.Process
    reports: Connection


class WarmProcess:
    """A Pebble pool of one process, for one caller at a time.

    A process killed while it holds a pool's shared channel takes the whole pool down. With a pool for
    each process, made anew after any abnormal end, one job's fate never touches another's.
    """

    def __init__(
        self,
        role: str,
        warm_up: Callable[[], None],
        memory_limit: int,
        *,
        yields: bool = True,
        on_compile: Callable[[], object] | None = None,
    ) -> None:
        """`yields`: a job in Python code may be interrupted, which keeps the process warm."""
        self._yields = yields
        self._on_compile = on_compile or partial(log, "compiling", role=role, note=say(COMPILING))
        self._role = role
        self._warm_up = warm_up
        self._memory_limit = memory_limit
        # Linux ends a child when the thread that started it ends, so one lasting thread starts them all.
        self._starter = ThreadPoolExecutor(1, "starter")
        self._closing = threading.Event()
        self._current = self._starter.submit(self._start)

    @property
    def has_started(self) -> bool:
        return self._current.done()

    def wait_until_ready(self) -> None:
        """Return once there is a live, warm process. Raises Withdrawn if this is closed first."""
        while not _is_alive(self._warm()):
            self._replace()

    def call(self, job: Callable[[], Returned], seconds: float, watch: Watch = lambda _: True) -> Returned:
        """Run a job, after `wait_until_ready`. `watch` hears of its progress, and says whether to go on."""
        # Pebble keeps its last task until the next. So a job and its result go in lists that are emptied.
        warm, parcel = self._warm(), [job]
        try:
            future = warm.pool.schedule(child.perform, (parcel,))
        except RuntimeError as error:
            self._replace()
            raise ProcessLost from error
        try:
            self._supervise(warm, future, time.monotonic() + seconds, watch)
            returned: Returned = future.result().pop()
        except (ProcessExpired, BrokenExecutor, child.Interrupted) as error:
            self._replace()
            timed_out = isinstance(error, ProcessExpired) and error.exitcode == -signal.SIGALRM
            raise (OutOfTime if timed_out else ProcessLost) from error
        except (MemoryError, OutOfTime):
            self._replace()
            raise
        finally:
            parcel.clear()
        return returned

    def close(self) -> None:
        self._closing.set()
        self._starter.shutdown()
        with suppress(Withdrawn):
            _discard(self._current.result())

    def _supervise(self, warm: _Warm, job: Future[Any], deadline: float, watch: Watch) -> None:
        while not wait([job], _TICK_SECONDS).done:
            if time.monotonic() > deadline:
                raise OutOfTime
            with suppress(psutil.Error):
                if warm.process.memory_info().rss > self._memory_limit:
                    raise MemoryError
            if self._closing.is_set() or not watch(_latest_report(warm.reports)):
                if not (self._yields and _has_yielded(warm, job)):
                    self._replace()
                raise Withdrawn

    def _warm(self) -> _Warm:
        if self._closing.is_set():
            raise Withdrawn
        return self._current.result()

    def _replace(self) -> None:
        old = self._current.result()
        with suppress(psutil.Error):
            old.process.kill()
        with suppress(RuntimeError):  # It has closed meanwhile.
            self._current = self._starter.submit(self._start, old)

    def _start(self, old: _Warm | None = None) -> _Warm:
        if old:
            _discard(old)
        while not self._closing.is_set():
            try:
                return self._launch()
            except CancelledError:
                break
            except Exception as error:
                log("a process failed to start", logging.ERROR, error=error)
                self._closing.wait(1)
        raise Withdrawn

    def _launch(self) -> _Warm:
        reports, line = _SPAWN.Pipe(duplex=False)
        pool = ProcessPool(1, 0, child.set_up, (line, self._memory_limit), _SPAWN)
        try:
            ready = pool.schedule(child.become_ready, (self._warm_up,))
            while not wait([ready], _TICK_SECONDS).done:
                if self._closing.is_set():
                    raise CancelledError
                if _latest_report(reports) == child.COMPILES:
                    self._on_compile()
            log(f"{self._role} ready", pid=ready.result())
            return _Warm(pool, psutil.Process(ready.result()), reports)
        except BaseException:
            pool.stop()
            pool.join()
            raise
        finally:
            line.close()


def _has_yielded(warm: _Warm, job: Future[Any]) -> bool:
    """Python code yields to a signal. Native code does not, and must be killed."""
    with suppress(psutil.Error):
        warm.process.send_signal(signal.SIGUSR1)
    return bool(wait([job], _SECONDS_TO_YIELD).done) and _is_alive(warm)


def _is_alive(warm: _Warm) -> bool:
    """For an idle process. Its line ends when it does, and whatever is still on it is stale."""
    try:
        while warm.reports.poll():
            warm.reports.recv_bytes()
    except (OSError, EOFError):
        return False
    return True


def _latest_report(reports: Connection) -> Report | None:
    latest = None
    with suppress(OSError, EOFError):  # The process is gone, which its job will show.
        while reports.poll():
            latest = reports.recv()
    return latest


def _discard(warm: _Warm) -> None:
    warm.pool.stop()
    warm.pool.join()
    warm.reports.close()
