"""The answer as the fields of the result."""

from typing import Any

from app.solvers.desk.calendar import iso
from app.solvers.load_forecast.problem import Answer, Problem


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    return {
        "dates": iso(problem.wanted),
        "forecast": answer.forecast,
        "low": answer.low,
        "high": answer.high,
        "accuracy": answer.accuracy and answer.accuracy._asdict(),
    }
