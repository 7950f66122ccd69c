"""Marginal pricing against one vectorised quadratic programme in cvxpy, solved by Clarabel."""

from collections.abc import Callable

import cvxpy as cp
import numpy as np

from app.schemas.base import Limits
from app.solvers.pipeline import prepare
from app.solvers.stackelberg_green import SOLVER
from benchmarks.growth.stackelberg_green import households
from benchmarks.peers import Document, Race


def ready_peer(spec: Document) -> Callable[[], float]:
    problem = prepare(SOLVER, spec, Limits()).problem
    *arrays, cap, kappa = problem.cells
    a, b, neutral, r_min, r_max, c_min, c_max, full, r_cost, c_cost = (
        np.broadcast_to(array, problem.shape).ravel() for array in arrays
    )

    def solve() -> float:
        # In the shortfall u and in c the objective is diagonal, which is the form that suits Clarabel best.
        u, c = cp.Variable(a.size), cp.Variable(a.size)
        r = full - u - c
        squares = a @ cp.square(u) + b @ cp.square(c)
        objective = 2 / kappa * (a * full) @ u - (1 + 2 / kappa) * squares - r_cost @ r - c_cost @ c
        constraints = [
            r >= r_min,
            r <= r_max,
            c >= c_min,
            c <= c_max,
            u <= kappa * cap / (2 * a),
            u >= cp.multiply(b / a, c),
            cp.sum(cp.reshape(r, problem.shape, order="C"), axis=1) <= problem.renewable_supply,
        ]
        best = cp.Problem(cp.Maximize(objective), constraints).solve(solver=cp.CLARABEL)
        return float(best + a @ (neutral - full) ** 2)

    return solve


RACE = Race(
    model="stackelberg-green",
    work="1,000 customers × 96 slots, with a renewable supply",
    peer="cvxpy + Clarabel",
    spec=lambda: households(1000, 96),
    ready_peer=ready_peer,
    disagreement=lambda result, objective: abs(result["objective"] / objective - 1),
    tolerance=1e-6,
    solver_target=50,
    http_target=8,
    fields=("/objective", 50),
)
