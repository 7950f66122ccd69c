"""The game in exact numbers, and the shape of its answer.

With n suppliers there are n + 2 players: the suppliers, the grid, the heating company. The user has
n + 2 options, in the order that breaks ties: each supplier's deal, the utilities, electric heating.
Arrays of profiles have a row for each player and a column for each profile.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from app.arrays import Flags, Floats, Integers
from app.schemas.tripartite_nash import Outcome, TripartiteNashSpec

GRID, HEATING = -2, -1
# A quote such as 1/6 cannot be written. In the continuous game, a gain up to this share of the
# payments quoted is what rounding it to a float leaves, and does not count as a deviation.
ROUNDING = 2e-15
# Players × profiles.
_MOST_TABLE_ENTRIES = 2_000_000

Point = Sequence[Fraction]
# Exact integers: int64 where they fit, and Python's own (dtype object) where they do not.
Wholes = NDArray[Any]
Amount = TypeVar("Amount", Fraction, int)


class Supplier(NamedTuple, Generic[Amount]):
    heat_price: Amount
    power_cost: Amount
    heat_cost: Amount


class Network(NamedTuple, Generic[Amount]):
    retail_price: Amount
    buyback_price: Amount
    cost: Amount


class Quotes(NamedTuple):
    """What a player may quote: from `low` to `high`, in steps unless `step` is 0."""

    low: Fraction
    high: Fraction
    step: Fraction

    @property
    def last(self) -> int:
        """The number of steps from `low` to `high`."""
        return (self.high - self.low) // self.step if self.step else 0


@dataclass(frozen=True)
class Game:
    """Quantities are energy, and prices currency/energy, each the decimal that the spec wrote."""

    spec: TripartiteNashSpec
    power: Fraction  # P
    heat: Fraction  # Q
    # The power that makes the user's heat, Q/η, and the power that each supplier makes, Q/r.
    heater_power: Fraction
    outputs: list[Fraction]
    names: list[str | None]
    suppliers: list[Supplier[Fraction]]
    grid: Network[Fraction]
    heating: Network[Fraction]
    quotes: list[Quotes]
    discrete: bool
    profiles: list[Point]

    @cached_property
    def deal_power(self) -> list[Fraction]:
        """E = min(P, Q/r): the power in each supplier's deal."""
        return [min(self.power, output) for output in self.outputs]

    @cached_property
    def weights(self) -> list[Fraction]:
        """With one supplier, what a unit of each player's quote adds to the deal's bill: (E, E, Q)."""
        return [*self.deal_power * 2, self.heat]

    @property
    def can_recount(self) -> bool:
        """Whether the certificate can count the grid's equilibria. With rivals, that takes whole tables."""
        sizes = [quotes.last + 1 for quotes in self.quotes]
        return len(self.suppliers) == 1 or len(sizes) * math.prod(sizes) <= _MOST_TABLE_ENTRIES

    def outcome(self, option: int) -> Outcome:
        suppliers = len(self.suppliers)
        return "direct" if option < suppliers else "utilities" if option == suppliers else "electric_heating"


@dataclass(frozen=True)
class Settled:
    """Profiles, with the option that the user takes, its bill and every player's payoff."""

    quotes: Floats  # (players, profiles), currency/energy
    option: Integers  # (profiles,)
    user_cost: Floats  # (profiles,), currency
    payoffs: Floats  # (players, profiles), currency


@dataclass(frozen=True)
class Judged(Settled):
    """With each player's best quote and its gain by it, both of shape (players, profiles)."""

    is_equilibrium: Flags
    best_quotes: Floats
    gains: Floats


@dataclass(frozen=True)
class Deal(Settled):
    """One profile, with each player's gain over no deal."""

    gains: Floats


@dataclass(frozen=True)
class Region:
    """Where coefficients @ x ≤ bounds, or < where `strict`. `vertices` has a row for each vertex."""

    outcome: Outcome
    dimension: int
    vertices: Floats
    coefficients: Floats
    bounds: Floats
    strict: Flags


@dataclass(frozen=True)
class ExactAnswer:
    regions: list[Region]
    fair_deal: Deal | None
    profiles: Judged | None


@dataclass(frozen=True)
class GridAnswer:
    counts: dict[Outcome, int]
    equilibria: Settled
    profiles: Judged | None


Answer = ExactAnswer | GridAnswer


def decimal(number: float) -> Fraction:
    """The decimal that a float was written as: 0.1 is one tenth."""
    return Fraction(str(number))


def rounded(number: Fraction, *, up: bool) -> float:
    """A float next to `number` whose decimal does not lie on the wrong side of it."""
    nearest = float(number)
    error = decimal(nearest) - number
    wrong_side = error < 0 if up else error > 0
    return math.nextafter(nearest, math.inf if up else -math.inf) if wrong_side else nearest


def common_denominator(numbers: Iterable[Fraction]) -> int:
    return math.lcm(*{number.denominator for number in numbers})


def times(number: Fraction, scale: int) -> int:
    """number × scale, for a scale that makes it whole."""
    return number.numerator * (scale // number.denominator)


def whole_type(largest: int) -> type:
    """The fastest dtype that holds every integer up to `largest` in size."""
    return np.int64 if largest < 2**63 else object


def nearest_floats(numbers: Wholes, scale: int) -> Floats:
    """The nearest floats. NumPy would round a long integer before it divides; Python does not."""
    if numbers.dtype == object or max(scale, int(np.abs(numbers).max(initial=0))) > 2**53:
        numbers = numbers.astype(object)
    return np.asarray(numbers / scale, dtype=np.float64)
