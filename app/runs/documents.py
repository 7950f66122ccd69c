"""Stored runs, sweeps and datasets as the JSON that users get."""

from itertools import product
from typing import Any, NamedTuple

import orjson
from sqlalchemy import Connection

from app.language import phrase, say
from app.runs import specs
from app.runs.results.outline import Written
from app.runs.results.reading import StoredResult
from app.store import blobs, owned, sweeps, tables
from app.store.owned import require
from app.store.tables import Record

Document = dict[str, Any]
_LIGHT_BYTES = 512 * 1024
_PLAIN_PROGRESS = {
    "queued": phrase("Waiting for a worker"),
    "running": phrase("Solving"),
    "succeeded": phrase("Solved and certified"),
    "failed": phrase("Failed"),
    "cancelled": phrase("Cancelled"),
}


class Snapshot(NamedTuple):
    """A run or a sweep as the API returns it."""

    status: str
    pieces: list[bytes]


def as_json(document: Any) -> bytes:
    return orjson.dumps(document, option=orjson.OPT_UTC_Z)


def has_ended(status: str) -> bool:
    return status not in ("queued", "running")


def stored(connection: Connection, kind: blobs.Kind, owner_id: str) -> list[bytes]:
    if pieces := blobs.pieces(connection, kind, owner_id):
        return pieces
    raise owned.just_deleted()


def run_summary(run: Record) -> Document:
    progress = {"fraction": 0.0, "message": _PLAIN_PROGRESS[run.status]}
    if run.status == "succeeded":
        progress["fraction"] = 1.0
    elif run.progress:
        progress = (
            run.progress if run.status == "running" else {**run.progress, "message": progress["message"]}
        )
    plain = (
        "id",
        "model",
        "status",
        "label",
        "sweep_id",
        "created_at",
        "started_at",
        "finished_at",
        "attempts",
    )
    fields = {name: getattr(run, name) for name in plain}
    solver = run.solver and dict(run.solver)
    headline = solver.pop("headline", None) if solver else None
    return {**fields, "progress": progress, "solver": solver, "headline": headline, "error": run.error}


def run_snapshot(connection: Connection, run: Record) -> Snapshot:
    return snapshot_of(run, result_text(connection, run.id) if run.status == "succeeded" else None)


def result_text(connection: Connection, run_id: str) -> list[bytes]:
    """As JSON, however it is stored."""
    pieces = stored(connection, "result", run_id)
    if not specs.is_packed(pieces[0]):
        return pieces
    outline = b"".join(blobs.pieces(connection, "outline", run_id))
    return StoredResult.in_memory(Written(b"".join(pieces), outline)).as_json()


def snapshot_of(run: Record, result: list[bytes] | None = None) -> Snapshot:
    head = as_json(run_summary(run))[:-1] + b',"result":'
    return Snapshot(run.status, [head, *(result or [b"null"]), b"}"])


def run_spec(connection: Connection, tenant: str, run_id: str) -> list[bytes] | None:
    """None for one that is packed and large: writing that as JSON is a helper's work."""
    run = require(connection, tables.runs, tenant, run_id)
    start = bytes(blobs.Ranges(connection, "spec", run.id).between(0, _LIGHT_BYTES))
    if 0 < len(start) < _LIGHT_BYTES:
        return [specs.as_json(start)]
    return None if specs.is_packed(start) else stored(connection, "spec", run.id)


def run_sources(connection: Connection, tenant: str, run_id: str) -> list[bytes]:
    run = require(connection, tables.runs, tenant, run_id)
    return blobs.pieces(connection, "sources", run.id) or [b'{"items":[],"spec":null}']


def sweep_summary(sweep: Record, counts: dict[str, int]) -> Document:
    queued, running = counts.get("queued", 0), counts.get("running", 0)
    ended = sweep.points - queued - running
    status = "queued" if queued == sweep.points else "running" if queued or running else "succeeded"
    solved = ended - counts.get("cancelled", 0)
    failed = counts.get("failed")
    message = say(
        "{solved} of {points} done, {failed} failed" if failed else "{solved} of {points} done",
        solved=solved,
        points=sweep.points,
        failed=failed,
    )
    return {
        "id": sweep.id,
        "model": sweep.model,
        "status": "cancelled" if sweep.cancelled else status,
        "label": sweep.label,
        "created_at": sweep.created_at,
        "points": sweep.points,
        "collect": sweep.collect,
        "progress": {"fraction": solved / sweep.points, "message": message},
    }


def sweep_page(connection: Connection, tenant: str, limit: int, cursor: str | None) -> Document:
    page = owned.page(connection, tables.sweeps, tenant, limit, cursor)
    counts = sweeps.status_counts(connection, [sweep.id for sweep in page.rows])
    items = [sweep_summary(sweep, counts[sweep.id]) for sweep in page.rows]
    return {"items": items, "next_cursor": page.next_cursor}


def sweep_snapshot(connection: Connection, tenant: str, sweep_id: str) -> Snapshot:
    require(connection, tables.sweeps, tenant, sweep_id)
    points = {point.sweep_position: point for point in sweeps.points(connection, sweep_id)}
    # Read after the points, so that neither a cancel nor a collected value lags behind them.
    sweep = require(connection, tables.sweeps, tenant, sweep_id)
    collected = sweeps.collected(connection, sweep_id)
    vary = orjson.loads(b"".join(stored(connection, "vary", sweep_id)))
    counts: dict[str, int] = {}
    rows = []
    for position, values in enumerate(product(*vary.values())):
        point = points.get(position)
        status = point.status if point else "deleted"
        counts[status] = counts.get(status, 0) + 1
        found = collected.get(point.id) if point and status == "succeeded" else None
        rows.append(
            {
                "values": dict(zip(vary, values, strict=True)),
                "run_id": point and point.id,
                "status": status,
                "error": point and point.error,
                "collected": found and orjson.Fragment(b"".join(found)),
            }
        )
    summary = sweep_summary(sweep, counts)
    return Snapshot(summary["status"], [as_json({**summary, "rows": rows})])


def dataset_document(dataset: Record) -> Document:
    return {"id": dataset.id, "name": dataset.name, "created_at": dataset.created_at, **dataset.summary}
