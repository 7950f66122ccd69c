"""A spec as pandas users write it, made into one that the service reads as they mean it."""

import math
import re
import sys
from collections.abc import Mapping
from typing import Any

from nashgrid_client.encoding import by_orjson, encode
from nashgrid_client.places import DATED, OWN_DAYS, Found, Place

DESK_MODELS = frozenset(DATED)
_DEEPEST = 16
_SCALARS = (float, int, str)
# In UTF-8: a member's text that is empty, or opens with an escape or with what may be white space.
_MAYBE_BLANK = re.compile(rb':"(?:[" \\\xc2\xe1\xe2]|\xe3\x80)')


def encoded(model: str, spec: Any) -> bytes:
    """The JSON of `prepared`. A spec with no frame and no blank is not walked, which takes far longer."""
    if (body := by_orjson(spec)) and not _MAYBE_BLANK.search(body):
        return body
    return encode(prepared(model, spec))


def prepared(model: str, spec: Any) -> Any:
    """A copy in which blank cells of records are left out, and frames are aligned by their dates."""
    return prepared_sweep(model, spec, {})[0]


def prepared_sweep(model: str, spec: Any, vary: Any) -> tuple[Any, Any]:
    found: list[Found] = []
    spec = _copied(spec, (), found)
    if isinstance(vary, Mapping):
        vary = {pointer: _choices(model, pointer, values, found) for pointer, values in vary.items()}
    if found:
        from nashgrid_client.alignment import align

        align(model, spec, found)
    return spec, vary


def _choices(model: str, pointer: object, values: Any, found: list[Found]) -> Any:
    """Each value of a sweep is read as if it stood at its pointer."""
    if not isinstance(values, list | tuple):
        return values
    place = tuple(str(pointer).split("/")[1:])
    if len(place) == 1 and place[0] in OWN_DAYS:
        return [prepared(model, {place[0]: value})[place[0]] for value in values]
    choices = list(values)
    for key in range(len(choices)):
        _visit(choices, key, place, found)
    return choices


def _copied(value: Any, place: Place, found: list[Found]) -> Any:
    if len(place) > _DEEPEST:
        return value
    if isinstance(value, Mapping):
        is_record = bool(place) and place[-1].isdecimal()
        members = dict(value)
        for key, cell in value.items():
            if is_record and _is_blank(key, cell):
                del members[key]
            elif not isinstance(cell, _SCALARS):
                _visit(members, key, (*place, str(key)), found)
        return members
    # Arrays of numbers are most of a large spec, and hold nothing to find.
    if isinstance(value, list | tuple) and value and not isinstance(value[0], _SCALARS):
        items = list(value)
        for key in range(len(items)):
            _visit(items, key, (*place, str(key)), found)
        return items
    return value


def _visit(holder: Any, key: Any, place: Place, found: list[Found]) -> None:
    value = holder[key]
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.DataFrame | pandas.Series):
        found.append(Found(place, holder, key))
    else:
        holder[key] = _copied(value, place, found)


def _is_blank(key: object, cell: Any) -> bool:
    if cell is None:
        # For a charge, null says that each slot is judged alone, which is not the default.
        return key != "blocks"
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, float):
        return math.isnan(cell)
    kind = type(cell).__name__
    return kind in ("NAType", "NaTType") or (kind in ("float16", "float32") and math.isnan(cell))
