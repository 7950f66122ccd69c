"""The answer as the fields of the result."""

from typing import Any

from app.solvers.common.records import records
from app.solvers.common.risk import tail_mean
from app.solvers.day_ahead_declaration.problem import Answer, Problem
from app.solvers.desk.calendar import iso


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    probability, past, witness = problem.probability, problem.past, answer.witness
    spread = (problem.scenarios.real_time - problem.scenarios.day_ahead)[0]
    dates = [None] * len(probability) if past is None or past.days is None else iso(past.days)
    scenarios, date = problem.scenarios, problem.basis.date
    tables = {
        "load": scenarios.load[0],
        "day_ahead_price": scenarios.day_ahead[0],
        "real_time_price": scenarios.real_time[0],
    }
    shown = {} if problem.basis.half_life is None else tables
    return {
        "date": None if date is None else str(date),
        "forecast": problem.room.forecast[0],
        "declared": answer.declared,
        "objective": answer.objective,
        "upper_bound": answer.upper_bound,
        "expected_gain": float(probability @ answer.gain),
        "tail_gain": float(tail_mean(answer.gain, probability, problem.risk.confidence)),
        "mean_spread": probability @ spread,
        "real_time_dearer": (probability @ (spread > 0)).clip(max=1.0),
        "scenarios": records(
            date=dates, probability=probability, gain=answer.gain, charges=answer.charges, **shown
        ),
        "signals": records(name=problem.leans, lean=problem.leans.values()),
        "rules": problem.terms.rules.in_full(),
        "certificate": {
            "witness": {
                "weights": witness.weights[0],
                "slopes": witness.slopes[0],
                "points": witness.points[0],
            }
        },
    }
