"""The answer as the fields of the result, and its evidence as the witness."""

from typing import Any

from app.solvers.common.records import records
from app.solvers.cvar_purchase.problem import Answer, PackedPrices, Problem


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    columns = ("probability", "profit", "surplus_bought", "deviation", "penalty")
    outcomes, clustered = {name: getattr(answer, name) for name in columns}, {}
    if answer.replay is not None:
        outcomes["days"] = answer.groups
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
        "contracts": records(name=problem.market.contracts.names, volume=answer.volume),
        "menu": records(
            name=problem.market.response.names,
            quantity=answer.quantity,
            payment=answer.payment,
            unit_incentive=answer.unit_incentive,
        ),
        "scenarios": records(**outcomes),
        "certificate": {"witness": _witness(answer)},
    }


def _witness(answer: Answer) -> dict[str, Any] | None:
    if answer.shadow_prices is None:
        return None
    witness: dict[str, Any] = {"prices": _prices(answer.shadow_prices)}
    if mean := answer.mean_optimum:
        witness["mean_plan"] = vars(mean.plan) | {"prices": _prices(mean.shadow_prices)}
    if answer.merges is not None:
        witness["merges"] = answer.merges
    flags = {"stopped_early": not answer.converged, "mean_unsolved": answer.mean_unsolved}
    return witness | {name: True for name, is_set in flags.items() if is_set}


def _prices(prices: PackedPrices) -> dict[str, Any]:
    exact = {name: {"cells": cells, "values": values} for name, (cells, values) in prices.exact.items()}
    digits = (prices.digits + ord("0")).tobytes().decode()
    return {"weight": prices.weight, "order": prices.order, "digits": digits, **exact}
