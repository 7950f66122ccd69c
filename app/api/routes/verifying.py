"""A typed route to verify a result, for each row of the catalogue."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import create_model

from app.api.access import Tenant, node_of
from app.api.bodies import json_response, read_body
from app.api.openapi import answer, json_body, refusals
from app.catalog import MODELS, Model
from app.examples import claim_examples
from app.runs.intake.verifying import verify_body
from app.schemas.base import Part, Verdict, field

router = APIRouter()


def _add_route(model: Model) -> None:
    spec: Any = model.solver.spec
    result: Any = model.solver.result
    claim = create_model(
        f"{model.name.title().replace('-', '')}Claim",
        __base__=Part,
        __doc__=f"A spec of {model.name}, and a result that is said to answer it.",
        spec=(spec, field("The spec, as it is sent to be solved.")),
        result=(result, field("The `result` of a run, or the output of `nashgrid solve`.")),
    )

    @router.post(
        f"/v1/verify/{model.name}",
        name=f"verify_{model.name.replace('-', '_')}",
        tags=["Verify"],
        summary=f"Check a result of {model.name}",
        description="Runs the certificate's checks on every figure of a result. Nothing is stored.",
        openapi_extra=json_body(claim, claim_examples(model.name)),
        responses={200: answer(Verdict, "The verdict, whether for or against."), **refusals(413, 415)},
    )
    async def verify(request: Request, tenant: Tenant) -> Response:
        body = await read_body(request)
        return json_response(
            await node_of(request).helpers.run(tenant, verify_body, tenant, model.name, body)
        )


for _model in MODELS.values():
    _add_route(_model)
