"""Every declaration is what its strategy asks for, and every gain is the bill's. Nothing is optimised."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.backtest.certify_windows import Known, known_then
from app.solvers.backtest.problem import Answer, Problem, Record
from app.solvers.base import check
from app.solvers.common.hinges.certify_bound import GAP, OF_TERMS, share
from app.solvers.common.hinges.programme import Witness
from app.solvers.desk.declaring.certify_day import BOUNDS, Judge, beyond
from app.solvers.desk.declaring.outlook import by_half_life
from app.solvers.desk.declaring.problem import Room
from app.solvers.desk.declaring.scenarios import as_it_was, scenarios_from
from app.solvers.published import ROUNDING, WITNESS, worst_of

_TOLERANCES = {
    "forecast_repeated": ROUNDING,
    "bounds": BOUNDS,
    "declared_as_told": OF_TERMS,
    "gains_settled": OF_TERMS,
    "charges_settled": OF_TERMS,
    "optimality_gap": GAP,
    "foresight_gap": GAP,
    "below_foresight": GAP,
}


class _Faults:
    """Gathers each check's faults from all strategies, and keeps the worst."""

    def __init__(self) -> None:
        self._found: dict[str, list[Check]] = defaultdict(list)

    def add(self, name: str, figure: str, faults: Floats) -> None:
        self._found[name].append(worst_of(name, figure, faults, _TOLERANCES[name]))

    def checks(self) -> list[Check]:
        found = (self._found[name] for name in _TOLERANCES if name in self._found)
        return [max(own, key=lambda one: (one.pointer is not None, one.value)) for own in found]


def certify(problem: Problem, answer: Answer) -> list[Check]:
    known, faults = known_then(problem), _Faults()
    if not np.array_equal(known.tested, problem.tested):
        return [check("tested_days", 1.0, 0.0, "/dates")]
    room = _room(problem, known.forecast[known.tested])
    size = room.forecast + 1e-3 * room.forecast.mean(axis=1, keepdims=True)
    faults.add("forecast_repeated", "/forecast", share(np.abs(answer.forecast - room.forecast), size))
    real, foresight = Judge(problem.terms, as_it_was(problem.past, known.tested), room), answer.foresight
    best = real.settled(foresight.declared)
    (ceiling, scale), bound = real.objective(best, RiskAttitude()), real.bound(_of(foresight), RiskAttitude())
    faults.add("bounds", f"{WITNESS}/foresight/declared", beyond(foresight.declared, room))
    error = share(np.abs(foresight.daily_gain - ceiling), best.terms[:, 0])
    faults.add("gains_settled", "/foresight/daily_gain", error)
    faults.add("foresight_gap", "/foresight/daily_gain", share(bound - ceiling, scale))
    error = share(np.abs(answer.forecast_charges - real.plain_charges.sum()), best.terms.sum())
    faults.add("charges_settled", "/forecast_charges", error)

    for index, (strategy, record) in enumerate(zip(problem.strategies, answer.strategies, strict=True)):
        at, settled = f"/strategies/{index}", real.settled(record.declared)
        gain, terms = settled.gain[:, 0], settled.terms[:, 0]
        faults.add("gains_settled", f"{at}/daily_gain", share(np.abs(record.daily_gain - gain), terms))
        error = share(np.abs(np.float64(record.charges) - settled.charges.sum()), terms.sum())
        faults.add("charges_settled", f"{at}/charges", error)
        if strategy.risk is not None:
            faults.add("bounds", f"{at}/declared", beyond(record.declared, room))
            faults.add(
                "below_foresight", f"{at}/daily_gain", share(record.daily_gain - foresight.daily_gain, scale)
            )
        else:
            due = (
                room.forecast * (strategy.factor or 0.0)
                if strategy.declared is None
                else strategy.declared[known.tested]
            )
            faults.add(
                "declared_as_told", f"{at}/declared", share(np.abs(record.declared - due), np.abs(due))
            )
    for index, gaps in _gaps(problem, answer, known).items():
        faults.add("optimality_gap", f"/strategies/{index}/declared", np.concatenate(gaps))
    return [check("tested_days", 0.0, 0.0), *faults.checks()]


def _gaps(problem: Problem, answer: Answer, known: Known) -> dict[int, list[Floats]]:
    """For each optimised strategy, how far each day may be from the best for its window."""
    past, gaps, outlooks = (
        replace(problem.past, forecast=known.forecast),
        defaultdict(list),
        problem.outlooks(),
    )
    for batch in problem.batches() if outlooks else ():
        rows, windows, days = known.tested[batch], known.windows[batch], problem.days
        plain = scenarios_from(past, windows, known.forecast[rows])
        views = by_half_life(plain, days[windows], days[rows], problem.signals, outlooks)
        for scenarios, risks in zip(views, outlooks.values(), strict=True):
            judge = Judge(problem.terms, scenarios, _room(problem, known.forecast[rows]))
            for index, risk in risks.items():
                record = answer.strategies[index]
                objective, scale = judge.objective(judge.settled(record.declared[batch]), risk)
                bound = judge.bound(Witness(*(part[batch] for part in _of(record))), risk)
                gaps[index].append(share(bound - objective, scale))
    return gaps


def _of(record: Record) -> Witness:
    if record.witness is None:
        raise ValueError("an optimised record has no witness")
    return record.witness


def _room(problem: Problem, forecast: Floats) -> Room:
    leeway = problem.limit * forecast
    return Room(forecast, np.maximum(forecast - leeway, 0.0), forecast + leeway)
