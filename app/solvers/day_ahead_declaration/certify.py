"""The declaration keeps to its bounds, gains what it says by the bill, and no other gains more."""

import numpy as np

from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.hinges.certify_bound import GAP, OF_TERMS, share
from app.solvers.day_ahead_declaration.problem import Answer, Basis, Problem
from app.solvers.desk.declaring.certify_day import BOUNDS, Judge, beyond
from app.solvers.desk.declaring.problem import Room
from app.solvers.desk.history import Past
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
    """Each past day must keep its prices, miss its forecast as it did, and be as likely as its age allows.

    Only the signals may move a real-time price, and then by what they are said to lean, on average.
    """
    past, scenarios, forecast = problem.past, problem.scenarios, problem.room.forecast
    if past is None:
        return abs(float(problem.probability.sum()) - 1)
    moved = scenarios.real_time[0] - past.real_time
    if (scenarios.day_ahead != past.day_ahead).any() or (moved.any() and not problem.leans):
        return 1.0
    if not _are_known_days(problem.basis, past):
        return 1.0
    expected = past.load.sum(axis=0) / len(past.load) if past.forecast is None else past.forecast
    with np.errstate(divide="ignore", invalid="ignore"):
        due = np.where(expected == 0, forecast, forecast * past.load / expected)
    weight = np.ones(len(past.load))
    if problem.basis.half_life is not None and past.days is not None:
        weight = 0.5 ** ((past.days.max() - past.days).astype(np.int64) / problem.basis.half_life)
    unexplained = np.abs(problem.probability @ moved - sum(problem.leans.values()))
    errors = (
        share(np.abs(scenarios.load - due), due),
        np.abs(problem.probability * weight.sum() - weight),
        share(unexplained, (np.abs(past.real_time) + np.abs(moved)).max()),
    )
    return float(np.max([error.max() for error in errors]))


def _are_known_days(basis: Basis, past: Past) -> bool:
    """Whether the scenarios are the last days of the spec's history that were known in time."""
    history = basis.history
    if history is None or history.days is None or past.days is None:
        return past is history
    days, rows = history.days, np.arange(len(history.days))
    if basis.date is not None and basis.date <= days.max():
        rows = rows[days <= basis.date - 2]
    if basis.makes_forecast and days[rows].max() >= days[0] + 2:
        rows = rows[days[rows] >= days[0] + 2]
    rows = rows[::-1][: basis.window][::-1]
    names = ["days", "load", "day_ahead", "real_time"]
    names += ["forecast"] * (history.forecast is not None and not basis.makes_forecast)
    return all(np.array_equal(getattr(past, name), getattr(history, name)[rows]) for name in names)
