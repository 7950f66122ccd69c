"""The declaration keeps to its bounds, gains what it says by the bill, and no other gains more."""

import numpy as np

from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.hinges.certify_bound import GAP, OF_TERMS, share
from app.solvers.day_ahead_declaration.problem import Answer, Problem
from app.solvers.desk.declaring.certify_day import BOUNDS, Judge, beyond
from app.solvers.desk.declaring.problem import Room
from app.solvers.published import ROUNDING, worst_of


def certify(problem: Problem, answer: Answer) -> list[Check]:
    forecast, declared = problem.room.forecast, answer.declared[None]
    leeway = problem.limit * forecast
    room = Room(forecast, np.fmax(forecast - leeway, problem.least), np.fmin(forecast + leeway, problem.most))
    judge = Judge(problem.terms, problem.scenarios, room)
    settled = judge.settled(declared)
    objective, scale = judge.objective(settled, problem.risk)
    bound = judge.bound(answer.witness, problem.risk)
    admitted = answer.upper_bound - answer.objective
    gain_error, charges_error = (
        share(np.abs(error), settled.terms)[0]
        for error in (answer.gain - settled.gain, answer.charges - settled.charges)
    )
    return [
        check("scenarios_from_history", _scenario_error(problem), ROUNDING, "/scenarios"),
        worst_of("bounds", "/declared", beyond(declared, room)[0], BOUNDS),
        worst_of("gains_settled", "/scenarios/*/gain", gain_error, OF_TERMS),
        worst_of("charges_settled", "/scenarios/*/charges", charges_error, OF_TERMS),
        check("optimality_gap", share(bound - objective - admitted, scale)[0], GAP, "/declared"),
        check("upper_bound", share(np.abs(bound - answer.upper_bound), scale)[0], GAP, "/upper_bound"),
    ]


def _scenario_error(problem: Problem) -> float:
    """Each past day must be as likely as any other, keep its prices, and miss its forecast as it did."""
    past, scenarios, forecast = problem.past, problem.scenarios, problem.room.forecast
    if past is None:
        return abs(float(problem.probability.sum()) - 1)
    if (scenarios.day_ahead != past.day_ahead).any() or (scenarios.real_time != past.real_time).any():
        return 1.0
    expected = past.load.sum(axis=0) / len(past.load) if past.forecast is None else past.forecast
    with np.errstate(divide="ignore", invalid="ignore"):
        due = np.where(expected == 0, forecast, forecast * past.load / expected)
    uneven = np.abs(problem.probability * len(past.load) - 1).max()
    return float(np.maximum(share(np.abs(scenarios.load - due), due).max(), uneven))
