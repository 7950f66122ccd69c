"""An answer as the fields of a result."""

from typing import Any

import numpy as np

from app.solvers.stackelberg_green.problem import Answer, Problem


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    series = (np.ascontiguousarray(part.T) for part in answer.trade)
    rows = zip(problem.names, *series, answer.bill.tolist(), answer.cost.tolist(), strict=True)
    return {
        "objective": answer.objective,
        "objective_by_slot": answer.objective_by_slot,
        "cash_margin": answer.cash_margin,
        "renewable_share": answer.renewable_share,
        "renewable_shadow_price": answer.renewable_shadow_price,
        "customers": [
            {
                "name": name,
                "renewable_price": p_r,
                "conventional_price": p_c,
                "renewable": r,
                "conventional": c,
                "bill": bill,
                "cost": cost,
            }
            for name, p_r, p_c, r, c, bill, cost in rows
        ],
    }
