"""Runs the pricing that the spec names."""

from app.solvers.base import Context
from app.solvers.stackelberg_green.accounts import settle
from app.solvers.stackelberg_green.marginal import solve_marginal
from app.solvers.stackelberg_green.problem import Answer, Problem
from app.solvers.stackelberg_green.unrestricted import solve_unrestricted


def solve(problem: Problem, context: Context) -> Answer:
    method = solve_unrestricted if problem.unrestricted else solve_marginal
    return settle(problem, *method(problem))
