"""The answer as the fields of the result."""

from typing import Any

import numpy as np

from app.solvers.backtest.problem import Answer, Problem, Record
from app.solvers.desk.calendar import iso
from app.solvers.desk.forecasting.load import error_of


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    dates, energy = iso(problem.days[problem.tested]), float(problem.past.load[problem.tested].sum())
    strategies = []
    for strategy, record in zip(problem.strategies, answer.strategies, strict=True):
        worst, running = int(record.daily_gain.argmin()), np.append(0.0, record.daily_gain.cumsum())
        strategies.append(
            {
                "name": strategy.name,
                **_gains(record, energy),
                "interval": record.interval,
                "worst_day": {"date": dates[worst], "gain": float(record.daily_gain[worst])},
                "drawdown": float((np.maximum.accumulate(running) - running).max()),
                "charges": record.charges,
                "declared": record.declared,
            }
        )
    foresight = {"declared": answer.foresight.declared, **(_witness(answer.foresight) or {})}
    return {
        "dates": dates,
        "energy": energy,
        "forecast": answer.forecast,
        "forecast_error": error_of(answer.forecast, problem.past.load[problem.tested]),
        "forecast_charges": answer.forecast_charges,
        "foresight": _gains(answer.foresight, energy),
        "strategies": strategies,
        "rules": problem.terms.rules.in_full(),
        "certificate": {
            "witness": {"foresight": foresight, "strategies": list(map(_witness, answer.strategies))}
        },
    }


def _gains(record: Record, energy: float) -> dict[str, Any]:
    gain = float(record.daily_gain.sum())
    return {"gain": gain, "gain_per_unit": gain / energy if energy else None, "daily_gain": record.daily_gain}


def _witness(record: Record) -> dict[str, Any] | None:
    witness = record.witness
    return witness and {"weights": witness.weights, "slopes": witness.slopes, "points": witness.points}
