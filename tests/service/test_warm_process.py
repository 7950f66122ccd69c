"""The process around a solve, given native code that holds the interpreter and never returns."""

import ctypes
import os
import signal
import threading
import time
import weakref
from contextlib import closing
from functools import partial

import numpy as np
import pytest

from app.runs.processes import child
from app.runs.processes.warm_process import OutOfTime, ProcessLost, WarmProcess, Withdrawn


def stuck_in_native_code(alarm=0):
    child.end_after(alarm)
    child.report(0.5, "stuck")
    sum(range(10**18))


def busy_in_python():
    child.report(0.5, "busy")
    while True:
        time.sleep(0.01)


def until_reported(report):
    return report is None


def compile_a_kernel():
    import numba

    numba.njit(lambda: 1)()
    time.sleep(0.2)


def test_a_start_that_compiles_says_so():
    said = []
    with closing(
        WarmProcess("worker", compile_a_kernel, 2**30, on_compile=lambda: said.append(1))
    ) as process:
        process.wait_until_ready()
    assert said == [1]


@pytest.fixture(scope="module")
def process():
    with closing(WarmProcess("worker", int, 300 * 2**20)) as process:
        yield process


@pytest.mark.parametrize(
    ("job", "seconds", "watch", "ending", "stays_warm"),
    [
        (busy_in_python, 60, until_reported, Withdrawn, True),
        (stuck_in_native_code, 60, until_reported, Withdrawn, False),
        (partial(stuck_in_native_code, 0.1), 10**6, lambda _: True, OutOfTime, False),
        (stuck_in_native_code, 0.1, lambda _: True, OutOfTime, False),
        (partial(os._exit, 3), 60, lambda _: True, ProcessLost, False),
        (partial(ctypes.create_string_buffer, 2**40), 60, lambda _: True, MemoryError, False),
        (threading.Lock, 60, lambda _: True, TypeError, True),
        (partial(int, "x"), 60, lambda _: True, ValueError, True),
    ],
)
def test_however_a_job_ends_the_process_takes_the_next(process, job, seconds, watch, ending, stays_warm):
    process.wait_until_ready()
    before = process.call(os.getpid, 60)
    with pytest.raises(ending):
        process.call(job, seconds, watch)
    assert (process.call(os.getpid, 60) == before) == stays_warm


def test_a_process_that_freezes_amid_a_large_job_is_still_watched(process):
    frozen = process.call(os.getpid, 60)
    os.kill(frozen, signal.SIGSTOP)
    with pytest.raises(OutOfTime):
        process.call(partial(len, bytes(2**24)), 0.1)
    assert process.call(partial(bytes.upper, b"ab" * 2**23), 60) == b"AB" * 2**23


class Unloadable:
    def __reduce__(self):
        return int, ("x",)


def test_arrays_travel_whole_and_a_job_that_cannot_be_loaded_leaves_the_line_in_step(process):
    table = np.arange(2.0**18).reshape(512, -1)
    np.testing.assert_array_equal(process.call(partial(np.negative, table.T), 60), -table.T)
    before = process.call(os.getpid, 60)
    with pytest.raises(ValueError, match="invalid literal"):
        process.call(partial(print, Unloadable(), bytes(2**20)), 60)
    assert process.call(os.getpid, 60) == before


def test_an_idle_process_keeps_neither_its_last_job_nor_its_result_alive(process):
    job = partial(set, "spec")
    result = process.call(job, 60)
    assert result == set("spec")
    references = [weakref.ref(job), weakref.ref(result)]
    del job, result
    assert [reference() for reference in references] == [None, None]
