"""A retailer's contracts and incentive menu, weighing expected profit against the worst days."""

from typing import Any

import numpy as np

from app.schemas.base import Limits
from app.schemas.cvar_purchase import CvarPurchaseResult, CvarPurchaseSpec
from app.solvers.base import Context, Solver
from app.solvers.cvar_purchase.certify import certify
from app.solvers.cvar_purchase.notices import warn
from app.solvers.cvar_purchase.prepare import prepare
from app.solvers.cvar_purchase.problem import Answer, Problem
from app.solvers.cvar_purchase.solve import solve


def _publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    contracts, response = problem.market.contracts, problem.market.response
    columns: dict[str, Any] = {
        "probability": answer.probability.tolist(),
        "profit": answer.profit.tolist(),
        "surplus_bought": answer.surplus_bought,
        "deviation": answer.deviation,
        "penalty": answer.penalty.tolist(),
    }
    clustered = {}
    if answer.replay is not None:
        columns["days"] = answer.groups
        clustered["replay"] = dict(zip(("expected_profit", "tail_profit"), answer.replay, strict=True))
    return {
        "objective": answer.objective,
        "upper_bound": answer.upper_bound,
        "expected_profit": answer.expected_profit,
        "tail_profit": answer.tail_profit,
        "cvar": answer.cvar,
        "value_at_risk": answer.value_at_risk,
        "hedge_value": answer.hedge_value,
        "expected_clean_energy_absorbed": answer.expected_clean_energy_absorbed,
        **clustered,
        "contracted": answer.contracted,
        "extra": answer.extra,
        "contracts": [
            {"name": name, "volume": volume}
            for name, volume in zip(contracts.names, answer.volume, strict=True)
        ],
        "menu": [
            {
                "name": name,
                "quantity": answer.quantity[tier],
                "payment": answer.payment[tier],
                "unit_incentive": answer.unit_incentive[tier],
            }
            for name, tier in zip(response.names, np.argsort(response.place), strict=True)
        ],
        "scenarios": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }


def _warm_up() -> None:
    spec = {
        "retail_price": 2,
        "contracts": [{"price": 1, "max": 1}],
        "scenarios": [{"load": 1}],
        "deviation": {"reference_price": 1, "over_rate": 1},
    }
    solve(prepare(CvarPurchaseSpec.model_validate(spec), Limits()), Context())


SOLVER = Solver(
    spec=CvarPurchaseSpec,
    result=CvarPurchaseResult,
    prepare=prepare,
    solve=solve,
    certify=certify,
    warn=warn,
    publish=_publish,
    warm_up=_warm_up,
)
