"""The job that a worker process does: from a stored spec to a result as bytes."""

import logging
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import orjson

from app.catalog import MODELS
from app.examples import first_example
from app.language import say
from app.logs import log
from app.runs import specs
from app.runs.processes import child
from app.runs.processes.warm_process import OutOfTime, ProcessLost, WarmProcess, Watch, Withdrawn
from app.runs.results import outline
from app.runs.results.reading import StoredResult
from app.schemas.base import Limits, Notice
from app.schemas.runs import FailureCode
from app.solvers import pipeline
from app.solvers.base import Context, SolveError, out_of_time

Returned = TypeVar("Returned")
# The node that accepted a spec has judged its size; this one's settings must not undo that.
_ACCEPTED = Limits(2**62, 2**62, 2**62)
_SECONDS_FOR_JSON = 120


@dataclass(frozen=True)
class Job:
    model: str
    spec: list[bytes]
    time_limit: float
    input_warnings: list[dict[str, str]]
    collect: list[str] | None


@dataclass(frozen=True)
class Solved:
    seconds: float
    result: outline.Written
    collected: bytes | None
    headline: dict[str, Any] | None = None


@dataclass(frozen=True)
class Failed:
    seconds: float
    code: FailureCode
    detail: str
    trace: str | None = None

    def log_fault(self, run_id: str) -> None:
        if self.trace:
            log("solver fault", logging.ERROR, run_id=run_id, traceback=self.trace)


def load(name: str) -> None:
    """Compile or load a solver's kernels, and run it once."""
    solver = MODELS[name].solver
    if solver.warm_up:
        solver.warm_up()
    pipeline.solve_document(solver, first_example(name))


def load_all(worker: int = 0) -> None:
    """Workers start from opposite ends, so that they share the first compilation."""
    for name in reversed(MODELS) if worker % 2 else MODELS:
        load(name)


def solve_in(process: WarmProcess, job: Job, watch: Watch) -> Solved | Failed:
    """Have the process solve the job. Raises ProcessLost or Withdrawn when it has no outcome."""
    return outcome_of(process, partial(_solve, job), job.time_limit, watch)


def outcome_of(
    process: WarmProcess,
    call: Callable[[], Returned],
    time_limit: float,
    watch: Watch,
    notes: list[Any] | None = None,
) -> Returned | Failed:
    started = time.monotonic()
    try:
        return process.call(call, time_limit * 1.05 + _SECONDS_FOR_JSON, watch, notes)
    except OutOfTime:
        return Failed(time.monotonic() - started, "time_limit", out_of_time(time_limit).detail)
    except MemoryError:
        detail = say(
            "The solver needed more than a worker's {megabytes:,} MB. Use fewer customers, scenarios "
            "or slots, or ask the operator to raise NASHGRID_MAX_MEMORY_MB.",
            megabytes=process.memory_limit // 2**20,
        )
        return Failed(time.monotonic() - started, "memory_limit", detail)
    except (ProcessLost, Withdrawn):
        raise
    except Exception as error:
        return fault(error, time.monotonic() - started)


def _solve(job: Job) -> Solved | Failed:
    try:
        prepared = pipeline.prepare(MODELS[job.model].solver, specs.decoded(b"".join(job.spec)), _ACCEPTED)
    except MemoryError:
        raise
    except Exception as error:
        return fault(error, 0)
    return solve_prepared(job.model, prepared, job.time_limit, job.input_warnings, job.collect)


def solve_prepared(
    name: str,
    prepared: pipeline.Prepared,
    time_limit: float,
    input_warnings: list[dict[str, str]],
    collect: list[str] | None = None,
    *,
    may_pack: bool = False,
) -> Solved | Failed:
    model, started = MODELS[name], time.perf_counter()
    try:
        # A method that heeds the limit needs a moment more to certify its best answer.
        child.end_after(time_limit * 1.05 + 2)
        certified = pipeline.solve(model.solver, prepared, Context(time_limit, child.report))
        child.end_after(0)
        notices = [Notice(**notice) for notice in input_warnings]
        result = outline.write(
            pipeline.result_of(model.solver, prepared, certified, notices), may_pack=may_pack
        )
        child.free_later(prepared, certified)
        headline = model.key_figures.headline_of(getattr(certified, "figures", {}), prepared.units)
        return Solved(certified.seconds, result, _collected(result, collect), headline)
    except SolveError as error:
        return Failed(time.perf_counter() - started, error.code, error.detail)
    except MemoryError:
        raise
    except Exception as error:
        return fault(error, time.perf_counter() - started)


def fault(error: Exception, seconds: float) -> Failed:
    # An exception's own message may quote the spec, so only its kind and place are kept.
    trace = "".join(traceback.format_tb(error.__traceback__)) + type(error).__name__
    detail = say(
        "The solver met a fault of its own. Give the run's id to the operator, whose log has the place."
    )
    return Failed(seconds, "internal", detail, trace)


def _collected(result: outline.Written, pointers: list[str] | None) -> bytes | None:
    if pointers is None:
        return None
    stored = StoredResult.in_memory(result)
    return orjson.dumps({pointer: stored.value(pointer) for pointer in pointers})
