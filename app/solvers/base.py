"""What a model's solver provides, what it is given, and how it may fail."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from app.language import say
from app.schemas.base import Check, Limits, Notice, Result
from app.schemas.runs import FailureCode
from app.solvers.published import Published


class SolveError(Exception):
    """A run that ends without an answer. `detail` says what to change, by the names in the spec."""

    def __init__(self, code: FailureCode, detail: str) -> None:
        super().__init__(code, detail)
        self.code = code
        self.detail = detail

    def __str__(self) -> str:
        return f"{self.code}: {self.detail}"


class Context:
    """A solve's clock, and its line to whoever watches it."""

    _SECONDS_BETWEEN_REPORTS = 0.1

    def __init__(
        self, time_limit: float = math.inf, on_progress: Callable[[float, str], None] | None = None
    ) -> None:
        self.time_limit = time_limit
        self._on_progress = on_progress
        self._started = self._reported = time.monotonic()

    def seconds_left(self) -> float:
        return self.time_limit - (time.monotonic() - self._started)

    def expired(self) -> bool:
        """True when a method that holds a feasible answer should return it."""
        return self.seconds_left() <= 0

    def require_time(self) -> None:
        """For a method with no answer yet: fail once the time is up."""
        if self.expired():
            raise out_of_time(self.time_limit)

    def progress(self, fraction: float, message: str) -> None:
        """Report progress. Cheap enough for every iteration: frequent reports are dropped."""
        now = time.monotonic()
        if self._on_progress and now - self._reported >= self._SECONDS_BETWEEN_REPORTS:
            self._reported = now
            self._on_progress(min(max(float(fraction), 0.0), 1.0), message)


def out_of_time(time_limit: float) -> SolveError:
    detail = say(
        "No answer within time_limit = {seconds} s. Raise it, or make the spec smaller.", seconds=time_limit
    )
    return SolveError("time_limit", detail)


def check(name: str, value: float, tolerance: float, pointer: str | None = None) -> Check:
    """A certificate's condition. A value that is not finite is kept, and fails.

    `pointer` is the place in the result that it is about, and is shown if it fails.
    """
    value, tolerance = float(value), float(tolerance)
    if _is_within(value, tolerance):
        return Check(name=name, value=value, tolerance=tolerance)
    return Check.model_construct(name=name, value=value, tolerance=tolerance, pointer=pointer)


def holds(condition: Check) -> bool:
    return _is_within(condition.value, condition.tolerance)


def _is_within(value: float, tolerance: float) -> bool:
    return -math.inf < value <= tolerance < math.inf


SpecT = TypeVar("SpecT", bound=BaseModel)
ProblemT = TypeVar("ProblemT")
AnswerT = TypeVar("AnswerT")


@dataclass(frozen=True)
class Solver(Generic[SpecT, ProblemT, AnswerT]):
    """The stages of one model, in the order in which they run."""

    spec: type[SpecT]
    result: type[Result]
    # Checks sizes and rules across fields (SpecError), and lays the spec out as arrays. Solves nothing.
    prepare: Callable[[SpecT, Limits], ProblemT]
    # Returns a dataclass of arrays and numbers, or raises SolveError.
    solve: Callable[[ProblemT, Context], AnswerT]
    # States the definition of a right answer, and shares no search logic with `solve`.
    certify: Callable[[ProblemT, AnswerT], Sequence[Check]]
    warn: Callable[[ProblemT, AnswerT], Sequence[Notice]]
    # Rearranges the answer into the fields of `result`. Arrays may stay arrays.
    # A witness goes under "certificate", as {"witness": {...}}.
    publish: Callable[[ProblemT, AnswerT], dict[str, Any]]
    # Compiles or loads every kernel, so that no request pays for it.
    warm_up: Callable[[], None] | None = None
    # Reads an answer back from the published figures, for `certify` to judge, and matches every other
    # figure against it and the spec. Without it, only the solver's own answer can be certified.
    rebuild: Callable[[ProblemT, Published], AnswerT] | None = None
    # Pointers to what the result holds that is no claim about the market, such as a search's history.
    unchecked: Sequence[str] = ()
