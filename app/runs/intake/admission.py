"""Checks what a tenant sends, before anything is stored."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import orjson

from app import datasets
from app.catalog import MODELS
from app.language import say
from app.runs import specs
from app.runs.intake import checking
from app.runs.queue.lifecycle import Admitted
from app.runs.results.fields import result_schema
from app.schemas.base import require_size
from app.schemas.datasets import UploadOptions
from app.schemas.errors import Fault, SpecError, pointer_to
from app.schemas.pointers import replaced, require_in_schema, steps_of
from app.schemas.reading import may_refer_to_data, parse_json, to_utf8, validate
from app.schemas.sweeps import SweepRequest
from app.settings import MB, Settings
from app.store import blobs, owned, tables
from app.store.database import Database
from app.store.tables import Record


class Body(NamedTuple):
    pieces: list[bytes]
    charset: str | None = None

    @property
    def size(self) -> int:
        return sum(map(len, self.pieces))

    def text(self) -> bytes:
        return to_utf8(b"".join(self.pieces), self.charset)


class AdmittedSweep(NamedTuple):
    model: str
    vary: bytes
    collect: list[str]
    points: list[Admitted]


class AdmittedDataset(NamedTuple):
    packed: bytes
    summary: dict[str, Any]


def warm_up() -> None:
    """A helper that calls this has loaded this module, and so every model."""
    datasets.warm_up()


def admit_spec(settings: Settings, database: Database, tenant: str, model: str, body: Body) -> Admitted:
    return admit_text(settings, stored_datasets(database, tenant), model, body.text())


def admit_text(settings: Settings, source: datasets.Source, model: str, text: bytes) -> Admitted:
    document = parse_json(text)
    if not may_refer_to_data(text):
        return Admitted(text, checking.check(model, document, settings.limits)[1])
    return _admit(settings, source, model, document)


def admit_sweep(settings: Settings, database: Database, tenant: str, body: Body) -> AdmittedSweep:
    """Check every point. Each keeps a whole spec, so its run stands on its own."""
    sweep = validate(SweepRequest, parse_json(body.text()))
    if sweep.model not in MODELS:
        raise SpecError("/model", say("must be one of {choices}", choices=", ".join(MODELS)))
    count = math.prod(map(len, sweep.vary.values()))
    require_size(min(count, 10**18), settings.max_sweep_points, "/vary", say("the number of combinations"))
    _check_collect(sweep)
    source, points, size = stored_datasets(database, tenant), [], 0
    for choice in product(*(range(len(values)) for values in sweep.vary.values())):
        chosen = dict(zip(sweep.vary, choice, strict=True))
        document = _point(sweep, chosen)
        try:
            points.append(_admit(settings, source, sweep.model, document))
        except SpecError as error:
            raise SpecError.of(_traced(error, chosen)) from None
        size += len(points[-1].spec)
        expected = math.ceil(size * count / len(points) / MB)
        require_size(
            expected, math.ceil(settings.max_sweep_mb), "/vary", say("the points' specs' size in MB")
        )
    return AdmittedSweep(sweep.model, orjson.dumps(sweep.vary), sweep.collect, points)


def admit_dataset(
    settings: Settings, database: Database, tenant: str, body: Body, options: UploadOptions
) -> AdmittedDataset:
    base = None if options.extends is None else packed_dataset(database, tenant, options.extends)
    dataset = datasets.read(b"".join(body.pieces), options, settings.upload_limits)
    if base:
        dataset = datasets.extend(datasets.unpack(base), dataset, options, settings.upload_limits)
    return AdmittedDataset(datasets.pack(dataset), datasets.summarize(dataset).model_dump(mode="json"))


def packed_dataset(database: Database, tenant: str, dataset_id: str) -> bytes:
    """One of the tenant's datasets, as it is stored. Raises NotFound."""
    is_own = database.read(owned.find, tables.datasets, tenant, dataset_id)
    pieces = database.read(blobs.pieces, "dataset", dataset_id) if is_own else []
    if not pieces:
        raise owned.NotFound(say("You have no dataset with this id."))
    return b"".join(pieces)


def fingerprint(_settings: Settings, _database: Database, terms: object, body: Body, is_json: bool) -> str:
    """What makes two requests the same. The layout of JSON and the order of its keys do not matter."""
    canonical = checking.canonical(body.text()) if is_json else None
    return checking.fingerprint(terms, [canonical] if canonical else body.pieces)


def stored_datasets(database: Database, tenant: str) -> datasets.Source:
    @cache
    def row_of(dataset_id: str) -> Record | None:
        return database.read(owned.find, tables.datasets, tenant, dataset_id)

    @cache
    def stored(dataset_id: str) -> datasets.Dataset | None:
        pieces = database.read(blobs.pieces, "dataset", dataset_id) if row_of(dataset_id) else []
        return datasets.unpack(b"".join(pieces)) if pieces else None

    return datasets.Source(
        stored=stored, name_of=lambda dataset_id: getattr(row_of(dataset_id), "name", None)
    )


def _admit(settings: Settings, source: datasets.Source, model: str, document: Any) -> Admitted:
    solver = MODELS[model].solver
    resolved, sources = datasets.resolve_with_sources(solver.spec, document, source, settings.limits)
    try:
        _, scales = checking.check(model, resolved.document, settings.limits)
    except SpecError as error:
        raise datasets.as_sent(error, document) from None
    warnings = [*(notice.model_dump() for notice in resolved.warnings), *scales]
    origin = {"items": [item.model_dump(mode="json") for item in sources], "spec": document}
    try:
        spec = specs.packed(resolved.document) if resolved.changed else orjson.dumps(document)
        return Admitted(spec, warnings, orjson.dumps(origin) if sources else b"")
    except (orjson.JSONEncodeError, OverflowError):
        raise SpecError("", say("holds a whole number too long to keep; write it with an exponent")) from None


def _check_collect(sweep: SweepRequest) -> None:
    schema = result_schema(sweep.model)
    for index, pointer in enumerate(sweep.collect):
        try:
            require_in_schema(schema, pointer)
        except LookupError as error:
            raise SpecError(f"/collect/{index}", str(error)) from None


def _point(sweep: SweepRequest, chosen: dict[str, int]) -> Any:
    document = sweep.spec
    for pointer, index in chosen.items():
        try:
            if inner := next((other for other in chosen if other.startswith(pointer + "/")), None):
                raise LookupError(say("contains {inner}, which is varied too", inner=inner))
            document = replaced(document, steps_of(pointer), sweep.vary[pointer][index])
        except LookupError as error:
            raise SpecError(pointer_to(["vary", pointer]), str(error)) from None
    return document


def _traced(error: SpecError, chosen: dict[str, int]) -> Iterator[Fault]:
    """A point's faults, each pointing at the varied value or the part of `spec` that it came from."""
    for at, detail in error.faults:
        for pointer, index in chosen.items():
            if (at + "/").startswith(pointer + "/"):
                yield Fault(pointer_to(["vary", pointer, index]) + at.removeprefix(pointer), detail)
                break
            if pointer.startswith(at + "/") and detail.startswith("is not a known field"):
                yield Fault(pointer_to(["vary", pointer]), f"{at} {detail}")
                break
        else:
            values = ", ".join(pointer_to(["vary", pointer, index]) for pointer, index in chosen.items())
            yield Fault(
                f"/spec{at}", say("{detail} (with the values at {values})", detail=detail, values=values)
            )
