"""Takes a spec through a solver's stages. No answer leaves here without passing its certificate."""

import math
import sys
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import orjson

from app.language import say
from app.schemas.base import Check, Limits, Notice, Units
from app.schemas.reading import validate, validate_as_json
from app.solvers.base import Context, SolveError, Solver, holds
from app.solvers.published import Misfit, Published, refuted

AnySolver = Solver[Any, Any, Any]


class Prepared(NamedTuple):
    problem: Any
    units: dict[str, str]


class Certified(NamedTuple):
    answer: Any
    certificate: dict[str, Any]
    warnings: Sequence[Notice]
    seconds: float


class _CertifiedFigures(Certified):
    """Carries the very figures that were checked. Programs unpack a Certified, so it gains no field."""

    figures: dict[str, Any]


def prepare(solver: AnySolver, document: Any, limits: Limits) -> Prepared:
    """Check a parsed spec and lay it out as arrays, or raise SpecError."""
    spec = validate(solver.spec, document, limits.cells)
    return Prepared(solver.prepare(spec, limits), getattr(spec, "root", spec).units.model_dump())


def solve(solver: AnySolver, prepared: Prepared, context: Context) -> Certified:
    """Solve, and certify the figures that will be published, or raise SolveError."""
    started = time.perf_counter()
    problem = prepared.problem
    answer = solver.solve(problem, context)
    if not _is_finite(answer):
        raise _withheld([say("it holds a number that is not finite")])
    figures = solver.publish(problem, answer)
    checks = (
        _judge(solver, problem, Published(figures)) if solver.rebuild else solver.certify(problem, answer)
    )
    failed = [_complaint(condition) for condition in checks if not holds(condition)]
    if failed or not checks:
        raise _withheld(failed)
    warnings = solver.warn(problem, answer)
    certificate = {"verified": True, "checks": list(map(_written, checks)), **figures.get("certificate", {})}
    certified = _CertifiedFigures(answer, certificate, warnings, time.perf_counter() - started)
    certified.figures = figures
    return certified


def publish(
    solver: AnySolver, prepared: Prepared, certified: Certified, input_warnings: Sequence[Notice] = ()
) -> bytes:
    """The result as JSON."""
    return as_json(result_of(solver, prepared, certified, input_warnings))


def result_of(
    solver: AnySolver, prepared: Prepared, certified: Certified, input_warnings: Sequence[Notice] = ()
) -> dict[str, Any]:
    """The result, with its series still arrays."""
    figures = getattr(certified, "figures", None) or solver.publish(prepared.problem, certified.answer)
    return {
        **{key: value for key, value in figures.items() if key != "certificate"},
        "certificate": certified.certificate,
        "warnings": [notice.model_dump() for notice in (*input_warnings, *certified.warnings)],
        "units": prepared.units,
    }


def as_json(figures: Any) -> bytes:
    """A result or any part of one."""
    return orjson.dumps(figures, option=orjson.OPT_SERIALIZE_NUMPY, default=_plain)


def verify(solver: AnySolver, prepared: Prepared, result: Any) -> dict[str, Any]:
    """The verdict on a parsed result, by the checks that follow a solve. SpecError if it is no result."""
    validate_as_json(solver.result, result)
    published = Published(result)
    # A spec's units are left out where they are the default.
    if Units(**result["units"]).model_dump() != prepared.units:
        published.equal("/units", prepared.units)
    try:
        with np.errstate(all="ignore"):
            checks = _judge(solver, prepared.problem, published)
    except (ArithmeticError, LookupError, ValueError):
        detail = say(
            "The figures are so far from any answer to this spec that the checks cannot be computed."
        )
        checks = [*published.checks(), refuted("checks_computable", "", detail)]
    unchecked = [pointer for pointer in solver.unchecked if published.value(pointer) is not None]
    return {
        "verified": all(map(holds, checks)),
        "checks": list(map(_written, checks)),
        "unchecked": [*unchecked, *published.unchecked, "/certificate", "/warnings"],
    }


def solve_document(solver: AnySolver, document: Any, context: Context | None = None) -> dict[str, Any]:
    """All stages at once, in this process: from a parsed spec to a parsed result."""
    prepared = prepare(solver, document, Limits())
    certified = solve(solver, prepared, context or Context())
    result: dict[str, Any] = orjson.loads(publish(solver, prepared, certified))
    return result


def _judge(solver: AnySolver, problem: Any, published: Published) -> list[Check]:
    if solver.rebuild is None:
        raise TypeError("this solver cannot read an answer back from a result")
    try:
        return [*solver.certify(problem, solver.rebuild(problem, published)), *published.checks()]
    except Misfit as misfit:
        return [misfit.check, *(condition for condition in published.checks() if not holds(condition))]


def _written(condition: Check) -> dict[str, Any]:
    # JSON has no infinity, and a reader who compares value with tolerance must see a failure.
    is_finite = math.isfinite(condition.value) and math.isfinite(condition.tolerance)
    value, tolerance = (condition.value, condition.tolerance) if is_finite else (sys.float_info.max, 0.0)
    written = {"name": condition.name, "value": value, "tolerance": tolerance}
    if condition.pointer is not None:
        written["pointer"] = condition.pointer
    if condition.detail is not None:
        written["detail"] = condition.detail
    return written


def _complaint(condition: Check) -> str:
    if condition.detail:
        return f"{condition.pointer} {condition.detail}"
    return say(
        "{check} is {value:.3g} at {pointer}, above {tolerance:.3g}"
        if condition.pointer
        else "{check} is {value:.3g}, above {tolerance:.3g}",
        check=condition.name,
        value=condition.value,
        pointer=condition.pointer,
        tolerance=condition.tolerance,
    )


def _withheld(reasons: list[str]) -> SolveError:
    detail = say(
        "The answer found failed its certificate and is withheld: {reasons}. "
        "Look for numbers in the spec that are many orders of magnitude from the rest.",
        reasons="; ".join(reasons),
    )
    return SolveError("verification_failed", detail)


def _plain(value: Any) -> Any:
    # orjson writes only arrays that are contiguous and have a dimension.
    if isinstance(value, np.ndarray):
        return value.tolist()
    raise TypeError(f"cannot publish a {type(value).__name__}")


def _is_finite(value: Any) -> bool:
    # orjson would write NaN as null, without a word.
    if isinstance(value, np.ndarray):
        return value.dtype.kind != "f" or bool(np.isfinite(value).all())
    if isinstance(value, float):
        return math.isfinite(value)
    if names := getattr(value, "__dataclass_fields__", None):
        return all(_is_finite(getattr(value, name, None)) for name in names)
    if isinstance(value, dict):
        return all(map(_is_finite, value.values()))
    return not isinstance(value, list | tuple) or all(map(_is_finite, value))
