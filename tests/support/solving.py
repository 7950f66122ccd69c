"""Solving in the test's own process, and spoiling answers for their certificates."""

import dataclasses
import json
from pathlib import Path

import pytest

from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.solvers import pipeline
from app.solvers.base import Context, SolveError, holds

SHARED = Path(__file__).parents[3] / "shared"


def solved(solver, spec, context=None):
    """The published result, checked against the model's result schema."""
    result = pipeline.solve_document(solver, spec, context)
    solver.result.model_validate_json(json.dumps(result))
    return result


def refusal(solver, spec):
    """The refusal of a spec, as {pointer: detail}."""
    with pytest.raises(SpecError) as caught:
        pipeline.prepare(solver, spec, Limits())
    return dict(caught.value.faults)


def failure(solver, spec, context=None):
    with pytest.raises(SolveError) as caught:
        pipeline.solve_document(solver, spec, context)
    return caught.value


def problem_and_answer(solver, spec):
    problem = pipeline.prepare(solver, spec, Limits()).problem
    return problem, solver.solve(problem, Context())


def failed_checks(solver, problem, answer, **spoiled):
    """The names of the checks that reject the answer once the given fields are replaced."""
    checks = solver.certify(problem, dataclasses.replace(answer, **spoiled))
    return {check.name for check in checks if not holds(check)}


def warning_codes(result):
    return {warning["code"] for warning in result["warnings"]}


def verdict(solver, spec, result):
    """What `verify` says of a parsed result."""
    return pipeline.verify(solver, pipeline.prepare(solver, spec, Limits()), result)


def refutations(solver, spec, result):
    """The checks that `verify` fails, as {name: pointer}."""
    checks = verdict(solver, spec, result)["checks"]
    return {check["name"]: check.get("pointer") for check in checks if check["value"] > check["tolerance"]}
