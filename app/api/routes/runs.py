"""Stored runs: list, read, cancel and delete."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.api.access import Tenant, node_of
from app.api.bodies import json_response, pieces_response
from app.api.openapi import answer, json_object, refusals
from app.api.parameters import (
    Cursor,
    Fields,
    Label,
    LabelPart,
    Limit,
    Prefer,
    RunId,
    Wait,
    all_fields,
    preferred_wait,
    refuse_misspelt,
)
from app.api.problems import bad_parameters
from app.catalog import MODELS
from app.language import say
from app.runs import documents, presenting, waiting
from app.schemas.base import field
from app.schemas.references import Sources
from app.schemas.runs import RunPage, RunSummary, Status
from app.schemas.service import CallbackSecret
from app.store import callbacks, owned, tables

router = APIRouter(tags=["Runs"])


class Run(RunSummary):
    """A run of any model."""

    result: dict[str, Any] | None = field("Its model's certified answer, once the run has succeeded.")


@router.get("/v1/runs", responses={200: answer(RunPage, "A page of runs.")})
async def list_runs(
    request: Request,
    tenant: Tenant,
    model: Annotated[
        str | None, Query(description="Only this model's.", json_schema_extra={"enum": [*MODELS]})
    ] = None,
    status: Annotated[Status | None, Query(description="Only those in this state.")] = None,
    label: Label = None,
    label_contains: LabelPart = None,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> Response:
    """Your runs, newest first, without their results. Each filter but `label_contains` matches exactly."""
    refuse_misspelt(request, ("model", "status", "label", "label_contains", "limit", "cursor"))
    if model is not None and model not in MODELS:
        raise bad_parameters({"model": say("must be one of {choices}", choices=", ".join(MODELS))})
    read = node_of(request).database.read
    page = await asyncio.to_thread(
        read,
        owned.page,
        tables.runs,
        tenant,
        limit,
        cursor,
        label_contains,
        model=model,
        status=status,
        label=label,
    )
    return json_response(
        {"items": list(map(documents.run_summary, page.rows)), "next_cursor": page.next_cursor}
    )


@router.get("/v1/runs/{id}", responses={200: answer(Run, "The run; see its `status`."), **refusals(404)})
async def get_run(
    request: Request, tenant: Tenant, id: RunId, wait: Wait = 0, prefer: Prefer = None, fields: Fields = None
) -> Response:
    """A run with its result or its progress."""
    seconds, named = preferred_wait(request, wait, prefer), all_fields(request, fields)
    _, pieces = await waiting.for_run(node_of(request), tenant, id, seconds, named)
    request.state.run_id = id
    return pieces_response(pieces)


@router.get("/v1/runs/{id}/spec", responses={200: json_object("The spec."), **refusals(404)})
async def get_run_spec(request: Request, tenant: Tenant, id: RunId) -> Response:
    """The spec that the run solves, with references to datasets replaced by their numbers."""
    node = node_of(request)
    pieces = await asyncio.to_thread(node.database.read, documents.run_spec, tenant, id)
    return pieces_response(pieces or [await node.helpers.run(tenant, presenting.spec_as_json, id)])


@router.get("/v1/runs/{id}/sources", responses={200: answer(Sources, "The sources."), **refusals(404)})
async def get_run_sources(request: Request, tenant: Tenant, id: RunId) -> Response:
    """The files, columns and days that the run's numbers came from, and its spec as it was sent."""
    return pieces_response(
        await asyncio.to_thread(node_of(request).database.read, documents.run_sources, tenant, id)
    )


@router.post("/v1/runs/{id}/cancel", responses={200: answer(Run, "The run, ended."), **refusals(404)})
async def cancel_run(request: Request, tenant: Tenant, id: RunId) -> Response:
    """Stop a run. One that has already ended stays as it is."""
    node = node_of(request)
    await asyncio.to_thread(node.database.write, node.lifecycle.cancel, tenant, id)
    return await get_run(request, tenant, id)


@router.delete("/v1/runs/{id}", status_code=204, responses=refusals(404))
async def delete_run(request: Request, tenant: Tenant, id: RunId) -> None:
    """Remove a run with its spec and result, stopping it first if it goes on."""
    node = node_of(request)
    await asyncio.to_thread(node.database.write, node.lifecycle.delete, tenant, id)
    request.state.run_id = id


@router.get("/v1/callback-secret", responses={200: answer(CallbackSecret, "The secret.")})
async def get_callback_secret(request: Request, tenant: Tenant) -> Response:
    """The secret with which to verify the callbacks of your runs."""
    secret = await asyncio.to_thread(node_of(request).database.write, callbacks.secret, tenant)
    return json_response({"secret": secret}, headers={"Cache-Control": "no-store"})
