"""Reports and exports of runs and sweeps."""

import re
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Request, Response

from app.api.access import Tenant, node_of
from app.api.bodies import json_response, pieces_response
from app.api.openapi import Description, answer, refusals
from app.api.parameters import RunId, SweepId, refuse_misspelt
from app.api.problems import bad_parameters
from app.language import Language, say
from app.reports.rendering.policy import POLICY
from app.runs import presenting
from app.runs.processes.helper_pool import TooHeavy
from app.schemas.tables import TableList

router = APIRouter(tags=["Reports"], default_response_class=Response)

Format = Annotated[
    presenting.Format, Query(description="A workbook of all tables, or one table as CSV or Parquet.")
]
Lang = Annotated[Language, Query(description="The language: English, or Simplified Chinese.")]
TableName = Annotated[
    str | None,
    Query(
        max_length=100,
        description="Only this table, by its name in the report. CSV and Parquet default to the main one.",
    ),
]

_MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "parquet": "application/vnd.apache.parquet",
}
_BYTES = "application/octet-stream"
# Bids and costs are secrets, and the page of an unfinished run changes.
_UNCACHED = {"Cache-Control": "no-store"}
_PAGE: dict[int | str, Description] = {
    200: {
        "description": "One self-contained page.",
        "content": {"text/html": {"schema": {"type": "string"}}},
    },
    **refusals(404, 413),
}
_FILE: dict[int | str, Description] = {
    200: {
        "description": "The tables, with units in their headings. The file has its format's own media type, "
        f"unless `Accept` is just `{_BYTES}`.",
        # A generated client reads every answer as the first type that it knows, and a workbook is no text.
        "content": {
            media: {"schema": {"type": "string"} | ({} if media == "text/csv" else {"format": "binary"})}
            for media in (_BYTES, *_MEDIA_TYPES.values())
        },
        "headers": {"Content-Disposition": {"description": "The file's name.", "schema": {"type": "string"}}},
    },
    **refusals(404, 409, 413),
}
_TABLES: dict[int | str, Description] = {
    200: answer(TableList, "Each table's name and columns."),
    **refusals(404, 409, 413),
}


@router.get("/v1/runs/{id}/report", responses=_PAGE)
async def get_run_report(request: Request, tenant: Tenant, id: RunId, lang: Lang = "en") -> Response:
    """The answer in words, with warnings, charts, tables and the certificate; or why there is none."""
    return await _page(request, tenant, "run", id, lang)


@router.get("/v1/runs/{id}/export", responses=_FILE)
async def export_run(
    request: Request,
    tenant: Tenant,
    id: RunId,
    format: Format = "xlsx",
    table: TableName = None,
    lang: Lang = "en",
) -> Response:
    """The whole result of a run that has succeeded, as tidy tables."""
    return await _file(request, tenant, "run", id, format, table, lang)


@router.get("/v1/runs/{id}/tables", responses=_TABLES)
async def list_run_tables(request: Request, tenant: Tenant, id: RunId) -> Response:
    """The tables that a run's export has."""
    return await _outlines(request, tenant, "run", id)


@router.get("/v1/sweeps/{id}/report", responses=_PAGE)
async def get_sweep_report(request: Request, tenant: Tenant, id: SweepId, lang: Lang = "en") -> Response:
    """What has been collected so far against what was varied, and why points failed."""
    return await _page(request, tenant, "sweep", id, lang)


@router.get("/v1/sweeps/{id}/export", responses=_FILE)
async def export_sweep(
    request: Request,
    tenant: Tenant,
    id: SweepId,
    format: Format = "xlsx",
    table: TableName = None,
    lang: Lang = "en",
) -> Response:
    """A row for each point of a sweep that has ended, also by being cancelled."""
    return await _file(request, tenant, "sweep", id, format, table, lang)


@router.get("/v1/sweeps/{id}/tables", responses=_TABLES)
async def list_sweep_tables(request: Request, tenant: Tenant, id: SweepId) -> Response:
    """The tables that a sweep's export has."""
    return await _outlines(request, tenant, "sweep", id)


async def _outlines(request: Request, tenant: str, subject: presenting.Subject, id: str) -> Response:
    items = await node_of(request).helpers.run(tenant, presenting.outlines, tenant, subject, id)
    setattr(request.state, f"{subject}_id", id)
    return json_response({"items": items})


async def _page(
    request: Request, tenant: str, subject: presenting.Subject, id: str, lang: Language
) -> Response:
    refuse_misspelt(request, ("lang",))
    page = await node_of(request).helpers.run(tenant, presenting.page, tenant, subject, id, lang)
    setattr(request.state, f"{subject}_id", id)
    return pieces_response([page], 200, {"Content-Security-Policy": POLICY, **_UNCACHED}, "text/html")


async def _file(
    request: Request,
    tenant: str,
    subject: presenting.Subject,
    id: str,
    kind: presenting.Format,
    table: str | None,
    lang: Language,
) -> Response:
    refuse_misspelt(request, ("format", "table", "lang"))
    try:
        name, pieces = await node_of(request).helpers.run(
            tenant, presenting.export, tenant, subject, id, kind, table, lang
        )
    except presenting.UnknownTable as error:
        raise bad_parameters({"table": str(error)}) from None
    except TooHeavy as error:
        if kind != "xlsx":
            raise
        detail = say("{cause} One table at a time, with format=csv, takes less.", cause=str(error))
        raise TooHeavy(detail) from None
    setattr(request.state, f"{subject}_id", id)
    headers = {"Content-Disposition": _attachment(name), **_UNCACHED}
    media = _BYTES if request.headers.get("accept") == _BYTES else _MEDIA_TYPES[kind]
    return pieces_response(pieces, 200, headers, media)


def _attachment(name: str) -> str:
    """RFC 6266: a name in ASCII for old clients and, where that loses anything, the whole one in UTF-8."""
    plain = re.sub(r"[^\w .()+-]+", "_", name, flags=re.ASCII)
    whole = "" if plain == name else f"; filename*=UTF-8''{quote(name, safe='')}"
    return f'attachment; filename="{plain}"{whole}'
