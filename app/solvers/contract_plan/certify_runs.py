"""The scenarios, made again from the history, and the period's profit in each by the bill."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.solvers.contract_plan.problem import BATCH_CELLS, Problem
from app.solvers.desk.bill import Bill, settle
from app.solvers.desk.contracts import Holding
from app.solvers.desk.history import load_ratios
from app.solvers.desk.inputs import Prices


@dataclass(frozen=True)
class Batch:
    """Some runs. `load` is (runs, levels, 1, days, slots), and prices (runs, 1, levels, days, slots)."""

    scenarios: slice
    load: Floats
    prices: Prices
    reference: Floats


class Runs:
    """`first_row`, the two levels and `probability` each have a value for every scenario."""

    def __init__(self, problem: Problem) -> None:
        past, weekday = problem.past, problem.days[0].item().weekday()
        weekdays = [(weekday + row) % 7 for row in range(past.grid.days)]
        if past.days is not None:
            weekdays = [day.weekday() for day in past.days.tolist()]
        self._problem, self._starts = (
            problem,
            [row for row, own in enumerate(weekdays) if own == weekday] or [0],
        )
        self._loads, self._prices = _levels(problem.uncertainty.load), _levels(problem.uncertainty.price)
        listed = [
            (row, load, price, one * other / len(self._starts))
            for row in self._starts
            for load, one in self._loads
            for price, other in self._prices
        ]
        self.first_row, self.load_level, self.price_level, self.probability = np.array(listed).T
        self._ratios = past.load if problem.forecast is None else load_ratios(past.load, past.forecast)

    def expected_load(self) -> Floats:
        """The levels have a mean of 1, so this is the runs' mean: (days, slots)."""
        days, forecast = np.arange(len(self._problem.days)), self._problem.forecast
        total = sum(self._ratios.take(start + days, axis=0, mode="wrap") for start in self._starts)
        return np.asarray(total / len(self._starts) * (1.0 if forecast is None else forecast))

    def __iter__(self) -> Iterator[Batch]:
        problem, past = self._problem, self._problem.past
        markets = {"day_ahead": past.day_ahead, "real_time": past.real_time}
        if problem.expected_price is not None:
            shift = problem.expected_price - markets[problem.terms.reference].mean(axis=0)
            markets = {name: price + shift for name, price in markets.items()}
        by_load = np.array(self._loads)[:, 0, None, None, None]
        by_price = np.array(self._prices)[:, 0, None, None]
        step, each = max(BATCH_CELLS // problem.retail_price.size, 1), len(by_load) * len(by_price)
        for first in range(0, len(self._starts), step):
            rows = np.add.outer(self._starts[first : first + step], np.arange(len(problem.days)))[
                :, None, None
            ]
            load = self._ratios.take(rows, axis=0, mode="wrap")
            load = by_load * (load if problem.forecast is None else load * problem.forecast)
            spot = {name: by_price * price.take(rows, axis=0, mode="wrap") for name, price in markets.items()}
            prices = Prices(spot["day_ahead"], spot["real_time"], problem.given_prices)
            yield Batch(
                slice(first * each, (first + len(rows)) * each), load, prices, spot[problem.terms.reference]
            )


def _levels(deviation: float) -> list[tuple[float, float]]:
    step = math.sqrt(3) * deviation
    return [(1 - step, 1 / 6), (1.0, 2 / 3), (1 + step, 1 / 6)] if deviation else [(1.0, 1.0)]


def total(one: Floats, other: Floats) -> Floats:
    """Σ one × other over the days and slots, for each of a batch's runs and levels."""
    return np.asarray(np.vecdot(one, other).sum(axis=-1))


def settled(problem: Problem, batch: Batch, holding: Holding) -> Bill:
    """The bill with all load bought at the reference price."""
    declared = batch.load if problem.terms.reference == "day_ahead" else np.zeros(holding.volume.shape)
    return settle(
        problem.terms, problem.days, batch.load, batch.prices, declared, holding.volume, holding.cost
    )
