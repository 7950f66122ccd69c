"""Generators, rival retailers and switching customers over a year.

After Li, Han, Wang and Wen, "Optimal Strategies of Power Generation Companies and Electricity Customers
Participating in Electricity Retailing Trading".

    problem             the arrays and the answer
    prepare, calendar   lay the spec out; `calendar` finds a day's slots and the months
    solve               the run: `trading` and `spot` in each slot, `switching` between periods, `accounts`
      failures          says why a run has no answer, and what would give it one
    warn, publish       the result
    rebuild             reads the answer back from a result
    certify             holds it to the rules: `certify_spec` the inputs, `certify_customers` their demand,
                        `certify_spot` the spot packages' prices, `certify_books` the money
"""

from app.schemas.base import Limits
from app.schemas.retail_market import RetailMarketResult, RetailMarketSpec
from app.solvers.base import Context, Solver
from app.solvers.retail_market.certify import certify
from app.solvers.retail_market.prepare import prepare
from app.solvers.retail_market.publish import publish
from app.solvers.retail_market.rebuild import rebuild
from app.solvers.retail_market.solve import solve
from app.solvers.retail_market.warn import warn


def warm_up() -> None:
    smallest = {
        "days": 1,
        "customers": [{"willingness": 1, "slope": 1}],
        "pv": {"forecast": 0},
        "thermal": {"capacity": 1},
        "wholesale": {"intercept": 0, "slope": 0},
        "base_price": 0,
        "retailers": [{"packages": [{"type": "spot"}]}],
    }
    solve(prepare(RetailMarketSpec.model_validate(smallest), Limits()), Context())


SOLVER = Solver(
    RetailMarketSpec, RetailMarketResult, prepare, solve, certify, warn, publish, warm_up, rebuild
)
