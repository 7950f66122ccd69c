"""Retail prices after a Vickrey auction: Dai, Yang and Leng 2022, Comput. Ind. Eng. 172:108531."""

from app.schemas.base import Limits
from app.schemas.stackelberg_retail import StackelbergRetailResult, StackelbergRetailSpec
from app.solvers.base import Context, Solver
from app.solvers.stackelberg_retail.certify import certify
from app.solvers.stackelberg_retail.prepare import prepare
from app.solvers.stackelberg_retail.publish import publish
from app.solvers.stackelberg_retail.solve import solve
from app.solvers.stackelberg_retail.warn import warn


def _warm_up() -> None:
    """Solve one tiny market of each kind that has kernels of its own."""
    customers = {"willingness": 4, "slope": 1, "tariff": {"type": "reliable", "reliability": 1}}
    gas = {"efficiency": 0.5, "steps": [{"up_to": 1, "price": 0}]}
    common = {"auction": {"value_min": 0, "value_max": 2}, "retailers": [{"bid": 1}, {"bid": 1}]}
    for variant in (
        {"classes": [customers], "substitution": 0.5},
        {"classes": [customers], "gas": gas},
        {"classes": [{**customers, "gas_share": 1}], "gas": gas},
    ):
        market = prepare(StackelbergRetailSpec.model_validate({**common, **variant}), Limits())
        certify(market, solve(market, Context()))


SOLVER = Solver(
    spec=StackelbergRetailSpec,
    result=StackelbergRetailResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=publish,
    warm_up=_warm_up,
)
