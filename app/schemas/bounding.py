"""Validators that stop early, so that refusing a long list never costs more than accepting it.

Pydantic describes every fault of every item before it gives up. These are a model's own validator with each
list in it bounded, so a model needs to declare nothing.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import (
    ErrorDetails,
    InitErrorDetails,
    PydanticCustomError,
    PydanticKnownError,
    SchemaValidator,
    core_schema,
)

MOST_FAULTS = 50
# A shorter list is built in a moment, and its model's own count, which has more to say, refuses it.
_LONG_LIST = 100_000
_ITEMS_AT_ONCE = 128
_NOT_SCHEMAS = ("default", "metadata", "serialization")
_Schema = dict[str, Any]


@cache
def to_fifty_faults(model: type[BaseModel]) -> SchemaValidator:
    """For parsed JSON. Its context is the most objects that a list may hold, or None."""
    return _validator(model, _in_batches)


@cache
def to_first_fault(model: type[BaseModel]) -> SchemaValidator:
    """For JSON text, whose dates and tuples a validator in Python would turn into text and lists."""
    return _validator(model, lambda schema: {**schema, "fail_fast": True})


def first_faults(error: ValidationError) -> list[ErrorDetails]:
    found = error.errors(include_url=False)
    # A misspelt name explains the "is required" that it causes, so it comes first.
    found.sort(key=lambda detail: detail["type"] != "extra_forbidden")
    return found[:MOST_FAULTS]


def _validator(model: type[BaseModel], bound: Callable[[_Schema], Any]) -> SchemaValidator:
    def bounded(node: Any) -> Any:
        if type(node) in (list, tuple):
            return type(node)(map(bounded, node))
        if not isinstance(node, dict):
            return node
        kind = node.get("type")
        kept = _NOT_SCHEMAS if isinstance(kind, str) else ()
        node = {key: value if key in kept else bounded(value) for key, value in node.items()}
        if kind == "dict":
            return {**node, "fail_fast": True}
        return bound(node) if kind == "list" and not node.get("fail_fast") else node

    model.model_rebuild()  # Only one whose building was put off.
    # Otherwise each model in the schema would be given its class's own validator.
    return SchemaValidator(bounded(model.__pydantic_core_schema__), _use_prebuilt=False)


def _in_batches(schema: _Schema) -> Any:
    least, most, ref = schema.pop("min_length", 0), schema.pop("max_length", None), schema.pop("ref", None)
    check = partial(_validate_list, least, most)
    return core_schema.with_info_wrap_validator_function(check, schema, ref=ref)


def _validate_list(
    least: int, most: int | None, items: Any, validate: Callable[[Any], Any], info: Any
) -> Any:
    if not isinstance(items, list):
        return validate(items)
    count = len(items)
    if count > _LONG_LIST and info.context and isinstance(items[0], dict):
        most = min(info.context, count if most is None else most)
    if count < least:
        raise PydanticKnownError(
            "too_short", {"field_type": "List", "min_length": least, "actual_length": count}
        )
    if most is not None and count > most:
        raise PydanticKnownError(
            "too_long", {"field_type": "List", "max_length": most, "actual_length": count}
        )
    valid: list[Any] = []
    faults: list[InitErrorDetails] = []
    for start in range(0, count, _ITEMS_AT_ONCE):
        try:
            valid += validate(items[start : start + _ITEMS_AT_ONCE])
        except ValidationError as error:
            faults += (_moved(fault, start) for fault in first_faults(error))
            if len(faults) >= MOST_FAULTS:
                break
    if faults:
        raise ValidationError.from_exception_data("list", faults)
    return valid


def _moved(fault: Any, start: int) -> InitErrorDetails:
    """A batch's fault, at its place in the whole list."""
    kind = PydanticCustomError(fault["type"], fault["msg"], fault.get("ctx"))
    return {"type": kind, "loc": (start + fault["loc"][0], *fault["loc"][1:]), "input": fault["input"]}
