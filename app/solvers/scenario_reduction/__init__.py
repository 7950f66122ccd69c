"""Typical days, with probabilities, from a history.

After Liao et al., "Optimization of Electricity Purchase and Sales Strategies of Electricity Retailers under
the Condition of Limited Clean Energy Consumption". cvar-purchase clusters too, so the method is in `common`.

    problem    the history's tables, and the answer
    solve      prepares the tables with `common.history`, and groups the days with `common.clustering`
    publish    the result, and its warnings
    rebuild    reads the answer back from a result
    certify    judges it, with `common.certify_history` and `common.certify_clustering`
"""

from app.schemas.scenario_reduction import ScenarioReductionResult, ScenarioReductionSpec
from app.solvers.base import Solver
from app.solvers.scenario_reduction.certify import certify
from app.solvers.scenario_reduction.publish import publish, warn
from app.solvers.scenario_reduction.rebuild import rebuild
from app.solvers.scenario_reduction.solve import prepare, solve

SOLVER = Solver(
    ScenarioReductionSpec, ScenarioReductionResult, prepare, solve, certify, warn, publish, rebuild=rebuild
)
