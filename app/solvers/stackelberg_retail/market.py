"""The market and its answer as arrays. Axes are always in the order retailers, classes, slots."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.base import mention
from app.schemas.stackelberg_retail import GradientSettings
from app.schemas.steps import StepTable

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Curves(NamedTuple):
    """Demand curves and their bounds. The fields broadcast against each other."""

    willingness: Floats
    slope: Floats
    min_demand: Floats
    max_demand: Floats
    min_price: Floats
    max_price: Floats

    def take(self, index: Any) -> "Curves":
        return Curves(*(values[index] for values in self))

    def demand_at(self, price: Floats) -> Floats:
        """What a class with one retailer buys: clip((ω − p)/γ)."""
        wanted = self.willingness - price
        wanted /= self.slope
        return np.clip(wanted, self.min_demand, self.max_demand, out=wanted)

    def price_for(self, demand: Floats) -> Floats:
        """The allowed price nearest to the class's marginal utility: clip(ω − γ·x)."""
        return np.clip(self.willingness - self.slope * demand, self.min_price, self.max_price)


@dataclass(frozen=True)
class InterruptionTerms:
    honour_probability: float
    least: float
    most: float
    compensation: StepTable
    breach_fee: float


@dataclass(frozen=True)
class Turbine:
    table: StepTable
    energy_per_kg: float
    # None where the retailers choose. `most` is then an amount past which more gas cannot pay.
    amount: float | None
    most: float


@dataclass(frozen=True)
class Market:
    slots: int
    value_range: tuple[float, float]
    # By retailer. A win probability that the spec leaves out is NaN.
    retailer_names: list[str | None]
    bids: Floats
    stated_win_probability: Floats
    service_level: Floats
    service_cost: Floats
    # By class: shape (classes, 1), or (classes, slots) for willingness and max_price.
    class_names: list[str | None]
    curves: Curves
    shortfall_compensation: Floats
    reliability: Floats
    revenue_kept: Floats
    # None where the retailers choose.
    gas_shares: Floats | None
    # The classes whose price the retailer sets, and the terms of each tariff by class.
    priced: Indices
    stepped: dict[int, StepTable]
    interruptible: dict[int, InterruptionTerms]
    unused_price_bounds: list[int]
    turbine: Turbine | None
    substitution: float
    # None for the exact method.
    gradient: GradientSettings | None

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.retailer_names), len(self.class_names), self.slots

    @property
    def chooses_gas(self) -> bool:
        return self.turbine is not None and (self.turbine.amount is None or self.gas_shares is None)

    def retailer(self, index: int) -> str:
        return mention(self.retailer_names, index, "/retailers")

    def customer_class(self, index: int) -> str:
        return mention(self.class_names, index, "/classes")

    def pinned_curves(self, price: Floats, demand: Floats) -> Curves:
        """The curves, with each stepped class held by its bounds at the given price and demand."""
        is_stepped = np.isin(np.arange(len(price)), list(self.stepped))[:, None]
        willingness, slope, *bounds = self.curves
        pins = zip((demand, demand, price, price), bounds, strict=True)
        return Curves(willingness, slope, *(np.where(is_stepped, pin, bound) for pin, bound in pins))

    def gas_cover(self, amount: Floats, shares: Floats) -> Floats:
        """The turbine's output that is set aside for each class: α · output."""
        return shares * (amount[:, None] * (self.turbine.energy_per_kg if self.turbine else 0.0))


class Iterate(NamedTuple):
    iteration: int
    largest_move: float
    prices: Floats


@dataclass(frozen=True)
class Outcome:
    """An axis of slots has length 1 in `gas_amount` and `gas_share` unless they were chosen."""

    winner: int
    wholesale_price: float
    # By retailer.
    win_probability: Floats
    profit: Floats
    # By retailer and slot.
    profit_by_slot: Floats
    gas_amount: Floats
    # By retailer and class.
    interruption: Floats
    flat_price: Floats
    # By retailer, class and slot.
    price: Floats
    demand: Floats
    welfare: Floats
    flat_demand: Floats
    gas_share: Floats
    trace: list[Iterate] | None
