"""A market's orders as arrays, and the shape of its clearing."""

from dataclasses import dataclass, field

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.market_clearing import ClearingRule

# The time of an order that has none, in microseconds.
NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Book:
    """One side's orders, as the spec lists them. Every array has shape (orders,)."""

    pointer: str
    names: list[str | None]
    price: Floats  # currency/energy, with any slope applied
    quantity: Floats  # energy
    # Price (negated for bids), time and rank. They are compared in turn, and the lower goes first.
    priority: tuple[Floats, Integers, Integers]

    def label(self, order: int) -> str:
        """How a result refers to an order: by its name, or else by its place."""
        return self.names[order] or f"{self.pointer}/{order}"


@dataclass(frozen=True)
class Market:
    """The rule with its terms, and both books. A side that the rule lacks is empty."""

    terms: ClearingRule
    bids: Book
    offers: Book


@dataclass(frozen=True)
class Trades:
    """The pairs of `high_low`, the best first. Every array has shape (trades,)."""

    buyer: Integers  # places in the bids
    seller: Integers  # places in the offers
    quantity: Floats
    price: Floats


@dataclass(frozen=True)
class Clearing:
    """The answer under any rule. What a rule does not have keeps its default."""

    price: float | None
    cleared: float = 0.0
    unmet: float = 0.0
    bought: Floats = field(default_factory=lambda: np.empty(0))
    sold: Floats = field(default_factory=lambda: np.empty(0))
    trades: Trades | None = None
    winner: int | None = None
