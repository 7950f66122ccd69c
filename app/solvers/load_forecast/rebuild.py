"""Reads the forecast, its band and its accuracy back from a result."""

from app.solvers.load_forecast.problem import TRIED_DAYS, Accuracy, Answer, Problem
from app.solvers.published import Published


def rebuild(problem: Problem, published: Published) -> Answer:
    shape = len(problem.wanted), problem.load.shape[1]
    published.equal("/dates", [str(day) for day in problem.wanted])
    forecast = published.array("/forecast", *shape)
    if published.value("/accuracy") is None:
        published.equal("/low", None)
        published.equal("/high", None)
        return Answer(forecast)
    days = int(published.indices("/accuracy/days", below=TRIED_DAYS + 1))
    shares = (published.number(f"/accuracy/{name}") for name in Accuracy._fields[1:])
    low, high = published.array("/low", *shape), published.array("/high", *shape)
    return Answer(forecast, low, high, Accuracy(days, *shares))
