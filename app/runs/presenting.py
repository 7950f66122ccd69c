"""Helpers' jobs that turn a stored run or sweep into a page or a file.

The rendering libraries are imported inside the jobs: the server itself never needs them.
"""

import math
import re
import time
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import orjson
from sqlalchemy import Connection

from app.catalog import MODELS
from app.language import Language, phrase, say, speaking
from app.reports import run as run_report
from app.reports.description import Document
from app.reports.surroundings import all_tables
from app.reports.sweeps.document import sweep_document
from app.reports.sweeps.variables import Glossary
from app.reports.tables import Table
from app.reports.wording import UnitNames, shortened, visible
from app.runs import documents, specs
from app.runs.processes.helper_pool import TooHeavy
from app.runs.results.reading import StoredResult
from app.schemas.base import Notice, Units
from app.schemas.references import DataSource
from app.schemas.runs import RunSummary
from app.schemas.stored import recalled
from app.schemas.sweeps import Sweep
from app.settings import Settings
from app.store import blobs, owned, sweeps, tables
from app.store.database import Database
from app.store.tables import Record

Subject = Literal["run", "sweep"]
Format = Literal["csv", "xlsx", "parquet"]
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
    """A workbook's name holds the run's label, without what a file system would refuse."""

    name: str
    pieces: list[bytes]


def spec_as_json(_: Settings, database: Database, run_id: str) -> bytes:
    return specs.as_json(database.read(_stored, "spec", run_id))


def page(
    _: Settings, database: Database, tenant: str, subject: Subject, subject_id: str, language: Language = "en"
) -> bytes:
    from app.reports.rendering.page import page

    with speaking(language):
        return page(_READERS[subject](database, tenant, subject_id))


def export(
    settings: Settings,
    database: Database,
    tenant: str,
    subject: Subject,
    subject_id: str,
    kind: Format,
    table: str | None,
    language: Language = "en",
) -> Export:
    """`table` picks one. Without it a workbook has them all, and any other file the main one."""
    deadline = time.monotonic() + settings.max_helper_seconds
    record = database.read(owned.require, _OWNERS[subject], tenant, subject_id)
    with speaking(language):
        is_one_table = subject == "run" and (table is not None or kind != "xlsx")
        document, quick = None, _shortcut(database, record, table) if is_one_table else None
        if quick:
            found = {quick.name: quick}
        else:
            document = _READERS[subject](database, tenant, subject_id)
            found = all_tables(document)
    if document:
        _require_result(document, subject)
    if table is not None and table not in found:
        raise UnknownTable(say("must be one of {choices}", choices=", ".join(found)))
    chosen = [found[table]] if table else list(found.values())[: None if kind == "xlsx" else 1]
    pace = _Pace(sum(table.rows * len(table.columns) for table in chosen), deadline)
    with speaking(language):
        pieces = _written(kind, chosen, document, pace)
    if kind == "xlsx":
        return Export(_workbook_name(record, table), pieces)
    return Export(f"{record.model}-{subject}-{subject_id}-{chosen[0].name}.{kind}", pieces)


def outlines(
    _: Settings, database: Database, tenant: str, subject: Subject, subject_id: str
) -> list[dict[str, Any]]:
    """Each table that `export` can give, as a `TableOutline`."""
    from app.reports.rendering.parquet import type_of

    document = _READERS[subject](database, tenant, subject_id)
    _require_result(document, subject)
    return [
        {
            "name": name,
            "title": table.title,
            "rows": table.rows,
            "columns": [{"name": one.name, "unit": one.unit, "type": type_of(one)} for one in table.columns],
        }
        for name, table in all_tables(document).items()
    ]


def _require_result(document: Document, subject: Subject) -> None:
    if not documents.has_ended(document.status):
        raise NothingToExport(say(_NOT_ENDED[subject], status=document.status))
    if not document.report.tables:
        raise NothingToExport(
            say("This run has no result to export: its status is {status}.", status=document.status)
        )


def _written(kind: Format, chosen: list[Table], document: Document | None, pace: "_Pace") -> list[bytes]:
    if kind == "parquet":
        from app.reports.rendering.parquet import as_parquet

        return [as_parquet(chosen[0])]
    from app.reports.rendering import exports

    if kind == "csv":
        return list(exports.as_csv(chosen[0], pace))
    return [exports.as_workbook(chosen, pace, document)]


def _workbook_name(record: Record, table: str | None) -> str:
    """By its label and the day on which it was sent. Without a label, by its model and its id."""
    label = re.sub(r'[\\/:*?"<>|%\s\u2400-\u241f\ufffd]+', " ", visible(record.label or "")).strip(" .-~")
    words = [shortened(label, 100) or record.model, f"{record.created_at:%Y-%m-%d}"]
    return "-".join(filter(None, [*words, "" if label else record.id, table])) + ".xlsx"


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
            # A refusal is in English, as all of the API's are.
            with speaking("en"):
                cause = say(
                    "Writing these {cells:,} cells would take about {seconds:,} seconds, which is more than "
                    "NASHGRID_MAX_HELPER_SECONDS leaves.",
                    cells=self._cells,
                    seconds=math.ceil(spent + needed),
                )
            raise TooHeavy(cause)


def _shortcut(database: Database, run: Record, table: str | None) -> Table | None:
    """One large table, without the spec or the rest of the report."""
    shortcuts = MODELS[run.model].report.shortcuts
    make = shortcuts.get(next(iter(shortcuts), "") if table is None else table)
    if make is None or run.status != "succeeded":
        return None
    times = run_report.times_of(database.read(_sources, run.id), _input_warnings(run.input_warnings))
    return database.read(lambda connection: make(StoredResult.in_database(connection, run.id), times))


def _input_warnings(stored: list[dict[str, str]] | None) -> list[Notice]:
    return [recalled(Notice, notice) for notice in stored or []]


def _sources(connection: Connection, run_id: str) -> list[DataSource]:
    pieces = blobs.pieces(connection, "sources", run_id)
    return [recalled(DataSource, item) for item in orjson.loads(b"".join(pieces))["items"]] if pieces else []


def _run(database: Database, tenant: str, run_id: str) -> Document:
    record = database.read(owned.require, tables.runs, tenant, run_id)
    run = RunSummary.model_validate_json(documents.as_json(documents.run_summary(record)))
    model, sources = MODELS[run.model], database.read(_sources, run_id)
    if run.status != "succeeded":
        return run_report.unanswered(run, model.question, _input_warnings(record.input_warnings), sources)
    spec = recalled(model.solver.spec, specs.decoded(database.read(_stored, "spec", run_id)))
    result = recalled(
        model.solver.result, orjson.loads(b"".join(database.read(documents.result_text, run_id)))
    )
    return run_report.answered(run, model.question, model.report, spec, result, sources)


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
    sources, warnings = database.read(_inputs_of_points, sweep)
    return sweep_document(sweep, model.question, *glossaries, model.report.frontiers, sources, warnings)


def _inputs_of_points(connection: Connection, sweep: Sweep) -> tuple[list[DataSource], list[Notice]]:
    """The files of all points and the warnings on them, each once: a sweep may vary a reference."""
    found = (source for row in sweep.rows if row.run_id for source in _sources(connection, row.run_id))
    sources = {repr([*vars(source).values()]): source for source in found}
    stored = sweeps.input_warnings(connection, sweep.id)
    warnings = {notice.detail: notice for own in stored for notice in _input_warnings(own)}
    return list(sources.values()), list(warnings.values())


def _stored(connection: Connection, kind: blobs.Kind, run_id: str) -> bytes:
    return b"".join(documents.stored(connection, kind, run_id))


def _sample(connection: Connection, kind: blobs.Kind, run_ids: list[str]) -> Any:
    """The spec or the result of the first of these runs that still has one."""
    found = filter(None, (blobs.pieces(connection, kind, run_id) for run_id in run_ids))
    return specs.decoded(b"".join(next(found, [b"null"])))


_OWNERS = {"run": tables.runs, "sweep": tables.sweeps}
_READERS: dict[Subject, Callable[[Database, str, str], Document]] = {"run": _run, "sweep": _sweep}
