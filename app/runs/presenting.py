"""Helpers' jobs that turn a stored run or sweep into a page or a file.

The rendering libraries are imported inside the jobs: the server itself never needs them.
"""

import math
import time
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import orjson
from sqlalchemy import Connection

from app.catalog import MODELS
from app.language import phrase, say
from app.reports import run as run_report
from app.reports.description import Document
from app.reports.sweeps.document import sweep_document
from app.reports.sweeps.variables import Glossary
from app.reports.wording import UnitNames
from app.runs import documents
from app.runs.processes.helper_pool import TooHeavy
from app.schemas.base import Units
from app.schemas.runs import RunSummary
from app.schemas.stored import recalled
from app.schemas.sweeps import Sweep
from app.settings import Settings
from app.store import blobs, owned, tables
from app.store.database import Database

Subject = Literal["run", "sweep"]
Format = Literal["csv", "xlsx"]
_CELLS_TO_JUDGE_BY = 250_000
_NOT_ENDED = {
    "run": phrase("This run is still {status}. Export it once it has ended."),
    "sweep": phrase("This sweep is still {status}. Export it once it has ended."),
}


class NothingToExport(Exception):
    """A run has no result, or a sweep goes on."""


class UnknownTable(Exception):
    """The message lists the tables that there are."""


class Export(NamedTuple):
    """The name holds no text of a user's."""

    name: str
    pieces: list[bytes]


def page(_: Settings, database: Database, tenant: str, subject: Subject, subject_id: str) -> bytes:
    from app.reports.rendering.page import page

    return page(_READERS[subject](database, tenant, subject_id))


def export(
    settings: Settings,
    database: Database,
    tenant: str,
    subject: Subject,
    subject_id: str,
    kind: Format,
    table: str | None,
) -> Export:
    """`table` picks one. Without it a workbook has them all, and a CSV file the main one."""
    from app.reports.rendering import exports

    deadline = time.monotonic() + settings.max_helper_seconds
    document = _READERS[subject](database, tenant, subject_id)
    if not documents.has_ended(document.status):
        raise NothingToExport(say(_NOT_ENDED[subject], status=document.status))
    if not document.report.tables:
        raise NothingToExport(
            say("This run has no result to export: its status is {status}.", status=document.status)
        )
    found = exports.all_tables(document)
    if table is not None and table not in found:
        raise UnknownTable(say("must be one of {choices}", choices=", ".join(found)))
    chosen = list(found.values()) if table is None else [found[table]]
    suffix = f"-{chosen[0].name}" if table or kind == "csv" else ""
    chosen = chosen[:1] if kind == "csv" else chosen
    pace = _Pace(sum(table.rows * len(table.columns) for table in chosen), deadline)
    pieces = list(exports.as_csv(chosen[0], pace)) if kind == "csv" else [exports.as_workbook(chosen, pace)]
    return Export(f"{document.facts['Model']}-{subject}-{subject_id}{suffix}.{kind}", pieces)


class _Pace:
    """Refuses an export as soon as its first cells show that the rest cannot be written in time.

    It goes by processor time, so a machine that is busy for a moment refuses nothing.
    """

    def __init__(self, cells: int, deadline: float) -> None:
        self._cells, self._deadline = cells, deadline
        self._written, self._started = 0, time.process_time()

    def __call__(self, written: int) -> None:
        self._written += written
        spent = time.process_time() - self._started
        needed = spent * (self._cells / self._written - 1)
        if self._written >= _CELLS_TO_JUDGE_BY and needed > self._deadline - time.monotonic():
            cause = say(
                "Writing these {cells:,} cells would take about {seconds:,} seconds, which is more than "
                "NASHGRID_MAX_HELPER_SECONDS leaves.",
                cells=self._cells,
                seconds=math.ceil(spent + needed),
            )
            raise TooHeavy(cause)


def _run(database: Database, tenant: str, run_id: str) -> Document:
    record = database.read(owned.require, tables.runs, tenant, run_id)
    run = RunSummary.model_validate_json(documents.as_json(documents.run_summary(record)))
    model = MODELS[run.model]
    if run.status != "succeeded":
        return run_report.unanswered(run, model.question)
    spec = recalled(model.solver.spec, orjson.loads(database.read(_stored, "spec", run_id)))
    result = recalled(model.solver.result, orjson.loads(database.read(_stored, "result", run_id)))
    return run_report.answered(run, model.question, model.report.describe(spec, result), result)


def _sweep(database: Database, tenant: str, sweep_id: str) -> Document:
    sweep = Sweep.model_validate_json(
        b"".join(database.read(documents.sweep_snapshot, tenant, sweep_id).pieces)
    )
    model = MODELS[sweep.model]
    spec = database.read(_sample, "spec", [row.run_id for row in sweep.rows if row.run_id])
    result = database.read(
        _sample, "result", [row.run_id for row in sweep.rows if row.run_id and row.collected]
    )
    units_vary = any(pointer.startswith("/units") for pointer in sweep.rows[0].values)
    units = UnitNames(Units(**spec.get("units", {})) if spec and not units_vary else None)
    glossaries = Glossary(model.solver.spec, spec, units), Glossary(model.solver.result, result, units)
    return sweep_document(sweep, model.question, *glossaries, model.report.frontiers)


def _stored(connection: Connection, kind: blobs.Kind, run_id: str) -> bytes:
    return b"".join(documents.stored(connection, kind, run_id))


def _sample(connection: Connection, kind: blobs.Kind, run_ids: list[str]) -> Any:
    """The spec or the result of the first of these runs that still has one."""
    found = filter(None, (blobs.pieces(connection, kind, run_id) for run_id in run_ids))
    return orjson.loads(b"".join(next(found, [b"null"])))


_READERS: dict[Subject, Callable[[Database, str, str], Document]] = {"run": _run, "sweep": _sweep}
