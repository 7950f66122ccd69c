"""A day to declare: what may happen, and how far the declaration may go."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.desk.inputs import Terms
from app.solvers.desk.rules import blocks_of

# Only charges within a day, at that day's prices, are kept. So the date plays no part in the bill.
ANY_DAY = np.array(["2000-01-01"], dtype="datetime64[D]")


@dataclass(frozen=True)
class Scenarios:
    """`probability` is (..., S) and sums to 1. The load and the prices are (..., S, slots)."""

    probability: Floats
    load: Floats
    day_ahead: Floats
    real_time: Floats


@dataclass(frozen=True)
class Room:
    """The forecast, and the least and the most that may be declared: each (..., slots)."""

    forecast: Floats
    low: Floats
    high: Floats


def cell_rows(terms: Terms, slots: int) -> Integers:
    """The witness's row for each block of each charge in turn. Charges with the same blocks share rows."""
    blocks = [blocks_of(charge, slots) for charge in terms.charges]
    distinct = list(dict.fromkeys(blocks))
    rows = [sum(distinct[: distinct.index(count)]) + np.arange(count) for count in blocks]
    return np.concatenate([np.zeros(0, np.int64), *rows])


def count_rows(terms: Terms, slots: int) -> int:
    return sum({blocks_of(charge, slots) for charge in terms.charges})
