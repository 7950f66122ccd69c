"""Reading and replacing the value that an RFC 6901 pointer names."""

import re
from difflib import get_close_matches
from typing import Any

from app.language import say

# As a step, every item of a list.
EVERY = "*"
# Several pointers as a tree of their steps. None stands for the whole of a value.
Wanted = dict[str, "Wanted | None"]


def steps_of(pointer: str) -> list[str]:
    if not pointer.startswith("/") or pointer.count("/") > 32:
        raise LookupError(say("is not a JSON pointer such as /risk/aversion"))
    return [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]


def is_index(step: str) -> bool:
    return re.fullmatch("0|[1-9][0-9]{0,8}", step) is not None


def wanted_at(steps: list[str]) -> Wanted | None:
    return {steps[0]: wanted_at(steps[1:])} if steps else None


def joined(one: Wanted | None, other: Wanted | None) -> Wanted | None:
    """What either asks for."""
    if one is None or other is None:
        return None
    return {**one, **other, **{step: joined(one[step], other[step]) for step in one.keys() & other.keys()}}


def value_at(document: Any, pointer: str) -> Any:
    """The value, or None where the document has none."""
    for step in steps_of(pointer):
        if isinstance(document, list) and is_index(step) and int(step) < len(document):
            document = document[int(step)]
        else:
            document = document.get(step) if isinstance(document, dict) else None
    return document


def replaced(document: Any, steps: list[str], value: Any) -> Any:
    """A copy with one value set, sharing all else. A field that was left to its default is created."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(document, list):
        if not is_index(step) or int(step) >= len(document):
            raise LookupError(
                say('"{step}" is not an index of an array of {count}', step=step, count=len(document))
            )
        index = int(step)
        return [*document[:index], replaced(document[index], rest, value), *document[index + 1 :]]
    if document is not None and not isinstance(document, dict):
        raise LookupError(say('leads into a single value, which has no "{step}"', step=step))
    members = document or {}
    return {**members, step: replaced(members.get(step), rest, value)}


def require_in_schema(schema: dict[str, Any], pointer: str, *, with_every: bool = False) -> None:
    """Raise LookupError unless some document of this JSON Schema has a value at the pointer.

    `with_every`: the pointer may have `*` for an index.
    """

    def opened(node: dict[str, Any]) -> list[dict[str, Any]]:
        if "$ref" in node:
            return opened(schema["$defs"][node["$ref"].rpartition("/")[2]])
        return [
            node,
            *(inner for key in ("anyOf", "oneOf") for n in node.get(key, []) for inner in opened(n)),
        ]

    nodes = opened(schema)
    for step in steps_of(pointer):
        children = [node.get("properties", {}).get(step, node.get("additionalProperties")) for node in nodes]
        if is_index(step) or (with_every and step == EVERY):
            children += [node.get("items", "prefixItems" in node and {}) for node in nodes]
        if any(child is True for child in children):
            return  # An object of any members.
        names = [name for node in nodes for name in node.get("properties", {})]
        is_list = any(node.get("type") == "array" for node in nodes)
        nodes = [inner for child in children if isinstance(child, dict) for inner in opened(child)]
        if not nodes and is_list and not names and with_every:
            raise LookupError(
                say('the result has a list before "{step}": put * or an index there', step=step)
            )
        if not nodes:
            fault = say('the result has no "{step}" there', step=step)
            if nearest := get_close_matches(step[:99], names, 1, 0):
                fault = say('{fault}; the nearest is "{name}"', fault=fault, name=nearest[0])
            raise LookupError(fault)
