"""Declares each tested day from its window, and settles it at its real load and prices."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.backtest.problem import Answer, Problem, Record
from app.solvers.backtest.resampling import interval
from app.solvers.base import Context
from app.solvers.common.hinges.programme import Layout, Solution, Witness
from app.solvers.desk.calendar import iso
from app.solvers.desk.declaring.choose import Stakes, layout_of
from app.solvers.desk.declaring.outlook import by_half_life
from app.solvers.desk.declaring.problem import Room
from app.solvers.desk.declaring.scenarios import as_it_was, scenarios_from
from app.solvers.desk.history import Past


def solve(problem: Problem, context: Context) -> Answer:
    past, tested = problem.past, problem.tested
    layout, room = layout_of(problem.terms, past.grid.slots), _room(problem, problem.forecast[tested])
    real = Stakes.of(problem.terms, layout, as_it_was(past, tested), room)
    best, optimised = _walk(problem, layout, real, context)
    energy, starts = past.load[tested].sum(axis=1), problem.block_starts()
    records = []
    for index, strategy in enumerate(problem.strategies):
        if strategy.declared is not None:
            declared, witness = strategy.declared[tested], None
        elif strategy.factor is not None:
            declared, witness = strategy.factor * room.forecast, None
        else:
            declared, witness = _stacked(optimised[index])
        gain, charges = real.gains(declared)[:, 0], float(real.charges(declared).sum())
        records.append(Record(declared, gain, witness, charges, interval(gain, energy, starts)))
    declared, witness = _stacked(best)
    foresight = Record(declared, real.gains(declared)[:, 0], witness)
    return Answer(foresight, records, float(real.charges(room.forecast).sum()), room.forecast)


def _walk(
    problem: Problem, layout: Layout, real: Stakes, context: Context
) -> tuple[list[Solution], dict[int, list[Solution]]]:
    """Each day's solution with foresight, and by the index of each optimised strategy."""
    risks = {index: one.risk for index, one in enumerate(problem.strategies) if one.risk is not None}
    past, foreseen = replace(problem.past, forecast=problem.forecast), real.best(RiskAttitude(), context)
    best: list[Solution] = []
    optimised: dict[int, list[Solution]] = {index: [] for index in risks}
    for batch in problem.batches():
        rows, choices = (
            problem.tested[batch],
            _choices(problem, past, layout, batch, context) if risks else {},
        )
        for day in iso(problem.days[rows]):
            done, count = len(best), len(problem.tested)
            context.progress(
                done / count, say("Declaring {day}: day {n} of {count}.", day=day, n=done + 1, count=count)
            )
            # A part of the days would be another test, so there is no answer until all are done.
            for solutions, choice in (
                (best, foreseen),
                *((optimised[index], choices[index]) for index in risks),
            ):
                solutions.append(next(choice))
                context.require_time()
    return best, optimised


def _choices(
    problem: Problem, past: Past, layout: Layout, batch: slice, context: Context
) -> dict[int, Iterator[Solution]]:
    """For each optimised strategy, the batch's declarations, each made when it is asked for."""
    rows, windows = problem.tested[batch], problem.window_end[batch, None] + np.arange(-problem.window, 0)
    forecast, days, outlooks = problem.forecast[rows], problem.days, problem.outlooks()
    plain = scenarios_from(past, windows, forecast)
    choices: dict[int, Iterator[Solution]] = {}
    views = by_half_life(plain, days[windows], days[rows], problem.signals, outlooks)
    for scenarios, risks in zip(views, outlooks.values(), strict=True):
        stakes = Stakes.of(problem.terms, layout, scenarios, _room(problem, forecast))
        choices |= {index: stakes.best(risk, context) for index, risk in risks.items()}
    return choices


def _room(problem: Problem, forecast: Floats) -> Room:
    return Room(forecast, forecast * max(1 - problem.limit, 0.0), forecast * (1 + problem.limit))


def _stacked(solutions: list[Solution]) -> tuple[Floats, Witness]:
    parts = zip(*(solution.witness for solution in solutions), strict=True)
    return np.array([solution.x for solution in solutions]), Witness(*map(np.array, parts))
