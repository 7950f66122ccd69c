"""A spec's rules, prices and contracts, checked and copied but not yet worked on."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.desk import Delivered
from app.schemas.market_rules import Charge, MarketRules, Reference

# Rising days, of dtype datetime64[D].
Days = NDArray[np.datetime64]


@dataclass(frozen=True)
class Terms:
    """The rules by which a model settles. `charges` are those that it keeps, each with its pointer."""

    rules: MarketRules
    preset: str | None
    charges: list[Charge]
    pointers: list[str]

    @property
    def reference(self) -> Reference:
        return self.rules.contract_reference


@dataclass(frozen=True)
class Prices:
    """In currency/energy. The two spot prices are (..., days, slots), and the rest broadcast to them.

    `given` holds whichever of `benchmark`, `day_ahead_month` and `real_time_month` the spec states.
    """

    day_ahead: Floats
    real_time: Floats
    given: dict[str, Floats] = field(default_factory=dict)


@dataclass(frozen=True)
class Delivery:
    """A contract. `volume` and `price` are (1, slots) where every day is alike, and else (days, slots)."""

    when: Delivered
    volume: Floats
    price: Floats
