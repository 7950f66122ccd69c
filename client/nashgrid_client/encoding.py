"""Specs as JSON. NumPy's and pandas' types are known by their methods, so neither is imported."""

import json
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any

from nashgrid_client.errors import Fault, InvalidInput

_MOST_FAULTS = 20
_DEEPEST = 64


def encode(document: Any) -> bytes:
    """Raises InvalidInput, with pointers, for NaN and whatever else JSON cannot hold."""
    if body := by_orjson(document, _plain):
        return body
    try:
        return json.dumps(document, default=_plain, allow_nan=False, separators=(",", ":")).encode()
    except (TypeError, ValueError) as error:
        # Walking a large spec in Python is slow, so it is done only to say where the fault is.
        faults = list(islice(_faults(document, ""), _MOST_FAULTS)) or [Fault("", str(error))]
    detail = "; ".join(f"{fault.pointer}: {fault.detail}" for fault in faults)
    raise InvalidInput(422, "invalid_spec", detail, faults)


def by_orjson(document: Any, default: Callable[[Any], Any] | None = None) -> bytes | None:
    """Several times as fast. None where orjson is absent, cannot write it, or may have made a NaN a null."""
    with suppress(ImportError, TypeError):
        import orjson

        ours = orjson.OPT_PASSTHROUGH_DATETIME | orjson.OPT_PASSTHROUGH_DATACLASS
        if b"null" not in (body := orjson.dumps(document, default, ours)):
            return body
    return None


def _plain(value: Any) -> Any:
    """A value that `json` does not know, as one that it does."""
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return math.nan
    if isinstance(value, date):
        # Specs name days, and pandas writes a day as its midnight.
        return (value.date() if isinstance(value, datetime) and value.time() == time() else value).isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(type(value), "columns") and hasattr(value, "to_numpy"):
        return value.to_numpy().tolist()
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return list(value)
    raise TypeError(f"is of type {type(value).__name__}, which JSON cannot hold")


def _faults(value: Any, pointer: str) -> Iterator[Fault]:
    if pointer.count("/") > _DEEPEST:
        yield Fault(pointer, "is nested too deeply, or contains itself")
    elif isinstance(value, float):
        if not math.isfinite(value):
            yield Fault(
                pointer, f"must be a finite number, but is {'missing (NaN)' if math.isnan(value) else value}"
            )
    elif isinstance(value, dict):
        for key, member in value.items():
            if isinstance(key, str):
                yield from _faults(member, f"{pointer}/{key.replace('~', '~0').replace('/', '~1')}")
            else:
                yield Fault(pointer, f"has the key {key!r}, but keys must be text")
    elif isinstance(value, list | tuple):
        for index, item in enumerate(value):
            yield from _faults(item, f"{pointer}/{index}")
    elif not isinstance(value, str | int | None):
        try:
            yield from _faults(_plain(value), pointer)
        except TypeError as error:
            yield Fault(pointer, str(error))
