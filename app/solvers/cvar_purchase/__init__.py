"""A retailer's contracts and incentive menu, weighing expected profit against the worst days.

After Liao et al., "Optimization of Electricity Purchase and Sales Strategies of Electricity Retailers under
the Condition of Limited Clean Energy Consumption". The method is in docs/models/cvar-purchase-method.md.

    market, problem     the arrays and the answer: all that the search and the certificate share
    prepare             lays the spec out: its `terms`, and its `scenarios` with their prices
    solve               the best plan, the mean scenario's, and the replay
      search            follows `interior` until a plan's value (`settlement`) meets a `bound`
      diagnosis         says why no plan is feasible, and `boundedness` why none is best
      trimming          breaks ties between plans; `packing` shrinks the witness
    warn, publish       the result
    rebuild             reads the answer back from a result
    certify             judges it with its own market, books and bound (`certify_*`)
"""

from app.schemas.base import Limits
from app.schemas.cvar_purchase import CvarPurchaseResult, CvarPurchaseSpec
from app.solvers.base import Context, Solver
from app.solvers.cvar_purchase.certify import certify
from app.solvers.cvar_purchase.prepare import prepare
from app.solvers.cvar_purchase.publish import publish
from app.solvers.cvar_purchase.rebuild import rebuild
from app.solvers.cvar_purchase.solve import solve
from app.solvers.cvar_purchase.warn import warn


def _warm_up() -> None:
    spec = {
        "retail_price": 2,
        "contracts": [{"price": 1, "max": 1}],
        "scenarios": [{"load": 1}],
        "deviation": {"reference_price": 1, "over_rate": 1},
    }
    solve(prepare(CvarPurchaseSpec.model_validate(spec), Limits()), Context())


SOLVER = Solver(
    CvarPurchaseSpec, CvarPurchaseResult, prepare, solve, certify, warn, publish, _warm_up, rebuild
)
