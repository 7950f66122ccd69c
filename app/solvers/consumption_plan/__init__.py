"""Customers' best consumption under a retail package, and the best starts of their appliances.

After Li, Han, Wang and Wen, "Optimal Strategies of Power Generation Companies and Electricity Customers
Participating in Electricity Retailing Trading" (IEEE Access). The appliances are an addition.

    stages        problem, prepare, solve, warn, publish, rebuild, certify; infeasibility explains a failure
    `iga`         genetic (the loop), consumption_genes, start_genes
    `exact`       slots (what a load displaces), group (the bound), relaxation and cuts (its multipliers),
                  sweep (the search of one group), exact (the choice of groups)
    certificate   certify_customers, certify_slots, certify_groups, certify_cases: no code of the search
"""

from app.schemas.base import Limits
from app.schemas.consumption_plan import ConsumptionPlanResult, ConsumptionPlanSpec
from app.solvers.base import Context, Solver
from app.solvers.consumption_plan.certify import certify
from app.solvers.consumption_plan.prepare import prepare
from app.solvers.consumption_plan.publish import publish
from app.solvers.consumption_plan.rebuild import rebuild
from app.solvers.consumption_plan.solve import solve
from app.solvers.consumption_plan.warn import warn


def _warm_up() -> None:
    # No bound settles these appliances without a sweep.
    appliances = [{"energy": [size]} for size in (2, 3, 4, 0.3)]
    spec = {
        "slots": 2,
        "package": {"type": "fixed", "price": 1},
        "customers": [{"willingness": 9, "slope": 1, "appliances": appliances}],
        "supply_limit": 8,
        "iga": {"generations": 2},
    }
    for method in ("exact", "iga"):
        problem = prepare(ConsumptionPlanSpec.model_validate({**spec, "method": method}), Limits())
        certify(problem, solve(problem, Context()))


SOLVER = Solver(
    ConsumptionPlanSpec,
    ConsumptionPlanResult,
    prepare,
    solve,
    certify,
    warn,
    publish,
    _warm_up,
    rebuild,
    unchecked=("/trace", "/search_complete"),
)
