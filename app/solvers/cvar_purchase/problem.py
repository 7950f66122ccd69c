"""A spec with its arrays, and an answer with its evidence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats, Integers
from app.schemas.cvar_purchase import CvarPurchaseSpec
from app.solvers.cvar_purchase.market import Market, Plan

# The multipliers that each cell has, which is one slot of one scenario.
CELL_PRICES = ("over", "under", "limit", "extra_only")


@dataclass(frozen=True)
class Problem:
    spec: CvarPurchaseSpec
    # Faces the spec's scenarios, or every day of its history.
    market: Market
    # Those days as stated, (rows, slots). A price that is not given is NaN, or its table is absent.
    tables: dict[str, Floats]
    probability_sum: float


@dataclass(frozen=True)
class PackedPrices:
    """`ShadowPrices` as the witness holds them: a digit for each cell, and the exceptions.

    A cell's `limit` is 0, and its digit is the sum of

        0  within the band: over = under = 0
        1  above it: over = weight·over_price
        2  below it: under = weight·under_price
        3  on its edge: whichever of the two makes the surplus break even
        4  the surplus's whole gain belongs to the extra demand; without this, extra_only = 0
    """

    weight: Floats  # (scenarios,)
    order: Floats  # (types − 1,)
    digits: NDArray[np.uint8]  # (scenarios, slots)
    # For each of CELL_PRICES: the cells, counted along the rows, whose digit does not give it; its values.
    exact: dict[str, tuple[Integers, Floats]]


@dataclass(frozen=True)
class Optimum:
    """A plan, and the shadow prices that bound how much better any other could be."""

    plan: Plan
    shadow_prices: PackedPrices


@dataclass(frozen=True)
class Answer:
    """The result's figures, with money for all `days` and lists in the spec's order, and their evidence."""

    objective: float
    upper_bound: float
    expected_profit: float
    tail_profit: float
    cvar: float
    value_at_risk: float
    contracted: Floats  # (slots,)
    extra: Floats
    volume: Floats  # (contracts, slots)
    quantity: Floats  # (types, slots)
    payment: Floats
    unit_incentive: Floats
    probability: Floats  # (scenarios,)
    profit: Floats
    penalty: Floats
    surplus_bought: Floats  # (scenarios, slots)
    deviation: Floats
    expected_clean_energy_absorbed: float
    hedge_value: float | None
    # With clusters: expected and tail profit over the original days, each scenario's days, and Ward's tree.
    replay: tuple[float, float] | None
    groups: list[Integers] | None
    merges: Integers | None
    # None in a result without a witness.
    shadow_prices: PackedPrices | None
    # False when the time limit ended the search.
    converged: bool
    # The best plan for the mean scenario. Without one, whether the search for it ended undecided.
    mean_optimum: Optimum | None
    mean_unsolved: bool
    no_hedge_reason: str | None = None
