"""Retail prices after a Vickrey auction.

Dai, Yang and Leng 2022, "A novel alternative energy trading mechanism for different users considering
value-added service and price competition", doi:10.1016/j.cie.2022.108531.

    problem, prepare, solve, warn, publish   the stages
    pricing, demand                          one retailer's best price; what a class buys
    rivalry, stances, replies, exhaustion    an equilibrium in prices, or the proof that there is none
    advice                                   the error where none is found, with changes that work
    gradient                                 the paper's distributed iteration
    gas_choice, gas_arcs, gas_search         the best gas and shares
    rebuild, certify, certify_*              the certificate, which reads the spec for itself
"""

from app.schemas.base import Limits
from app.schemas.stackelberg_retail import StackelbergRetailResult, StackelbergRetailSpec
from app.solvers.base import Context, Solver
from app.solvers.stackelberg_retail.certify import certify
from app.solvers.stackelberg_retail.prepare import prepare
from app.solvers.stackelberg_retail.publish import publish
from app.solvers.stackelberg_retail.rebuild import rebuild
from app.solvers.stackelberg_retail.solve import solve
from app.solvers.stackelberg_retail.warn import warn


def _warm_up() -> None:
    """Solve one tiny market of each kind that has kernels of its own."""
    customers = {"willingness": 100, "slope": 1, "tariff": {"type": "reliable", "reliability": 1}}
    stepped = {**customers, "tariff": {"type": "stepped", "billing": "all_units", "steps": [{"price": 1}]}}
    gas = {"efficiency": 0.5, "steps": [{"up_to": 1, "price": 0}]}
    retailers = [{"bid": 12}, {"bid": 12}, {"bid": 0}]
    common = {"auction": {"value_min": 0, "value_max": 12}, "retailers": retailers}
    for variant in (
        {"classes": [{**customers, "min_demand": 10}, stepped], "substitution": 0.8},
        {"classes": [customers], "gas": gas, "method": "gradient"},
        {"classes": [{**customers, "gas_share": 1}], "gas": gas},
    ):
        market = prepare(StackelbergRetailSpec.model_validate({**common, **variant}), Limits())
        outcome = solve(market, Context())
        certify(market, outcome)
        warn(market, outcome)


SOLVER = Solver(
    spec=StackelbergRetailSpec,
    result=StackelbergRetailResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=publish,
    warm_up=_warm_up,
    rebuild=rebuild,
    unchecked=("/trace",),
)
