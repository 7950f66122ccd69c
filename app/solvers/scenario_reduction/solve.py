"""From the spec to its tables, and from those to scenarios."""

from app.schemas.base import Limits
from app.schemas.scenario_reduction import ScenarioReductionSpec
from app.solvers.base import Context
from app.solvers.common.clustering import cluster_days, require_clusterable
from app.solvers.common.history import history_tables
from app.solvers.scenario_reduction.problem import Answer, Problem


def prepare(spec: ScenarioReductionSpec, limits: Limits) -> Problem:
    tables = history_tables(spec.history, "/history", limits)
    require_clusterable(tables, spec.clusters, "/history")
    return Problem(spec, tables)


def solve(problem: Problem, context: Context) -> Answer:
    return Answer(**vars(cluster_days(problem.tables, problem.spec.clusters)))
