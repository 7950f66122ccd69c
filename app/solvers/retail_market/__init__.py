"""Generators, rival retailers and switching customers over a year (Li, Han, Wang and Wen, IEEE Access)."""

from app.schemas.base import Limits
from app.schemas.retail_market import RetailMarketResult, RetailMarketSpec
from app.solvers.base import Context, Solver
from app.solvers.retail_market.certify import certify
from app.solvers.retail_market.layout import prepare
from app.solvers.retail_market.notices import warn
from app.solvers.retail_market.publish import publish
from app.solvers.retail_market.simulation import simulate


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
    simulate(prepare(RetailMarketSpec.model_validate(smallest), Limits()), Context())


SOLVER = Solver(RetailMarketSpec, RetailMarketResult, prepare, simulate, certify, warn, publish, warm_up)
