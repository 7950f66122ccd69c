"""The `fields` of a request: which parts of a result its answer holds."""

from functools import cache, lru_cache
from typing import Any

from sqlalchemy import Connection

from app.catalog import MODELS
from app.language import say
from app.runs.results.reading import StoredResult
from app.schemas.pointers import Wanted, joined, require_in_schema, steps_of, wanted_at
from app.settings import Settings
from app.store.database import Database

_ALWAYS: Wanted = {"certificate": None, "warnings": None, "units": None}


class UnknownField(Exception):
    """No result of the model has anything at a pointer. The message names it."""


@cache
def result_schema(model: str) -> dict[str, Any]:
    return MODELS[model].solver.result.model_json_schema()


@lru_cache(256)
def wanted_of(model: str, fields: str) -> Wanted:
    """What these pointers, parted by commas, ask of a result. Raises UnknownField."""
    wanted: Any = _ALWAYS
    for pointer in dict.fromkeys(map(str.strip, fields.split(","))):
        if not pointer.startswith("/"):
            raise UnknownField(
                say(
                    '"{pointer}" is not a JSON pointer. Each starts with a slash, as in /units,/warnings',
                    pointer=pointer[:200],
                )
            )
        try:
            require_in_schema(result_schema(model), pointer, with_every=True)
        except LookupError as error:
            raise UnknownField(
                say("in {pointer}, {cause}", pointer=pointer[:200], cause=str(error))
            ) from None
        wanted = joined(wanted, wanted_at(steps_of(pointer)))
    return dict(wanted)


def select(connection: Connection, run_id: str, wanted: Wanted, most_bytes: float) -> bytes:
    return StoredResult.in_database(connection, run_id, most_bytes).select(wanted)


def select_in_helper(_: Settings, database: Database, run_id: str, wanted: Wanted) -> bytes:
    return database.read(select, run_id, wanted, float("inf"))
