"""A typed route to solve, and one to validate, for each row of the catalogue."""

from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, create_model

from app.api.access import Tenant, node_of
from app.api.bodies import drop_body, json_response, pieces_response, read_body
from app.api.openapi import answer, json_body, refusals
from app.api.parameters import Fields, Submitted, all_fields, location
from app.api.submitting import SubmittingRoute
from app.catalog import MODELS, Model
from app.examples import example, example_names
from app.runs import waiting
from app.runs.documents import has_ended
from app.runs.results.fields import wanted_of
from app.schemas.base import field
from app.schemas.runs import RunSummary
from app.schemas.service import Validity

router = APIRouter()


def _run_schema(model: Model) -> type[BaseModel]:
    result: Any = model.solver.result | None
    return create_model(
        f"{model.name.title().replace('-', '')}Run",
        __base__=RunSummary,
        __doc__=f"A run of {model.name}.",
        result=(result, field("The certified answer, once the run has succeeded.")),
    )


def _add_routes(model: Model) -> None:
    body = json_body(
        model.solver.spec, {name: example(model.name, name) for name in example_names(model.name)}
    )
    run_schema, suffix = _run_schema(model), model.name.replace("-", "_")

    @partial(
        router.add_api_route,
        f"/v1/solve/{model.name}",
        methods=["POST"],
        route_class_override=SubmittingRoute,
        name=f"solve_{suffix}",
        tags=["Solve"],
        summary=model.question,
        description="Stores the spec as a run, has a worker solve and certify it, and waits for the end.",
        openapi_extra=body,
        responses={
            200: answer(run_schema, "The run has ended; see its `status`."),
            202: answer(run_schema, "The run goes on.", with_location=True),
            **refusals(413, 415, 429),
        },
    )
    async def solve(request: Request, submission: Submitted, fields: Fields = None) -> Response:
        node, named = node_of(request), all_fields(request, fields)
        wanted = None if named is None else wanted_of(model.name, named)
        terms, wait, key = submission
        accepted = await node.intake.run(
            terms, model.name, await read_body(request), key, wait, is_in_part=wanted is not None
        )
        drop_body(request)
        request.state.run_id = accepted.run.id
        status, pieces = await waiting.for_accepted_run(node, accepted, wait, wanted)
        if has_ended(status):
            return pieces_response(pieces)
        return pieces_response(pieces, 202, location(request, f"/v1/runs/{accepted.run.id}"))

    @router.post(
        f"/v1/validate/{model.name}",
        name=f"validate_{suffix}",
        tags=["Validate"],
        summary=f"Check a spec of {model.name}",
        description="Checks the spec as solving would, and neither stores nor solves it.",
        openapi_extra=body,
        responses={200: answer(Validity, "The spec would be accepted."), **refusals(413, 415)},
    )
    async def validate(request: Request, tenant: Tenant) -> Response:
        admitted = await node_of(request).intake.check(tenant, model.name, await read_body(request))
        return json_response({"valid": True, "warnings": admitted.warnings})


for _model in MODELS.values():
    _add_routes(_model)
