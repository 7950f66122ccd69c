"""Reads the declaration and its gains back from a result, and matches what follows from them."""

import numpy as np

from app.solvers.common.hinges.certify_bound import read_witness
from app.solvers.common.hinges.programme import Witness
from app.solvers.common.risk import tail_mean
from app.solvers.day_ahead_declaration.problem import Answer, Problem
from app.solvers.desk.declaring.problem import count_rows
from app.solvers.published import WITNESS, Published


def rebuild(problem: Problem, published: Published) -> Answer:
    probability, risk, past = problem.probability, problem.risk, problem.past
    day_ahead, real_time = problem.scenarios.day_ahead[0], problem.scenarios.real_time[0]
    count, slots = day_ahead.shape
    declared = published.array("/declared", slots)
    gain, charges = (published.array(f"/scenarios/*/{name}", count) for name in ("gain", "charges"))
    dates = [None] * count if past is None or past.days is None else [str(day) for day in past.days.tolist()]
    published.equal("/scenarios/*/date", dates)
    published.match("/scenarios/*/probability", probability, probability)
    published.equal("/rules", problem.terms.rules.in_full())
    _match_basis(problem, published)

    mean, tail = np.average(gain, weights=probability), tail_mean(gain, probability, risk.confidence)
    published.match("/expected_gain", mean, probability @ np.abs(gain))
    published.match("/tail_gain", tail)
    objective = mean + risk.aversion * (tail - mean)
    published.match("/objective", objective, probability @ np.abs(gain) + abs(tail))
    size = probability @ (np.abs(real_time) + np.abs(day_ahead))
    published.match("/mean_spread", probability @ real_time - probability @ day_ahead, size, within=1e-12)
    published.match("/real_time_dearer", np.average(real_time > day_ahead, axis=0, weights=probability), 1.0)

    witness = read_witness(published, WITNESS, count, count_rows(problem.terms, slots))
    claims = published.number("/objective"), published.number("/upper_bound")
    return Answer(declared, gain, charges, *claims, Witness(*(part[None] for part in witness)))


def _match_basis(problem: Problem, published: Published) -> None:
    """A forecast and an outlook cannot be proved. They must be those that the spec gives again."""
    scenarios, basis, forecast = problem.scenarios, problem.basis, problem.room.forecast[0]
    published.equal("/date", None if basis.date is None else str(basis.date))
    published.match("/forecast", forecast, forecast + 1e-3 * forecast.mean())
    tables = scenarios.load[0], scenarios.day_ahead[0], scenarios.real_time[0]
    for name, table in zip(("load", "day_ahead_price", "real_time_price"), tables, strict=True):
        if basis.half_life is None:
            published.equal(f"/scenarios/*/{name}", [None] * len(table))
        else:
            published.match(f"/scenarios/*/{name}", table)
    published.equal("/signals/*/name", list(problem.leans))
    if problem.leans:
        size = np.abs(tables[2] - tables[1]).max()
        published.match("/signals/*/lean", list(problem.leans.values()), size, within=1e-11)
