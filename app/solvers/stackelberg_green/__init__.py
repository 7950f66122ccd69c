"""Personal renewable and conventional prices (Dai, Sun, Qi and Leng 2021, Renewable Energy)."""

from typing import Any

import numpy as np

from app.schemas.stackelberg_green import GreenResult, GreenSpec
from app.solvers.base import Context, Solver
from app.solvers.stackelberg_green.accounts import settle
from app.solvers.stackelberg_green.certify import certify
from app.solvers.stackelberg_green.marginal import solve_marginal
from app.solvers.stackelberg_green.notices import warn
from app.solvers.stackelberg_green.problem import Answer, Cells, Problem, prepare
from app.solvers.stackelberg_green.projection import project
from app.solvers.stackelberg_green.unrestricted import solve_unrestricted


def solve(problem: Problem, context: Context) -> Answer:
    method = solve_unrestricted if problem.unrestricted else solve_marginal
    return settle(problem, *method(problem))


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    columns = {
        "name": problem.names,
        **{key: np.ascontiguousarray(series.T) for key, series in answer.trade._asdict().items()},
        "bill": answer.bill.tolist(),
        "cost": answer.cost.tolist(),
    }
    return {
        "objective": answer.objective,
        "objective_by_slot": answer.objective_by_slot,
        "cash_margin": answer.cash_margin,
        "renewable_share": answer.renewable_share,
        "renewable_shadow_price": answer.renewable_shadow_price,
        "customers": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
    }


def warm_up() -> None:
    project(Cells._make([*np.ones((10, 1, 1)), 1.0, 1.0]), np.ones(1))


SOLVER = Solver(GreenSpec, GreenResult, prepare, solve, certify, warn, publish, warm_up)
