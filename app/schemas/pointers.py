"""Reading and replacing the value that an RFC 6901 pointer names."""

import re
from difflib import get_close_matches
from typing import Any

from app.language import say


def steps_of(pointer: str) -> list[str]:
    if not pointer.startswith("/") or pointer.count("/") > 32:
        raise LookupError(say("is not a JSON pointer such as /risk/aversion"))
    return [step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:]]


def _is_index(step: str) -> bool:
    return re.fullmatch("0|[1-9][0-9]{0,8}", step) is not None


def value_at(document: Any, pointer: str) -> Any:
    """The value, or None where the document has none."""
    for step in steps_of(pointer):
        if isinstance(document, list) and _is_index(step) and int(step) < len(document):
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
        if not _is_index(step) or int(step) >= len(document):
            raise LookupError(
                say('"{step}" is not an index of an array of {count}', step=step, count=len(document))
            )
        index = int(step)
        return [*document[:index], replaced(document[index], rest, value), *document[index + 1 :]]
    if document is not None and not isinstance(document, dict):
        raise LookupError(say('leads into a single value, which has no "{step}"', step=step))
    members = document or {}
    return {**members, step: replaced(members.get(step), rest, value)}


def require_in_schema(schema: dict[str, Any], pointer: str) -> None:
    """Raise LookupError unless some document of this JSON Schema has a value at the pointer."""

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
        if _is_index(step):
            children += [node.get("items", "prefixItems" in node and {}) for node in nodes]
        names = [name for node in nodes for name in node.get("properties", {})]
        nodes = [inner for child in children if isinstance(child, dict) for inner in opened(child)]
        if not nodes:
            fault = say('the result has no "{step}" there', step=step)
            if nearest := get_close_matches(step[:99], names, 1, 0):
                fault = say('{fault}; the nearest is "{name}"', fault=fault, name=nearest[0])
            raise LookupError(fault)
