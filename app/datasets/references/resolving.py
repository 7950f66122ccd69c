"""Replacing a spec's references to datasets by their numbers, before the spec is validated."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from app.datasets.feedback import Notes
from app.datasets.references.expansion import Request, expand, plan
from app.datasets.references.selection import Library, Source
from app.schemas.base import Limits, Notice, require_size
from app.schemas.errors import SpecError, pointer_to
from app.schemas.reading import annotations_at, validate
from app.schemas.references import DatasetReference
from app.schemas.series import Numbers

Path = tuple[str | int, ...]


class Resolved(NamedTuple):
    document: Any
    warnings: list[Notice]
    changed: bool


def resolve(spec_type: type[BaseModel], document: Any, source: Source, limits: Limits) -> Resolved:
    """A copy of `document` with plain numbers for each reference. Raises SpecError."""
    notes = Notes()
    library = Library(source, notes)
    groups: dict[object, dict[Path, Request]] = defaultdict(dict)
    for path, written in _references(document, ()):
        marker = _marker(spec_type, document, path)
        if marker is None:
            continue
        pointer = pointer_to(path)
        try:
            reference = validate(DatasetReference, written)
            request = plan(reference, library.open(reference), marker, pointer, _energy_unit(document), notes)
        except SpecError as error:
            raise error.within(pointer) from None
        # The tables of a history share their days, and so do series over the same period.
        groups[path[0] if marker.kind == "table" else (request.first, request.last)][path] = request
    if not groups:
        return Resolved(document, [], changed=False)

    _require_room([list(group.values()) for group in groups.values()], limits)
    found: dict[Path, Any] = {}
    for group in groups.values():
        found.update(zip(group, expand(list(group.values()), notes), strict=True))
    return Resolved(_replaced(document, found), notes.notices, changed=True)


def _references(node: Any, path: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    if isinstance(node, dict):
        if "dataset" in node or "file" in node:
            yield path, node
        children: Any = node.items()
    else:
        children = enumerate(node) if isinstance(node, list) and dict in map(type, node) else ()
    for key, child in children:
        if isinstance(child, dict | list):
            yield from _references(child, (*path, key))


def _marker(spec_type: type[BaseModel], document: Any, path: Path) -> Numbers | None:
    """What the field at `path` takes. Elsewhere than in a series or a table, validation has the word."""
    found = [item for item in annotations_at(spec_type, document, path) if isinstance(item, Numbers)]
    is_table_row = bool(found) and found[0].kind == "table" and isinstance(path[-1], int)
    return found[0] if found and not is_table_row else None


def _energy_unit(document: Any) -> str:
    units = document.get("units")
    return "kWh" if isinstance(units, dict) and units.get("energy") == "kWh" else "MWh"


def _require_room(groups: list[list[Request]], limits: Limits) -> None:
    """A short spec can ask for very much, so count what it would become and what that would take."""
    most = max(limits.cells, limits.market_cells)
    numbers = work = 0
    for group in groups:
        days = max(min(request.last for request in group) - max(request.first for request in group) + 1, 0)
        for request in group:
            numbers += days * request.slots
            work += request.work
            require_size(days * request.slots, limits.cells, request.pointer, "days × slots")
            require_size(numbers, most, request.pointer, "the count of numbers in all references up to here")
            require_size(
                work, 5 * most, request.pointer, "the count of values read for references up to here"
            )


def _replaced(document: Any, found: dict[Path, Any]) -> Any:
    """The document with new values at some paths. Only what lies along them is copied."""
    copies: dict[Path, Any] = {(): copy.copy(document)}
    for path, numbers in found.items():
        for depth in range(1, len(path)):
            if path[:depth] not in copies:
                parent = copies[path[: depth - 1]]
                copies[path[:depth]] = parent[path[depth - 1]] = copy.copy(parent[path[depth - 1]])
        copies[path[:-1]][path[-1]] = numbers
    return copies[()]
