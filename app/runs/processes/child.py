"""The inside of a worker or helper process. It loads before NumPy, so keep its imports light."""

import ctypes
import gc
import multiprocessing
import os
import pickle
import resource
import select
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from multiprocessing.connection import wait
from typing import Any, Literal

from app.runs.processes.line import Line
from app.runs.processes.machine import return_freed_memory

# What a process sends: how far its job is, something else on the way, or how the job ended.
Kind = Literal["report", "note", "returned", "raised"]

_PR_SET_PDEATHSIG = 1
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_MB = 2**20
# Freed memory is kept for a next job that comes within this time.
_MILLISECONDS_TO_IDLE = 3000
COMPILES = (0.0, "Compiling")

_parent_line: Line | None = None
_is_busy = False
_spent: list[object] = []


class Interrupted(BaseException):
    """The parent has withdrawn the job."""


def serve(end: socket.socket, memory_limit: int) -> None:
    """Do one job after another, until the parent is gone."""
    global _parent_line
    _parent_line = line = Line(end)
    _set_up(memory_limit)
    waiting = select.poll()
    waiting.register(end, select.POLLIN)
    with suppress(EOFError, OSError):
        while True:
            _answer(line, _perform(line))
            _spent.clear()
            if not waiting.poll(_MILLISECONDS_TO_IDLE):
                return_freed_memory()


def _set_up(memory_limit: int) -> None:
    # Imports and large specs make millions of objects and few cycles; collections would only rescan them.
    gc.set_threshold(200_000, 5, 5)
    # A process group's SIGTERM is for the parent, which decides how long its jobs may go on.
    os.setpgid(0, 0)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.signal(signal.SIGUSR1, _interrupt)
    for library in ("OPENBLAS", "OMP", "MKL", "NUMBA", "RAYON"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    # The parent watches resident memory. This only stops what would outrun it.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, (memory_limit * 3 // 2 + 512 * _MB,) * 2)
    if sys.platform == "linux":
        libc = ctypes.CDLL(None)
        libc.prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if hasattr(libc, "mallopt"):
            # Reusing freed arrays saves the page faults that otherwise dominate a quick solve.
            libc.mallopt(_M_MMAP_THRESHOLD, 32 * _MB)
            libc.mallopt(_M_TRIM_THRESHOLD, min(256 * _MB, memory_limit // 16))
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def become_ready(warm_up: Callable[[], None]) -> int:
    with _reporting_compilation():
        warm_up()
    gc.collect()
    gc.freeze()
    return os.getpid()


def _perform(line: Line) -> tuple[Kind, Any]:
    global _is_busy
    try:
        try:
            call = line.receive()
            _is_busy = True
            return "returned", call()
        finally:
            _is_busy = False
            end_after(0)
    except (Exception, Interrupted) as error:
        # If the parent is gone, this or the answer fails too.
        line.skip_unread()
        # A traceback does not travel. Without it, the job's frames are let go at once too.
        error.add_note("".join(traceback.format_tb(error.__traceback__)))
        return "raised", error.with_traceback(None)


def _answer(line: Line, ending: tuple[Kind, Any]) -> None:
    try:
        line.send(ending)
    except MemoryError:
        line.send(("raised", MemoryError()))
    except (pickle.PicklingError, TypeError, AttributeError):
        line.send(("raised", TypeError(f"a {type(ending[1]).__name__} cannot leave its process")))


def report(fraction: float, message: str) -> None:
    if _parent_line:
        _parent_line.send(("report", (fraction, message)))


def note(fact: Any) -> None:
    """Unlike a report, it is not replaced by the next."""
    if _parent_line:
        _parent_line.send(("note", fact))


def free_later(*values: object) -> None:
    """Freeing a large document takes milliseconds, for which the job's answer need not wait."""
    if _parent_line:
        _spent.extend(values)


def end_after(seconds: float) -> None:
    """Have the kernel end this process then, even inside native code. 0 calls that off."""
    signal.setitimer(signal.ITIMER_REAL, seconds)


def _reporting_compilation() -> AbstractContextManager[Any]:
    from numba.core import event

    class First(event.Listener):  # type: ignore[misc]
        is_reported = False

        def on_start(self, _: object) -> None:
            if not self.is_reported:
                self.is_reported = True
                report(*COMPILES)

        def on_end(self, _: object) -> None:
            pass

    listening: AbstractContextManager[Any] = event.install_listener("numba:compile", First())
    return listening


def _interrupt(*_: object) -> None:
    global _is_busy
    if _is_busy:
        _is_busy = False
        raise Interrupted


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        wait([parent.sentinel])
        os._exit(1)
