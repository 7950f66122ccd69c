"""The model's data as arrays. Money is one day's throughout, until an answer is reported."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.base import SMALLEST, mention

Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]
# How a message refers to the scenario with a given index.
Namer = Callable[[int], str]

_MOST_LISTED = 8


@dataclass(frozen=True)
class Scenarios:
    """`probability` has shape (scenarios,), and the rest (scenarios, slots)."""

    probability: Floats
    load: Floats
    curtailed: Floats
    spot_price: Floats
    surplus_price: Floats

    def mean(self) -> "Scenarios":
        tables = (self.load, self.curtailed, self.spot_price, self.surplus_price)
        return Scenarios(np.ones(1), *((self.probability @ table)[None] for table in tables))


@dataclass(frozen=True)
class Contracts:
    """Arrays of shape (contracts, slots). `most` is infinite where there is no cap."""

    names: list[str | None]
    price: Floats
    least: Floats
    most: Floats
    shaped: Flags
    # A row for each shaped contract, scaled to a peak of 1 unless it is all zeros.
    shape: Floats

    def mention(self, indices: Indices) -> str:
        return listing([mention(self.names, index, "/contracts") for index in indices.tolist()])

    @cached_property
    def multiplier_range(self) -> tuple[Floats, Floats]:
        """The least and the most multiple of each shape that `least` and `most` allow."""
        delivers = self.shape > 0
        shape = np.where(delivers, self.shape, 1.0)
        least = np.max(self.least[self.shaped] / shape, axis=1, where=delivers, initial=0.0)
        most = np.min(self.most[self.shaped] / shape, axis=1, where=delivers, initial=np.inf)
        return least, np.where(delivers.any(axis=1), most, 0.0)


@dataclass(frozen=True)
class Response:
    """The customers' types, from the dearest to the cheapest. There may be none."""

    names: list[str | None]
    # Each type's index in the spec.
    place: Indices
    count: Floats
    cost: Floats
    # Shape (slots,).
    elasticity: Floats
    most: Floats

    @cached_property
    def most_extra(self) -> Floats:
        return np.asarray(self.count.sum() * self.most)

    @cached_property
    def virtual_cost(self) -> Floats:
        """A type's cost, plus the rent that each unit of its tier hands to all cheaper types."""
        cheaper = np.cumsum(self.count[:0:-1])[::-1]
        rent = np.zeros_like(self.cost)
        rent[:-1] = -np.diff(self.cost) * cheaper / self.count[:-1]
        return self.cost + rent


@dataclass(frozen=True)
class Deviation:
    """Use is free of penalty from `floor` to `ceiling` times the energy held."""

    floor: float
    ceiling: float
    # Shape (slots,): the penalty for each unit beyond the band, and the largest deviation.
    under_price: Floats
    over_price: Floats
    limit: Floats | None


@dataclass(frozen=True)
class Market:
    """Everything that the best plan depends on."""

    retail_price: Floats
    contracts: Contracts
    response: Response
    deviation: Deviation
    extra_demand_only: bool
    scenarios: Scenarios
    aversion: float
    confidence: float

    def facing(self, scenarios: Scenarios) -> "Market":
        return replace(self, scenarios=scenarios)

    @property
    def resale_margin(self) -> Floats:
        """For each contract and slot, what a unit beyond all need earns apart from its spot price."""
        return -self.contracts.price - self.deviation.floor * self.deviation.under_price

    @cached_property
    def price_scale(self) -> float:
        """A typical price. Optional purchases come last, since a price may be there to rule them out."""
        settled = max(np.abs(self.retail_price).mean(), np.abs(self.scenarios.spot_price).mean())
        penalties = self.deviation.over_price + self.deviation.under_price
        options = (self.contracts.price, self.response.cost, self.scenarios.surplus_price)
        return _first_size(np.array(settled), penalties, *options)

    @cached_property
    def energy_scale(self) -> float:
        """A typical large volume in a slot. Caps come last, since a cap may be there to mean none."""
        contracts, response = self.contracts, self.response
        forced = max(self.scenarios.load.max(), contracts.least.sum(axis=0).max())
        added = response.count.sum() * np.minimum(response.most, response.elasticity * self.price_scale)
        caps = contracts.most[np.isfinite(contracts.most)]
        return _first_size(np.array(forced), added, caps, self.scenarios.curtailed)

    @cached_property
    def money_scale(self) -> float:
        """The order of a day's turnover."""
        return self.price_scale * self.energy_scale * len(self.retail_price)


@dataclass(frozen=True)
class Plan:
    """What is fixed before the day: shapes (contracts, slots) and (types, slots), dearest type first."""

    volume: Floats
    quantity: Floats


@dataclass(frozen=True)
class ShadowPrices:
    """Multipliers from which `upper_bound` is built. Any values at all give a valid bound."""

    # Shape (scenarios,): the probabilities, tilted towards the worst days.
    weight: Floats
    # Shape (scenarios, slots): on use above and below the band, on the limit (positive when short),
    # and on surplus ≤ extra.
    over: Floats
    under: Floats
    limit: Floats
    extra_only: Floats
    # Shape (types − 1,): on each tier being no larger than the next.
    order: Floats


def listing(items: Sequence[object] | Indices) -> str:
    """The first few items, for a message."""
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(str, items[:_MOST_LISTED])) + more


def _first_size(*candidates: Floats) -> float:
    sizes = (float(np.abs(values).max(initial=0.0)) for values in candidates)
    return next((size for size in sizes if size >= SMALLEST), 1.0)
