"""The market and its answer as arrays. Axes are always in the order retailers, classes, slots.

Demand is energy a slot, a price is currency for a unit of energy, and gas is kg a slot.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.base import mention
from app.schemas.stackelberg_retail import StackelbergRetailSpec
from app.schemas.steps import StepTable

Records = NDArray[np.void]

# A class's numbers. `max_price` is NaN where it follows the willingness, and `gas_share` where it is chosen.
# `revenue_kept` is κ = 1 − φ·(1 − β), what is left of the revenue after refunds.
_NUMBERS = "slope min_demand max_demand min_price max_price shortfall_compensation revenue_kept gas_share"
CLASS = np.dtype([*((name, float) for name in _NUMBERS.split()), ("is_stepped", bool)], align=True)
# Shares written to a few decimals may sum to a little over 1 in binary.
SHARE_ROUNDING = 1e-9


@dataclass(frozen=True)
class Market:
    """The certificate reads only `spec` and `willingness`, which is a plain copy of the spec's series."""

    spec: StackelbergRetailSpec
    # ω by class and slot.
    willingness: Floats
    classes: Records
    # By the index of a class: a stepped tariff, and an interruptible one's (least, most, compensation).
    stepped: dict[int, StepTable]
    interruptible: dict[int, tuple[float, float, StepTable]]
    gas_table: StepTable | None
    energy_per_kg: float

    @property
    def shape(self) -> tuple[int, int, int]:
        classes, slots = self.willingness.shape
        return len(self.spec.retailers), classes, slots

    def retailer(self, index: int) -> str:
        return mention([item.name for item in self.spec.retailers], index, "/retailers")

    def customer_class(self, index: int) -> str:
        return mention([item.name for item in self.spec.classes], index, "/classes")


class Iterate(NamedTuple):
    iteration: int
    largest_move: float
    # The mean over the slots, by retailer and class.
    prices: Floats


@dataclass(frozen=True)
class Outcome:
    winner: int
    wholesale_price: float
    # By retailer.
    win_probability: Floats
    profit: Floats
    # By retailer and slot.
    profit_by_slot: Floats
    gas_amount: Floats
    # By retailer and class.
    flat_price: Floats
    # By retailer, class and slot. `interruption` is 0 under the other tariffs.
    price: Floats
    demand: Floats
    welfare: Floats
    flat_demand: Floats
    gas_share: Floats
    interruption: Floats
    # The gradient method's course, and the classes in which the exact method had to finish its work.
    trace: list[Iterate] | None = None
    finished_exactly: Sequence[int] = ()
