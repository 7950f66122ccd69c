"""The OpenAPI document. Routes read and write bytes, so they name their schemas here instead."""

from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from app.api.problems import MEDIA_TYPE
from app.schemas.service import ProblemDetails

Description = dict[str, Any]
_REFERENCE = "#/components/schemas/{model}"
_LOCATION = {"Location": {"description": "Where to ask for it again.", "schema": {"type": "string"}}}
_RETRY = {"Retry-After": {"description": "When to try again. Unit: seconds.", "schema": {"type": "integer"}}}
_REFUSALS = {
    401: "A key is needed, and is missing or unknown.",
    403: "The service is open, and the request comes from another machine or site.",
    404: "You have nothing under this name or id.",
    409: "It is not in a state that allows this.",
    413: "The body is too large.",
    415: "The body's Content-Encoding is not known.",
    422: "The request is not valid; `errors` says where and why.",
    429: "You have too many unfinished runs.",
    503: "The database or a worker cannot be reached, or too many large bodies wait.",
}
_named: dict[str, type[BaseModel]] = {}


def schema_of(model: type[BaseModel]) -> Description:
    _named[model.__name__] = model
    return {"$ref": _REFERENCE.format(model=model.__name__)}


def answer(model: type[BaseModel], text: str, *, with_location: bool = False) -> Description:
    headers = {"headers": _LOCATION} if with_location else {}
    return {"description": text, "content": {"application/json": {"schema": schema_of(model)}}, **headers}


def json_object(text: str) -> Description:
    return {"description": text, "content": {"application/json": {"schema": {"type": "object"}}}}


def refusals(*statuses: int) -> dict[int | str, Description]:
    content = {MEDIA_TYPE: {"schema": schema_of(ProblemDetails)}}
    return {
        status: {
            "description": _REFUSALS[status],
            "content": content,
            **({"headers": _RETRY} if status in (429, 503) else {}),
        }
        for status in statuses
    }


def json_body(model: type[BaseModel], examples: dict[str, Any]) -> Description:
    named = {name: {"summary": name, "value": value} for name, value in examples.items()}
    content = {"application/json": {"schema": schema_of(model), "examples": named}}
    return {"requestBody": {"required": True, "content": content}}


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def complete_openapi(app: FastAPI) -> None:
    generate = app.openapi

    @cache
    def openapi() -> Description:
        document = generate()
        models = [(model, "validation") for model in _named.values()]
        _, found = models_json_schema(models, ref_template=_REFERENCE, schema_generator=_WithoutFieldTitles)  # type: ignore[arg-type]
        document["components"]["schemas"] = found["$defs"]
        for operation in (operation for path in document["paths"].values() for operation in path.values()):
            for parameter in operation.get("parameters", []):
                # A parameter is absent rather than null.
                schema = parameter["schema"]
                if len(forms := [form for form in schema.get("anyOf", []) if form != {"type": "null"}]) == 1:
                    del schema["anyOf"]
                    schema.update(forms[0])
        return document

    app.openapi = openapi  # type: ignore[method-assign]
