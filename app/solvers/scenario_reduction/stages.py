"""From the spec to the clustering, and from the clustering to the result."""

from dataclasses import dataclass
from typing import Any, Literal

from app.schemas.base import Limits, Notice
from app.schemas.scenario_reduction import ScenarioReductionSpec
from app.solvers.base import Context
from app.solvers.common.clustering import Reduction, cluster_days, require_clusterable
from app.solvers.common.history import Tables, history_tables


@dataclass(frozen=True)
class Problem:
    tables: Tables
    clusters: int | Literal["auto"]


def prepare(spec: ScenarioReductionSpec, limits: Limits) -> Problem:
    tables = history_tables(spec.history, "/history", limits)
    require_clusterable(tables, spec.clusters, "/history")
    return Problem(tables, spec.clusters)


def solve(problem: Problem, context: Context) -> Reduction:
    return cluster_days(problem.tables, problem.clusters)


def warn(problem: Problem, answer: Reduction) -> list[Notice]:
    found, count = {}, len(answer.days)
    if problem.clusters != "auto" and count < problem.clusters:
        found["fewer_scenarios"] = (
            f"/clusters is {problem.clusters}, but the history has only {count} distinct day(s)."
        )
    if answer.explained_variance < 0.5:
        found["coarse_scenarios"] = (
            f"{count} scenario(s) keep only {answer.explained_variance:.1%} of the variance between days, "
            "so a plan built on them underrates the bad days. Raise /clusters."
        )
    return [Notice(code=code, detail=detail) for code, detail in found.items()]


def publish(problem: Problem, answer: Reduction) -> dict[str, Any]:
    return {
        "scenarios": [
            {"probability": probability, "days": days}
            | {name: table[row] for name, table in answer.tables.items()}
            for row, (probability, days) in enumerate(
                zip(answer.probability.tolist(), answer.days, strict=True)
            )
        ],
        "merge_heights": answer.merge_heights,
        "explained_variance": answer.explained_variance,
    }
