"""Which contracts to buy or sell for a period, under a province's rules on coverage.

The measure of risk is that of Liao et al., "Optimization of Electricity Purchase and Sales Strategies of
Electricity Retailers under the Condition of Limited Clean Energy Consumption".

- `runs.py` makes the scenarios, `variables.py` the volumes to choose, and `rows.py` the distinct rows.
- `solve.py` hands them to `common/hinges`, and `diagnosis.py` names the product where there is no answer.
- `certify_runs.py` makes the scenarios again and settles them, and `certify_bound.py` bounds every plan.
"""

from app.schemas.contract_plan import ContractPlanResult, ContractPlanSpec
from app.solvers.base import Solver
from app.solvers.common.hinges.search import warm_up
from app.solvers.contract_plan.certify import certify
from app.solvers.contract_plan.prepare import prepare
from app.solvers.contract_plan.publish import publish
from app.solvers.contract_plan.rebuild import rebuild
from app.solvers.contract_plan.solve import solve
from app.solvers.contract_plan.warn import warn

SOLVER = Solver(
    spec=ContractPlanSpec,
    result=ContractPlanResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=publish,
    warm_up=warm_up,
    rebuild=rebuild,
)
