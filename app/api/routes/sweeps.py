"""What-if sweeps."""

import asyncio

from fastapi import APIRouter, Request, Response

from app.api.access import Tenant, node_of
from app.api.bodies import drop_body, json_response, pieces_response, read_body
from app.api.openapi import answer, json_body, refusals
from app.api.parameters import Cursor, Limit, Prefer, Submitted, SweepId, Wait, location, preferred_wait
from app.catalog import MODELS
from app.examples import sweep_example, sweep_names
from app.runs import documents, waiting
from app.schemas.sweeps import Sweep, SweepPage, SweepRequest

router = APIRouter(tags=["Sweeps"])
_EXAMPLES = {f"{model} {name}": sweep_example(model, name) for model in MODELS for name in sweep_names(model)}


@router.post(
    "/v1/sweeps",
    openapi_extra=json_body(SweepRequest, _EXAMPLES),
    responses={
        200: answer(Sweep, "Every point has ended."),
        202: answer(Sweep, "The sweep goes on.", with_location=True),
        **refusals(413, 415, 429),
    },
)
async def create_sweep(request: Request, submission: Submitted) -> Response:
    """Solve every combination as a run of its own. All are checked first; one that then fails is a row."""
    node = node_of(request)
    sweep = await node.intake.sweep(submission.terms, await read_body(request), submission.key)
    drop_body(request)
    request.state.sweep_id = sweep.id
    status, pieces = await waiting.for_sweep(node, sweep.tenant, sweep.id, submission.wait)
    if documents.has_ended(status):
        return pieces_response(pieces)
    return pieces_response(pieces, 202, location(request, f"/v1/sweeps/{sweep.id}"))


@router.get("/v1/sweeps", responses={200: answer(SweepPage, "A page of sweeps.")})
async def list_sweeps(request: Request, tenant: Tenant, limit: Limit = 50, cursor: Cursor = None) -> Response:
    """Your sweeps, newest first, without their rows."""
    read = node_of(request).database.read
    return json_response(await asyncio.to_thread(read, documents.sweep_page, tenant, limit, cursor))


@router.get(
    "/v1/sweeps/{id}", responses={200: answer(Sweep, "The sweep; see its `status`."), **refusals(404)}
)
async def get_sweep(
    request: Request, tenant: Tenant, id: SweepId, wait: Wait = 0, prefer: Prefer = None
) -> Response:
    """A sweep with a row for each combination."""
    _, pieces = await waiting.for_sweep(node_of(request), tenant, id, preferred_wait(request, wait, prefer))
    request.state.sweep_id = id
    return pieces_response(pieces)


@router.post("/v1/sweeps/{id}/cancel", responses={200: answer(Sweep, "The sweep, ended."), **refusals(404)})
async def cancel_sweep(request: Request, tenant: Tenant, id: SweepId) -> Response:
    """Stop the points that have not ended. The others keep their results."""
    node = node_of(request)
    await asyncio.to_thread(node.database.write, node.lifecycle.cancel_sweep, tenant, id)
    return await get_sweep(request, tenant, id)


@router.delete("/v1/sweeps/{id}", status_code=204, responses=refusals(404))
async def delete_sweep(request: Request, tenant: Tenant, id: SweepId) -> None:
    """Remove a sweep and its runs, stopping them first."""
    node = node_of(request)
    await asyncio.to_thread(node.database.write, node.lifecycle.delete_sweep, tenant, id)
    request.state.sweep_id = id
