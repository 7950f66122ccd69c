"""One warm process, watched while it works and replaced when it ends."""

import logging
import math
import multiprocessing
import signal
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.process import BaseProcess
from typing import Any, NamedTuple, TypeVar

import psutil

from app.language import phrase, say
from app.logs import log
from app.runs.processes import child
from app.runs.processes.line import Line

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
    process: BaseProcess
    gauge: psutil.Process
    line: Line


class WarmProcess:
    """One process with a line of its own, for one caller at a time.

    It is made anew after any abnormal end and shares nothing, so one job's fate never touches another's.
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
        self.memory_limit = memory_limit
        # Linux ends a child when the thread that started it ends, so one lasting thread starts them all.
        self._starter = ThreadPoolExecutor(1, "starter")
        self._closing = threading.Event()
        self._current = self._starter.submit(self._start)

    @property
    def has_started(self) -> bool:
        return self._current.done()

    def wait_until_ready(self) -> None:
        """Return once there is a live, warm process. Raises Withdrawn if this is closed first."""
        while not self._warm().line.is_open():
            self._replace()

    def call(
        self,
        job: Callable[[], Returned],
        seconds: float,
        watch: Watch = lambda _: True,
        notes: list[Any] | None = None,
    ) -> Returned:
        """Run a job, after `wait_until_ready`.

        `watch` hears of its progress at each tick, and says whether to go on. `notes` gains the job's
        own, and `watch` is asked after each.
        """
        warm = self._warm()
        supervision = _Supervision(warm, seconds, self.memory_limit, self._closing, watch, notes)
        try:
            kind, value = supervision.until_end(job)
        except Withdrawn:
            if not (self._yields and supervision.has_yielded()):
                self._replace()
            raise
        except (EOFError, OSError) as error:
            warm.process.join(1)
            is_timed_out = warm.process.exitcode == -signal.SIGALRM
            self._replace()
            raise (OutOfTime if is_timed_out else ProcessLost) from error
        except BaseException:
            self._replace()
            raise
        if kind == "returned":
            returned: Returned = value
            return returned
        if isinstance(value, MemoryError | child.Interrupted):
            self._replace()
        raise ProcessLost if isinstance(value, child.Interrupted) else value

    def close(self) -> None:
        self._closing.set()
        self._starter.shutdown()
        with suppress(Withdrawn):
            warm = self._current.result()
            _discard(warm.process, warm.line)

    def _warm(self) -> _Warm:
        if self._closing.is_set():
            raise Withdrawn
        return self._current.result()

    def _replace(self) -> None:
        old = self._current.result()
        old.process.kill()
        with suppress(RuntimeError):  # It has closed meanwhile.
            self._current = self._starter.submit(self._start, old)

    def _start(self, old: _Warm | None = None) -> _Warm:
        if old:
            _discard(old.process, old.line)
        while not self._closing.is_set():
            try:
                return self._launch()
            except Withdrawn:
                break
            except Exception as error:
                log("a process failed to start", logging.ERROR, error=error)
                self._closing.wait(1)
        raise Withdrawn

    def _launch(self) -> _Warm:
        def watch(report: Report | None) -> bool:
            if report == child.COMPILES:
                self._on_compile()
            return True

        near, far = socket.socketpair()
        line = Line(near, _TICK_SECONDS)
        process = _SPAWN.Process(target=child.serve, args=(far, self.memory_limit), daemon=True)
        try:
            with far:
                process.start()
            warm = _Warm(process, psutil.Process(process.pid), line)
            supervision = _Supervision(warm, math.inf, math.inf, self._closing, watch, None)
            kind, value = supervision.until_end(partial(child.become_ready, self._warm_up))
            if kind == "raised":
                raise value
        except BaseException:
            _discard(process, line)
            raise
        log(f"{self._role} ready", pid=process.pid)
        return warm


class _Supervision:
    """One job, from sending it to its end. At each tick it raises if the job must not go on."""

    def __init__(
        self,
        warm: _Warm,
        seconds: float,
        memory_limit: float,
        closing: threading.Event,
        watch: Watch,
        notes: list[Any] | None,
    ) -> None:
        self._warm, self._memory_limit, self._closing, self._watch = warm, memory_limit, closing, watch
        self._notes = [] if notes is None else notes
        self._ticked = time.monotonic()
        self._deadline = self._ticked + seconds
        self._report: Report | None = None
        self._is_sent = False

    def until_end(self, job: Callable[[], Any]) -> tuple[child.Kind, Any]:
        self._warm.line.send(job, self._tick)
        self._is_sent = True
        return self._ending(self._tick)

    def has_yielded(self) -> bool:
        """Python code yields to a signal. Native code does not, and must be killed."""

        def within_time() -> None:
            if time.monotonic() > deadline:
                raise OutOfTime

        deadline = time.monotonic() + _SECONDS_TO_YIELD
        self._watch = lambda _: True
        if self._is_sent and not self._warm.line.unread:
            with suppress(psutil.Error, OutOfTime, EOFError, OSError):
                self._warm.gauge.send_signal(signal.SIGUSR1)
                self._ending(within_time)
                return True
        return False

    def _ending(self, tick: Callable[[], None]) -> tuple[child.Kind, Any]:
        while True:
            kind, value = self._warm.line.receive(tick)
            if kind == "report":
                self._report = value
            elif kind == "note":
                self._notes.append(value)
                if not self._watch(None):
                    raise Withdrawn
            else:
                return kind, value
            tick()

    def _tick(self) -> None:
        # The kernel's timer may be a little early.
        if (now := time.monotonic()) < self._ticked + _TICK_SECONDS / 2:
            return
        self._ticked = now
        if now > self._deadline:
            raise OutOfTime
        with suppress(psutil.Error):
            if self._warm.gauge.memory_info().rss > self._memory_limit:
                raise MemoryError
        report, self._report = self._report, None
        if self._closing.is_set() or not self._watch(report):
            raise Withdrawn


def _discard(process: BaseProcess, line: Line) -> None:
    if process.pid:
        process.kill()
        process.join()
    line.close()
