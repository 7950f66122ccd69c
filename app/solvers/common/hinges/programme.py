"""The problem, for S scenarios, n variables x, R distinct rows y = rows·x, and C cells.

    profit[s] = constant[s] + gain[s]·x − Σ over cells c of price[s, c] × max(0, ±(y[row[c]] − level[s, c]))

Maximise (1 − τ)·mean + τ·(mean of the worst 1 − μ) of the profit, with low ≤ x ≤ high and
least ≤ sides·x ≤ most.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from app.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Layout:
    """What does not depend on the scenarios, so that the days of a backtest share it."""

    rows: csr_array  # (R, n), not negative, with no stored zero
    row: Integers  # (C,)
    is_under: Flags  # (C,): the sign is −
    sides: csr_array  # (M, n)
    least: Floats  # (M,), may be −∞
    most: Floats  # (M,), may be ∞

    @cached_property
    def is_separable(self) -> bool:
        """Whether each variable is tied to the others by one row at most."""
        return not len(self.least) and np.bincount(self.rows.indices).max(initial=0) <= 1

    @cached_property
    def columns(self) -> csr_array:
        """The rows, transposed: (n, R)."""
        return self.rows.T.tocsr()

    @cached_property
    def entries(self) -> tuple[Integers, Integers, Floats]:
        """The rows as kernels take them: where each starts, and its variables and coefficients."""
        return self.rows.indptr.astype(np.int64), self.rows.indices.astype(np.int64), self.rows.data


@dataclass(frozen=True)
class Programme:
    layout: Layout
    probability: Floats  # (S,)
    aversion: float
    confidence: float
    constant: Floats  # (S,)
    gain: Floats  # (S, n)
    level: Floats  # (S, C)
    price: Floats  # (S, C), not negative
    low: Floats  # (n,)
    high: Floats  # (n,), may be ∞
    # Within the bounds. It is the answer when it is allowed and nothing is better.
    idle: Floats
    # The size of an ordinary variable, and the money that is too little to tell two answers apart.
    unit: float
    negligible: float


class Witness(NamedTuple):
    """The multipliers that bound the objective."""

    weights: Floats  # (S,): the probabilities, tilted towards the worst scenarios
    slopes: Floats  # (R,): the weighted charge for one more unit of each row
    points: Floats  # (R,): where each row's weighted charge has that slope
    sides: Floats  # (M,): positive where `most` binds, and negative where `least` does


class Solution(NamedTuple):
    x: Floats
    upper_bound: float
    witness: Witness
    # False when the time ran out first.
    is_optimal: bool


class InfeasibleError(Exception):
    """No x meets the bounds and the side constraints."""


class UnboundedError(Exception):
    """The objective rises without end along `ray`, of shape (n,)."""

    def __init__(self, ray: Floats) -> None:
        super().__init__()
        self.ray = ray
