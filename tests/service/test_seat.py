"""The process around a solve, given native code that holds the interpreter and never returns."""

import ctypes
import os
import time
from contextlib import closing
from functools import partial

import pytest

from app.runs import child
from app.runs.seat import OutOfTime, ProcessLost, Seat, Withdrawn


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


@pytest.fixture(scope="module")
def seat():
    with closing(Seat("worker", int, 300 * 2**20)) as seat:
        yield seat


@pytest.mark.parametrize(
    ("job", "seconds", "watch", "ending", "stays_warm"),
    [
        (busy_in_python, 60, until_reported, Withdrawn, True),
        (stuck_in_native_code, 60, until_reported, Withdrawn, False),
        (partial(stuck_in_native_code, 0.1), 10**6, lambda _: True, OutOfTime, False),
        (stuck_in_native_code, 0.1, lambda _: True, OutOfTime, False),
        (partial(os._exit, 3), 60, lambda _: True, ProcessLost, False),
        (partial(ctypes.create_string_buffer, 2**40), 60, lambda _: True, MemoryError, False),
        (partial(int, "x"), 60, lambda _: True, ValueError, True),
    ],
)
def test_however_a_job_ends_the_seat_takes_the_next(seat, job, seconds, watch, ending, stays_warm):
    seat.wait_until_ready()
    before = seat.call(os.getpid, 60)
    with pytest.raises(ending):
        seat.call(job, seconds, watch)
    assert (seat.call(os.getpid, 60) == before) == stays_warm
