"""The catalogue, its shipped examples, and the presets of market rules."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

from app.api.bodies import json_response
from app.api.openapi import answer, json_object, refusals
from app.api.problems import Refusal
from app.catalog import MODELS, rule_presets
from app.examples import example, example_names, sweep_example, sweep_names
from app.language import phrase, say
from app.schemas.market_rules import RulePresetList
from app.schemas.service import ModelList
from app.schemas.sweeps import SweepRequest

router = APIRouter(tags=["Models"])
ModelName = Annotated[str, Path(description="The model's name.", json_schema_extra={"enum": [*MODELS]})]
ExampleName = Annotated[str, Path(description="A name from `GET /v1/models`.", examples=["paper"])]


@router.get("/v1/models", responses={200: answer(ModelList, "The catalogue.")})
async def list_models() -> Response:
    """Every model, with the names of its shipped specs and sweeps."""
    items = [
        {
            "name": name,
            "question": model.question,
            "group": model.group,
            "examples": example_names(name),
            "sweeps": sweep_names(name),
            "vary": model.key_figures.vary.split(),
            "collect": model.key_figures.collect.split(),
        }
        for name, model in MODELS.items()
    ]
    return json_response({"items": items})


@router.get("/v1/models/{model}/examples/{name}", responses={200: json_object("The spec."), **refusals(404)})
async def get_example(model: ModelName, name: ExampleName) -> Response:
    """A spec that is ready to post. A model from a paper has `paper`, and a desk model `shanxi`."""
    _require("model", model, list(MODELS))
    _require("example", name, example_names(model))
    return json_response(example(model, name))


@router.get(
    "/v1/models/{model}/sweeps/{name}", responses={200: answer(SweepRequest, "The sweep."), **refusals(404)}
)
async def get_sweep_example(model: ModelName, name: ExampleName) -> Response:
    """A sweep that is ready to post, such as a paper's sensitivity study."""
    _require("model", model, list(MODELS))
    _require("sweep", name, sweep_names(model))
    return json_response(sweep_example(model, name))


@router.get("/v1/rules", responses={200: answer(RulePresetList, "The presets.")})
async def list_rules() -> Response:
    """The market rules that a desk model's spec can name, each with its source and what it leaves out."""
    return json_response({"items": rule_presets()})


_UNKNOWN = {
    "model": phrase("There is no such model. There are: {choices}."),
    "example": phrase("There is no such example. There are: {choices}."),
    "sweep": phrase("There is no such sweep. There are: {choices}."),
}


def _require(kind: str, name: str, known: list[str]) -> None:
    if name not in known:
        raise Refusal(404, "not_found", say(_UNKNOWN[kind], choices=", ".join(known) or say("none")))
