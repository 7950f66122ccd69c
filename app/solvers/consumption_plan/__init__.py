"""Customers' best consumption under a retail package (Li, Han, Wang and Wen, IEEE Access)."""

from app.schemas.base import Limits
from app.schemas.consumption_plan import ConsumptionPlanResult, ConsumptionPlanSpec
from app.solvers.base import Context, Solver
from app.solvers.consumption_plan.certify import certify
from app.solvers.consumption_plan.outcome import publish, warn
from app.solvers.consumption_plan.problem import prepare
from app.solvers.consumption_plan.solve import solve


def _warm_up() -> None:
    customer = {"willingness": 2, "slope": 1, "appliances": [{"energy": [1]}]}
    spec = {
        "slots": 2,
        "package": {"type": "fixed", "price": 1},
        "customers": [customer],
        "supply_limit": 1.5,
        "iga": {"generations": 2},
    }
    for method in ("exact", "iga"):
        solve(prepare(ConsumptionPlanSpec.model_validate({**spec, "method": method}), Limits()), Context())


SOLVER = Solver(ConsumptionPlanSpec, ConsumptionPlanResult, prepare, solve, certify, warn, publish, _warm_up)
