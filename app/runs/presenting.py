"""Helpers' jobs that turn a stored run or sweep into a page or a file.

The rendering libraries are imported inside the jobs: the server itself never needs them.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import orjson
from sqlalchemy import Connection

from app.catalog import MODELS
from app.reports import run as run_report
from app.reports.description import Document
from app.reports.sweeps.document import sweep_document
from app.reports.sweeps.variables import Glossary
from app.reports.wording import UnitNames
from app.runs import documents
from app.schemas.base import Units
from app.schemas.runs import RunSummary
from app.schemas.stored import recalled
from app.schemas.sweeps import Sweep
from app.settings import Settings
from app.store import blobs, owned, tables
from app.store.database import Database

Subject = Literal["run", "sweep"]
Format = Literal["csv", "xlsx"]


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
    _: Settings,
    database: Database,
    tenant: str,
    subject: Subject,
    subject_id: str,
    kind: Format,
    table: str | None,
) -> Export:
    """`table` picks one. Without it a workbook has them all, and a CSV file the main one."""
    from app.reports.rendering import exports

    document = _READERS[subject](database, tenant, subject_id)
    if not documents.has_ended(document.status):
        raise NothingToExport(f"This {subject} is still {document.status}. Export it once it has ended.")
    if not document.report.tables:
        raise NothingToExport(f"This run has no result to export: its status is {document.status}.")
    found = exports.all_tables(document)
    if table is not None and table not in found:
        raise UnknownTable(f"must be one of {', '.join(found)}")
    chosen = list(found.values()) if table is None else [found[table]]
    suffix = f"-{chosen[0].name}" if table or kind == "csv" else ""
    pieces = list(exports.as_csv(chosen[0])) if kind == "csv" else [exports.as_workbook(chosen)]
    return Export(f"{document.facts['Model']}-{subject}-{subject_id}{suffix}.{kind}", pieces)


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
