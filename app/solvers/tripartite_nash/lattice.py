"""The discretised game in integers, as both of its searches read it.

A profile is each player's number of steps above its lowest quote: x for a supplier, j for the grid and
k for the heating company. With the payments a·x, b·j and c·k, the forms of `stakes` hold as they stand.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from app.arrays import Integers
from app.solvers.tripartite_nash.problem import (
    GRID,
    HEATING,
    Game,
    Wholes,
    common_denominator,
    times,
    whole_type,
)
from app.solvers.tripartite_nash.stakes import stakes

# How many lines a search takes at once: few enough for its arrays to stay in the processor's cache.
BLOCK = 2**14


class Offer(NamedTuple):
    """One supplier's deal: its stakes at the lowest quotes, and the payment for a step of each quote."""

    room: int
    supplier: int
    grid: int
    heating: int
    a: int
    b: int
    c: int

    def entry_limit(self, last: int) -> int:
        """The most that both fees can come to while a price still wins the deal, and gains by it.

        That is the largest min(room − a·x, supplier + a·x − 1), which is next to where the two cross.
        """
        crossing = (self.room - self.supplier) // (2 * self.a)
        prices = (min(max(x, 0), last) for x in (crossing, crossing + 1))
        return max(min(self.room - self.a * x, self.supplier + self.a * x - 1) for x in prices)


@dataclass(frozen=True)
class Lattice:
    offers: list[Offer]
    # Each player's highest number of steps.
    last: list[int]
    dtype: type

    @classmethod
    def of(cls, game: Game) -> "Lattice":
        grid, heating, exact = game.quotes[GRID], game.quotes[HEATING], []
        for deal, power, prices in zip(stakes(game), game.deal_power, game.quotes, strict=False):
            wheeling, piping = power * grid.low, game.heat * heating.low
            # A player with one quote never steps, but the searches divide by its step.
            steps = [quotes.step if quotes.last else Fraction(1) for quotes in (prices, grid, heating)]
            exact.append(
                [
                    *(deal.room - wheeling - piping, deal.supplier - wheeling - piping),
                    *(deal.grid + 2 * wheeling, deal.heating + 2 * piping),
                    *(power * steps[0], power * steps[1], game.heat * steps[2]),
                ]
            )
        # All money is a multiple of n, and supplier i's room gets n − 1 − i on top. So no two rooms tie,
        # the first listed has the larger, and no comparison with a payment changes.
        n = len(exact)
        scale = n * common_denominator(number for row in exact for number in row)
        whole = [Offer(*(times(number, scale) for number in row)) for row in exact]
        offers = [offer._replace(room=offer.room + n - 1 - i) for i, offer in enumerate(whole)]
        last = [quotes.last for quotes in game.quotes]
        largest = max(
            sum(map(abs, offer)) + offer.a * own + offer.b * last[GRID] + offer.c * last[HEATING]
            for offer, own in zip(offers, last, strict=False)
        )
        return cls(offers, last, whole_type(8 * largest))

    def paid(self, weight: int, steps: Integers) -> Wholes:
        return weight * steps.astype(self.dtype, copy=False)


class Found(NamedTuple):
    """How many equilibria there are with a deal and without, and the first of them in steps."""

    deals: int
    standoffs: int
    listed: Integers


def first_gain(gain: int, weight: int) -> int:
    """The fewest steps at which a company gains from a deal: gain + 2·weight·steps > 0."""
    return max(-gain // (2 * weight) + 1, 0)


def steps_within(money: Wholes, weight: int, last: int) -> Integers:
    """The most steps whose payment is at most `money`, up to `last`; −1 where even none is too many."""
    steps: Integers = np.minimum(np.maximum(money // weight, -1), last).astype(np.int64, copy=False)
    return steps


def extended(profiles: Integers, player: int, first: Integers, last: int, limit: int) -> Integers:
    """Each profile with the player's steps from its `first` to `last` in turn, cut off after `limit`."""
    ends = np.minimum(np.minimum(last + 1 - first, limit).cumsum(), limit)
    repeats = np.diff(ends, prepend=0)
    grown = np.repeat(profiles, repeats, axis=1)
    grown[player] = np.repeat(first - (ends - repeats), repeats) + np.arange(grown.shape[1])
    return grown


def first_in_order(parts: list[Integers], limit: int) -> Integers:
    profiles = np.hstack(parts)
    return profiles[:, np.lexsort(profiles[::-1])[:limit]]
