"""Liao et al. 2022, Energy Engineering: a retailer's purchases and incentives under CVaR."""

from itertools import pairwise
from typing import Any

from app.examples import example, sweep_example
from app.solvers.cvar_purchase import SOLVER
from app.solvers.pipeline import solve_document
from benchmarks.papers import Finding


def _rises(claim: str, values: list[float], digits: int) -> Finding:
    computed = ", ".join(f"{value:,.{digits}f}" for value in values)
    return Finding(claim, computed, all(low < high for low, high in pairwise(values)))


def findings() -> list[Finding]:
    paper = example("cvar-purchase", "paper")

    def with_elasticity(elasticity: float) -> dict[str, Any]:
        return solve_document(SOLVER, paper | {"response": paper["response"] | {"elasticity": elasticity}})

    elasticities = sweep_example("cvar-purchase", "elasticity")["vary"]["/response/elasticity"]
    results = [with_elasticity(elasticity) for elasticity in elasticities]
    result = solve_document(SOLVER, paper)
    incentives = [tier["unit_incentive"][0] for tier in result["menu"]]
    highest = max(max(tier["unit_incentive"]) for tier in result["menu"])
    margin = paper["retail_price"] - max(max(day["surplus_price"]) for day in paper["scenarios"])
    return [
        _rises("Profit rises with elasticity", [each["expected_profit"] for each in results], 0),
        _rises("The response rises with elasticity", [sum(each["extra"]) for each in results], 2),
        _rises("A larger tier has a higher unit incentive", incentives, 1),
        Finding(
            "Incentives stay below the retail price less the surplus price",
            f"at most {highest:.1f}, against a margin of at least {margin:.1f}",
            highest < margin,
        ),
    ]
