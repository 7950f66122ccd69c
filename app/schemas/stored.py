"""A stored spec or result as today's models, without judging it by today's rules.

What a release accepted or wrote stays readable, though a later schema may have a tighter bound or another
field. A field that the document lacks has its default, or else None, and an unknown one is passed over.
"""

import datetime as dt
from collections.abc import Callable
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, RootModel

Model = TypeVar("Model", bound=BaseModel)
Convert = Callable[[Any], Any]


def recalled(model: type[Model], document: Any) -> Model:
    """The parsed JSON as `model`. Lists of numbers are shared with it, not copied."""
    if issubclass(model, RootModel):
        return model.model_construct(_converter(model.model_fields["root"].annotation)(document))  # type: ignore[return-value]
    values = {
        name: convert(document[key]) if key in document else None
        for name, key, is_required, convert in _fields(model)
        if key in document or is_required
    }
    # Left to pydantic, a default's factory has its signature inspected anew for every item of a list.
    made = {name: make() for name, make in _factories(model) if name not in values}
    return model.model_construct(set(values), **values, **made)


@cache
def _factories(model: type[BaseModel]) -> list[tuple[str, Any]]:
    return [(name, info.default_factory) for name, info in model.model_fields.items() if info.default_factory]


@cache
def _fields(model: type[BaseModel]) -> list[tuple[str, str, bool, Convert]]:
    return [
        (name, info.alias or name, info.is_required(), _converter(info.annotation))
        for name, info in model.model_fields.items()
    ]


def _forms(annotation: Any) -> list[Any]:
    """The members of a union, without their markers."""
    if get_origin(annotation) is Annotated:
        return _forms(get_args(annotation)[0])
    if get_origin(annotation) in (Union, UnionType):
        return [form for member in get_args(annotation) for form in _forms(member)]
    return [annotation]


def _unchanged(value: Any) -> Any:
    return value


def _converter(annotation: Any) -> Convert:
    forms = _forms(annotation)
    models = [form for form in forms if isinstance(form, type) and issubclass(form, BaseModel)]
    by_type: dict[type, Convert] = {}
    if models:
        by_type[dict] = lambda value: recalled(_closest(models, value), value)
    for form in forms:
        if form in (dt.datetime, dt.date):
            by_type[str] = form.fromisoformat
        elif get_origin(form) is list and (item := _converter(get_args(form)[0])) is not _unchanged:
            by_type[list] = _each(item)
        elif get_origin(form) is dict and (item := _converter(get_args(form)[1])) is not _unchanged:
            by_type[dict] = _each(item)
    return (lambda value: by_type.get(type(value), _unchanged)(value)) if by_type else _unchanged


def _each(convert: Convert) -> Convert:
    def converted(items: Any) -> Any:
        if isinstance(items, dict):
            return {key: convert(item) for key, item in items.items()}
        return list(map(convert, items))

    return converted


def _closest(models: list[type[BaseModel]], document: dict[str, Any]) -> type[BaseModel]:
    """Of a union's members, the one whose tag the object has, and that knows most of its keys."""

    def fit(model: type[BaseModel]) -> tuple[int, int]:
        known = {info.alias or name: info.annotation for name, info in model.model_fields.items()}
        tags = [(key, form) for key, form in known.items() if get_origin(form) is Literal and key in document]
        return -sum(document[key] not in get_args(form) for key, form in tags), len(known.keys() & document)

    return models[0] if len(models) == 1 else max(models, key=fit)
