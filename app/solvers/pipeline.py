"""Takes a spec through a solver's stages. No answer leaves here without passing its certificate."""

import dataclasses
import math
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import orjson

from app.schemas.base import Limits, Notice
from app.schemas.reading import validate
from app.solvers.base import Context, SolveError, Solver, holds

AnySolver = Solver[Any, Any, Any]


class Prepared(NamedTuple):
    problem: Any
    units: dict[str, str]


class Certified(NamedTuple):
    answer: Any
    certificate: dict[str, Any]
    warnings: Sequence[Notice]
    seconds: float


def prepare(solver: AnySolver, document: Any, limits: Limits) -> Prepared:
    """Check a parsed spec and lay it out as arrays, or raise SpecError."""
    spec = validate(solver.spec, document)
    return Prepared(solver.prepare(spec, limits), getattr(spec, "root", spec).units.model_dump())


def solve(solver: AnySolver, prepared: Prepared, context: Context) -> Certified:
    """Solve and certify, or raise SolveError."""
    started = time.perf_counter()
    answer = solver.solve(prepared.problem, context)
    checks = solver.certify(prepared.problem, answer)
    failed = [f"{c.name} is {c.value:.3g}, above {c.tolerance:.3g}" for c in checks if not holds(c)]
    if not _is_finite(answer):
        failed.append("it holds a number that is not finite")
    if failed or not checks:
        raise SolveError(
            "verification_failed",
            f"The answer found failed its certificate and is withheld: {'; '.join(failed)}. "
            "Look for numbers in the spec that are many orders of magnitude from the rest.",
        )
    warnings = solver.warn(prepared.problem, answer)
    certificate = {"verified": True, "checks": [condition.model_dump() for condition in checks]}
    return Certified(answer, certificate, warnings, time.perf_counter() - started)


def publish(
    solver: AnySolver, prepared: Prepared, certified: Certified, input_warnings: Sequence[Notice] = ()
) -> bytes:
    """The result as JSON."""
    result = {
        **solver.publish(prepared.problem, certified.answer),
        "certificate": certified.certificate,
        "warnings": [notice.model_dump() for notice in (*input_warnings, *certified.warnings)],
        "units": prepared.units,
    }
    return orjson.dumps(result, option=orjson.OPT_SERIALIZE_NUMPY, default=_plain)


def solve_document(solver: AnySolver, document: Any, context: Context | None = None) -> dict[str, Any]:
    """All stages at once, in this process: from a parsed spec to a parsed result."""
    prepared = prepare(solver, document, Limits())
    certified = solve(solver, prepared, context or Context())
    result: dict[str, Any] = orjson.loads(publish(solver, prepared, certified))
    return result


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
    if dataclasses.is_dataclass(value):
        return all(_is_finite(getattr(value, item.name)) for item in dataclasses.fields(value))
    if isinstance(value, dict):
        return all(map(_is_finite, value.values()))
    return not isinstance(value, list | tuple) or all(map(_is_finite, value))
