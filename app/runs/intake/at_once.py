"""The short way for a client who waits while a worker is idle: that worker both checks and solves the spec.

So the spec is decoded once and passes no queue. A small run that ends within the first tick is stored in
one transaction, with its outcome. Any other is stored as running, and goes on as a queued run would. Either
way the client hears of the run only after a commit. Whatever goes wrong before that, except a refusal, sends
the request the usual way.
"""

import asyncio
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from sqlalchemy import Connection

from app.runs.events import Standing
from app.runs.intake import checking, keyed
from app.runs.intake.keyed import Key
from app.runs.processes import child, solving
from app.runs.processes.solving import Failed, Solved
from app.runs.processes.warm_process import ProcessLost, Report, WarmProcess, Withdrawn
from app.runs.queue.lifecycle import Admitted, QuotaExceeded, Terms
from app.runs.queue.worker_pool import RunWatch, WorkerPool
from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.schemas.reading import parse_json
from app.store import tables
from app.store.database import Unavailable
from app.store.tables import Record, now

# A check that takes longer is a helper's work, where tenants take turns.
_SECONDS_TO_CHECK = 3
_SECONDS_UNSTORED = 0.02
# A larger spec is stored while it is solved.
_SMALL_BYTES = 256 * 1024


@dataclass(frozen=True)
class Order:
    terms: Terms
    model: str
    text: bytes
    key: str | None
    # The client waits for some fields only, so the result need not be written as text.
    is_in_part: bool


def warm_up(worker: int) -> None:
    """A worker that calls this has loaded this module too."""
    solving.load_all(worker)


async def solve(workers: WorkerPool, limits: Limits, order: Order) -> Standing | None:
    """The stored run, ended or running. None if nothing was stored, and the usual way must be taken."""
    answer: asyncio.Future[Standing | None] = asyncio.get_running_loop().create_future()
    return await answer if workers.bench.hand(_Errand(workers, limits, order, answer)) else None


def _check_and_solve(
    model: str, text: bytes, limits: Limits, time_limit: float, key_terms: object, may_pack: bool
) -> Solved | Failed | SpecError:
    """In the worker's process."""
    try:
        document = parse_json(text)
        prepared, warnings = checking.check(model, document, limits)
    except SpecError as refusal:
        return refusal
    found = checking.fingerprint(key_terms, [checking.canonical(text, document) or text]) if key_terms else ""
    child.free_later(document)
    child.note((warnings, found))
    return solving.solve_prepared(model, prepared, time_limit, warnings, may_pack=may_pack)


class _Errand:
    """Runs on the thread that attends the worker."""

    def __init__(
        self, workers: WorkerPool, limits: Limits, order: Order, answer: asyncio.Future[Standing | None]
    ) -> None:
        self._workers, self._limits, self._order, self._answer = workers, limits, order, answer
        self._started_at, self._began = now(), time.monotonic()
        # The warnings and the fingerprint, once the spec has passed its check.
        self._notes: list[tuple[list[dict[str, str]], str]] = []
        self._is_answered = False
        # Once the run is stored as running.
        self._watch: RunWatch | None = None

    def __call__(self, process: WarmProcess) -> None:
        try:
            if self._workers.stopping.is_set():
                return
            ending = self._ending(process)
            if self._watch:
                assert not isinstance(ending, SpecError)
                self._workers.conclude(self._watch.run, ending)
            elif isinstance(ending, SpecError):
                self._tell(ending)
            elif self._notes and not self._is_answered and isinstance(ending, Solved | Failed):
                self._store(ending)
        finally:
            self._tell(None)

    def _ending(self, process: WarmProcess) -> Solved | Failed | SpecError | ProcessLost | Withdrawn:
        order, time_limit = self._order, self._order.terms.time_limit
        key_terms = order.key and keyed.run_terms(order.model, order.terms)
        job = partial(
            _check_and_solve, order.model, order.text, self._limits, time_limit, key_terms, order.is_in_part
        )
        try:
            return solving.outcome_of(process, job, time_limit, self._goes_on, self._notes)
        except (ProcessLost, Withdrawn) as error:
            return error

    def _goes_on(self, report: Report | None) -> bool:
        seconds = time.monotonic() - self._began
        if not self._notes:
            return seconds < _SECONDS_TO_CHECK
        if seconds < _SECONDS_UNSTORED and len(self._order.text) <= _SMALL_BYTES:
            return self._has_room()
        if self._watch is None and (run := self._store(None)):
            self._watch = RunWatch(self._workers.database, run)
        return self._watch is not None and self._watch(report)

    def _has_room(self) -> bool:
        """Asked while the worker solves. The usual way gives the refusal."""
        with suppress(QuotaExceeded, Unavailable):
            self._workers.database.read(self._workers.lifecycle.require_room, self._order.terms.tenant)
            return True
        return False

    def _store(self, outcome: Solved | Failed | None) -> Record | None:
        """Store the run and answer the request. Returns the run, unless it is refused or is a repeat."""
        order, (warnings, fingerprint) = self._order, self._notes[0]
        key = None if order.key is None else Key(order.terms.tenant, order.key, fingerprint)
        about = (order.terms, order.model, Admitted(order.text, warnings), self._started_at)
        new: list[Record] = []

        def accept(connection: Connection) -> Record:
            new.append(self._workers.lifecycle.accept_started(connection, *about, outcome))
            return new[0]

        try:
            run = self._workers.database.write(keyed.store_once, tables.runs, key, accept)
        except Exception as error:
            self._tell(error)
            return None
        self._tell(Standing(run, outcome.result if new and isinstance(outcome, Solved) else None))
        if new and isinstance(outcome, Failed):
            outcome.log_fault(run.id)
        return run if new else None

    def _tell(self, told: Standing | Exception | None) -> None:
        def deliver() -> None:
            if not self._answer.done():
                if isinstance(told, Exception):
                    self._answer.set_exception(told)
                else:
                    self._answer.set_result(told)

        if not self._is_answered:
            self._is_answered = True
            with suppress(RuntimeError):  # The event loop has closed.
                self._answer.get_loop().call_soon_threadsafe(deliver)
