"""The contracts and the three parts, worked out again from the spec."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.arrays import Flags, Floats
from app.schemas.desk import WEEKDAYS
from app.solvers.settlement.problem import Problem


@dataclass(frozen=True)
class Contracted:
    """The contracts' sums. Each `_size` is the same sum of absolute values.

    `volume` is (days, slots), and `energy` and `cost` are (contracts, days).
    """

    volume: Floats
    volume_size: Floats
    energy: Floats
    energy_size: Floats
    cost: Floats
    cost_size: Floats


def contracted(problem: Problem, dates: Sequence[dt.date]) -> Contracted:
    """Adds the contracts up one by one, each over the days on which it delivers."""
    (days, slots), count = problem.load.shape, len(problem.contracts)
    names, ones = np.array([WEEKDAYS[day.weekday()] for day in dates]), np.ones(slots)

    @cache
    def in_week(weekdays: frozenset[str]) -> Flags:
        return np.isin(names, list(weekdays))

    volume, negative = np.zeros((2, days, slots))
    is_on, repeated = np.zeros((count, days), dtype=bool), np.zeros((count, slots))
    sums = np.empty((4, count, days))
    for index, contract in enumerate(problem.contracts):
        when, rows, price = contract.when, contract.volume, contract.price
        span = slice(
            bisect_left(dates, when.first_day or dates[0]), bisect_right(dates, when.last_day or dates[-1])
        )
        is_on[index, span] = in_week(frozenset(when.weekdays))[span]
        sums[2:4, index], sums[0:2, index] = np.vecdot(rows, price), rows @ ones
        # Most contracts only buy, at prices above 0, and then each size is the sum itself.
        only_buys, is_positive = rows.min() >= 0, price.min() >= 0
        if not only_buys:
            sums[1, index] = np.abs(rows) @ ones
        if not (only_buys and is_positive):
            sums[3, index] = np.vecdot(np.abs(rows), np.abs(price))
        if len(rows) == 1:
            repeated[index] = rows[0]
            continue
        delivered = rows if is_on[index].all() else rows * is_on[index, :, None]
        volume += delivered
        if not only_buys:
            negative += np.minimum(delivered, 0.0)
    on = is_on.astype(np.float64)
    volume_size = volume - 2 * negative + on.T @ np.abs(repeated)
    return Contracted(volume + on.T @ repeated, volume_size, *(sums * on))


def energies(problem: Problem, held: Contracted) -> list[tuple[Floats, Floats]]:
    """Each part's energy in each slot, and the size of its terms."""
    load, declared = problem.load, problem.declared
    ahead, late = (declared, np.abs(declared)), (load - declared, np.abs(load) + np.abs(declared))
    if problem.terms.reference == "day_ahead":
        ahead = ahead[0] - held.volume, ahead[1] + held.volume_size
    else:
        late = late[0] - held.volume, late[1] + held.volume_size
    return [(held.volume, held.volume_size), ahead, late]


def difference_form(problem: Problem, held: Contracted) -> tuple[float, float]:
    """Σ L × real-time + D × (day-ahead − real-time) + Q × (price − reference), and the size of its terms."""
    day_ahead, real_time = problem.prices.day_ahead, problem.prices.real_time
    reference = day_ahead if problem.terms.reference == "day_ahead" else real_time
    spot = problem.load * real_time + problem.declared * (day_ahead - real_time) - held.volume * reference
    size = (
        np.abs(problem.load * real_time)
        + np.abs(problem.declared) * (np.abs(day_ahead) + np.abs(real_time))
        + held.volume_size * np.abs(reference)
    )
    return float(spot.sum() + held.cost.sum()), float(size.sum() + held.cost_size.sum())
