"""Typical days, with probabilities, from a history."""

from app.schemas.scenario_reduction import ScenarioReductionResult, ScenarioReductionSpec
from app.solvers.base import Solver
from app.solvers.scenario_reduction.certify import certify
from app.solvers.scenario_reduction.stages import prepare, publish, solve, warn

SOLVER = Solver(ScenarioReductionSpec, ScenarioReductionResult, prepare, solve, certify, warn, publish)
