"""Judges a result that anyone may hold. Nothing is stored, and nothing is solved."""

from typing import Any

from app import datasets
from app.catalog import MODELS
from app.runs.intake.admission import Body, stored_datasets
from app.schemas.errors import SpecError
from app.schemas.reading import parse_json, validate
from app.schemas.service import Claim
from app.settings import Settings
from app.solvers import pipeline
from app.store.database import Database


def verify_body(
    settings: Settings, database: Database, tenant: str, model: str, body: Body
) -> dict[str, Any]:
    claim = validate(Claim, parse_json(body.text()))
    return verify(settings, stored_datasets(database, tenant), model, claim.spec, claim.result)


def verify(settings: Settings, source: datasets.Source, model: str, spec: Any, result: Any) -> dict[str, Any]:
    """The verdict, or a SpecError that points under /spec or /result."""
    solver = MODELS[model].solver
    try:
        resolved = datasets.resolve(solver.spec, spec, source, settings.limits)
        prepared = pipeline.prepare(solver, resolved.document, settings.limits)
    except SpecError as error:
        raise datasets.as_sent(error, spec).within("/spec") from None
    try:
        return pipeline.verify(solver, prepared, result)
    except SpecError as error:
        raise error.within("/result") from None
