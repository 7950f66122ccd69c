"""Checks a spec that refers to no dataset. Workers load this too, so it needs nothing of the file reader."""

import hashlib
from contextlib import suppress
from typing import Any

import orjson

from app.catalog import MODELS
from app.runs.intake.scales import scale_warnings
from app.schemas.base import Limits
from app.solvers import pipeline


def check(model: str, document: Any, limits: Limits) -> tuple[pipeline.Prepared, list[dict[str, str]]]:
    """The problem, and the warnings on its input. Raises SpecError."""
    prepared = pipeline.prepare(MODELS[model].solver, document, limits)
    return prepared, [notice.model_dump() for notice in scale_warnings(document)]


def fingerprint(terms: object, pieces: list[bytes]) -> str:
    """What makes two requests the same."""
    digest = hashlib.sha256(orjson.dumps(terms, option=orjson.OPT_SORT_KEYS))
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()


def canonical(text: bytes, document: Any = None) -> bytes | None:
    """JSON in which neither the layout nor the order of keys shows. `document` spares parsing the text."""
    if document is not None:
        # Only a whole number beyond 64 bits fails, which orjson's own parser reads as a float.
        with suppress(orjson.JSONEncodeError):
            return orjson.dumps(document, option=orjson.OPT_SORT_KEYS)
    with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
        return orjson.dumps(orjson.loads(text), option=orjson.OPT_SORT_KEYS)
    return None
