"""The model's data as arrays. Money is one day's throughout, until an answer is reported.

Energy is per slot, and prices are currency per unit of it. The search and the certificate each fill these
in from the spec by themselves. The only arithmetic here is the scales, against which tolerances are set.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.schemas.base import SMALLEST, listed, mention

# How a message refers to the scenario with a given index.
Namer = Callable[[int], str]


@dataclass(frozen=True)
class Scenarios:
    """`probability` has shape (scenarios,), and the rest (scenarios, slots)."""

    probability: Floats
    load: Floats
    curtailed: Floats
    spot_price: Floats
    surplus_price: Floats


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
    # The least and the most multiple of each shape that `least` and `most` allow.
    multiplier_range: tuple[Floats, Floats]

    def mention(self, indices: Integers) -> str:
        return listing([mention(self.names, index, "/contracts") for index in indices.tolist()])


@dataclass(frozen=True)
class Response:
    """The customers' types, from the dearest to the cheapest. There may be none."""

    names: list[str | None]
    # Each type's index in the spec.
    place: Integers
    count: Floats
    cost: Floats
    # A type's cost, plus the rent that each unit of its tier hands to all cheaper types.
    virtual_cost: Floats
    # Shape (slots,).
    elasticity: Floats
    most: Floats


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
    # Shape (types − 1,): on each tier being no larger than the next.
    order: Floats
    # Shape (scenarios, slots): on use above and below the band, on the limit (positive when short),
    # and on surplus ≤ extra.
    over: Floats
    under: Floats
    limit: Floats
    extra_only: Floats


def listing(items: Sequence[object] | Integers) -> str:
    """The first few items, for a message."""
    return listed(items, most=8)


def _first_size(*candidates: Floats) -> float:
    sizes = (float(np.abs(values).max(initial=0.0)) for values in candidates)
    return next((size for size in sizes if size >= SMALLEST), 1.0)
