"""From the bytes of a request to a validated model, or to faults that point into those bytes."""

import codecs
import json
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar, cast, get_args

import jiter
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails, to_json

from app.language import phrase, say, say_count
from app.schemas.base import SMALLEST
from app.schemas.bounding import MOST_FAULTS as MOST_FAULTS  # A public name of this module.
from app.schemas.bounding import first_faults, to_fifty_faults, to_first_fault
from app.schemas.errors import Fault, SpecError, pointer_to

Parsed = TypeVar("Parsed", bound=BaseModel)

# Files labelled with these charsets routinely use characters of the vendors' supersets.
_SUPERSETS = {"gb2312": "gb18030", "gbk": "gb18030", "shift_jis": "cp932"}
_PLAIN_CAUSES = {
    "missing": phrase("is required"),
    "finite_number": phrase("must be a finite number"),
    "float_type": phrase("must be a number"),
    "int_type": phrase("must be a whole number"),
    "string_type": phrase("must be text"),
    "bool_type": phrase("must be true or false"),
    "list_type": phrase("must be an array"),
    "dict_type": phrase("must be an object"),
    "model_type": phrase("must be an object"),
    "model_attributes_type": phrase("must be an object"),
}
_BOUNDS = {
    "ge": phrase("must be at least {bound}"),
    "gt": phrase("must be above {bound}"),
    "le": phrase("must be at most {bound}"),
    "lt": phrase("must be below {bound}"),
}


def to_utf8(body: bytes, charset: str | None = None) -> bytes:
    """The body in UTF-8. A byte-order mark, or the zero bytes of UTF-16, outrank a declared charset."""
    encoding: str = json.detect_encoding(body)
    try:
        if encoding == "utf-8" and charset:
            encoding = codecs.lookup(charset).name
        if encoding == "utf-8":
            body.decode()
            return body
        return body.decode(_SUPERSETS.get(encoding, encoding)).encode()
    except UnicodeError as error:
        cause = say(
            "the body is not {encoding} text (byte {place}): save it as UTF-8, or declare its charset, as in "
            "Content-Type: application/json; charset=gbk",
            encoding=encoding,
            place=getattr(error, "start", 0),
        )
        raise SpecError("", cause) from None
    except (LookupError, ValueError):
        raise SpecError("", say("the declared charset {name} is not known", name=repr(charset))) from None


def parse_json(text: bytes) -> Any:
    """Parse UTF-8 JSON. NaN and infinities pass here, so that `validate` can name their field."""
    try:
        return jiter.from_json(text, catch_duplicate_keys=True, cache_mode="keys")
    except ValueError as error:
        if "duplicate key" in str(error) and (pointer := _repeated_key(text)):
            raise SpecError(pointer, say("this key appears twice in its object")) from None
        if "recursion limit" in str(error):
            raise SpecError("", say("the body is nested too deeply")) from None
        raise SpecError("", say("the body is not valid JSON: {cause}", cause=str(error))) from None


def may_refer_to_data(text: bytes) -> bool:
    """False when a quick look shows that no key is "dataset" or "file", even written with escapes."""
    return b'"dataset"' in text or b'"file"' in text or (b"\\" in text and b"\\u00" in text)


def validate(model: type[Parsed], document: Any, most_objects: int | None = None) -> Parsed:
    """A long list of more than `most_objects` objects is refused before any of them is built."""
    try:
        return cast(Parsed, to_fifty_faults(model).validate_python(document, context=most_objects))
    except ValidationError as error:
        raise _refusal(model, document, error) from None


def validate_as_json(model: type[Parsed], document: Any) -> Parsed:
    """For a result, whose model may take a tuple or a date where JSON has an array or text."""
    try:
        # Unlike orjson, this keeps a NaN, so that its field is named.
        return cast(Parsed, to_first_fault(model).validate_json(to_json(document)))
    except ValidationError as error:
        raise _refusal(model, document, error) from None


def _refusal(model: type[BaseModel], document: Any, error: ValidationError) -> SpecError:
    return SpecError.of(dict.fromkeys(_fault(model, document, detail) for detail in first_faults(error)))


def annotations_at(model: type[BaseModel], document: Any, path: Sequence[str | int]) -> list[Any]:
    """Every type and marker that may describe the value at `path`, with lists and unions opened."""
    found: list[Any] = [model]
    for part in path:
        if isinstance(part, str):
            fields = [owner.model_fields.get(part) for owner in _models_for(found, document)]
            declared = [item for info in fields if info for item in (info.annotation, *info.metadata)]
            found = [inner for item in declared for inner in _opened(item)]
        document = document[part]
    return found


def _opened(annotation: Any) -> Iterator[Any]:
    yield annotation
    for inner in get_args(annotation):
        yield from _opened(inner)


def _models_for(annotations: list[Any], document: Any) -> list[type[BaseModel]]:
    """The models among `annotations`; of a union's members, the one that the object's `type` names."""
    models = [item for item in annotations if isinstance(item, type) and issubclass(item, BaseModel)]
    models = [model for model in models if "root" not in model.model_fields] + [
        member
        for model in models
        if "root" in model.model_fields
        for member in _models_for(list(_opened(model.model_fields["root"].annotation)), document)
    ]
    named = [
        model
        for model in models
        for key in ("type", "rule")
        if key in model.model_fields
        and isinstance(document, dict)
        and document.get(key) in get_args(model.model_fields[key].annotation)
    ]
    return named or models


def _path_in(document: Any, error: ErrorDetails) -> list[str | int]:
    """The error's location without the names of union members, which are not in the body."""
    path: list[str | int] = []
    location = error["loc"]
    ends_in_key = error["type"] in ("missing", "extra_forbidden")
    for part in location[:-1] if ends_in_key else location:
        if isinstance(document, dict):
            is_step = part in document and part not in (document.get("type"), document.get("rule"))
        else:
            is_step = isinstance(document, list) and isinstance(part, int) and part < len(document)
        if is_step:
            path.append(part)
            document = document[part]
    return [*path, location[-1]] if ends_in_key else path


def _fault(model: type[BaseModel], document: Any, error: ErrorDetails) -> Fault:
    path, kind, context = _path_in(document, error), error["type"], error.get("ctx", {})
    if kind == "extra_forbidden":
        return Fault(pointer_to(path), _unknown_field(model, document, path))
    if kind in ("union_tag_invalid", "union_tag_not_found") and context["discriminator"].startswith("'"):
        tags = context.get("expected_tags")
        cause = say("must be one of {choices}", choices=tags) if tags else say("is required")
        return Fault(pointer_to([*path, context["discriminator"].strip("'")]), cause)
    cause = _cause(error)
    if kind != "missing" and isinstance(error["input"], str | int | float | None):
        cause = say("{cause}, but is {value}", cause=cause, value=_as_sent(error["input"]))
    return Fault(pointer_to(path), cause)


def _as_sent(value: str | float | None) -> str:
    """A long text is cut within its quotes, which mark it as the user's own."""
    if isinstance(value, str):
        return json.dumps(value if len(value) <= 58 else f"{value[:57]}…", ensure_ascii=False)
    return json.dumps(value)[:60]


def _cause(error: ErrorDetails) -> str:
    kind, context = error["type"], error.get("ctx", {})
    count = context.get("actual_length")
    for rule in _BOUNDS.keys() & context.keys():
        if context[rule] == SMALLEST and error["input"] <= 0:
            return say(_BOUNDS["gt"], bound=0)
        return say(_BOUNDS[rule], bound=float(context[rule]))
    if kind == "too_short":
        return say_count(
            "must have at least {count} item, but has {found}",
            "must have at least {count} items, but has {found}",
            context["min_length"],
            found=count,
        )
    if kind == "too_long" and count:
        return say(
            "has {count:,} items, above the limit of {limit:,}", count=count, limit=context["max_length"]
        )
    if kind in _PLAIN_CAUSES:
        return say(_PLAIN_CAUSES[kind])
    return error["msg"].removeprefix("Value error, ").replace("Input should", "must")


def _unknown_field(model: type[BaseModel], document: Any, path: list[str | int]) -> str:
    annotations = annotations_at(model, document, path[:-1])
    for part in path[:-1]:
        document = document[part]
    owners = _models_for(annotations, document)
    known = [info.alias or name for owner in owners for name, info in owner.model_fields.items()]
    nearest = get_close_matches(str(path[-1])[:100].lower(), known, n=1, cutoff=0)
    if nearest:
        return say('is not a known field; the nearest is "{name}"', name=nearest[0])
    return say("is not a known field")


class _Pairs(list[tuple[str, Any]]):
    """An object's members as they were written, repeats included."""


def _repeated_key(text: bytes) -> str | None:
    def search(node: list[Any], path: list[str | int]) -> str | None:
        seen = set()
        for key, value in node if isinstance(node, _Pairs) else enumerate(node):
            if key in seen:
                return pointer_to([*path, key])
            seen.add(key)
            if isinstance(value, list) and (pointer := search(value, [*path, key])):
                return pointer
        return None

    try:
        return search(json.loads(text, object_pairs_hook=_Pairs), [])
    except (ValueError, RecursionError):
        return None
