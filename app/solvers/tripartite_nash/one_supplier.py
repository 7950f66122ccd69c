"""Counts and lists the discretised game's equilibria when there is one supplier.

Fix two players' quotes, and take the line of the third's. Its equilibria without a deal run from some
quote to the end of the line, and only the highest quote that keeps the deal can be one with a deal.
Both have closed forms, so the work is one step for each line, and the lines run along the longest range.
"""

from collections.abc import Sequence

import numpy as np

from app.arrays import Integers
from app.language import say
from app.solvers.base import Context
from app.solvers.tripartite_nash.lattice import (
    BLOCK,
    Found,
    Lattice,
    extended,
    first_gain,
    first_in_order,
    steps_within,
)
from app.solvers.tripartite_nash.problem import Wholes


def search(lattice: Lattice, limit: int, context: Context) -> Found:
    lines = _Lines(lattice)
    outer, inner, along = sorted(range(3), key=lattice.last.__getitem__)
    rows, columns = lattice.last[outer] + 1, lattice.last[inner] + 1
    height = BLOCK // columns + 1
    standoffs, deals = 0, []
    for start in range(0, rows, height):
        context.require_time()
        context.progress(start / rows, say("Searching the grid"))
        steps = {outer: np.arange(start, min(start + height, rows))[:, None], inner: np.arange(columns)}
        standoffs += int((lattice.last[along] + 1 - lines.first_standoff(along, steps)).sum())
        deals.append(lines.deals(along, steps))
    listed = first_in_order([*deals, lines.first_standoffs(limit)], limit)
    return Found(sum(block.shape[1] for block in deals), standoffs, listed)


class _Lines:
    """Lines along one player's quotes, each given by the steps of the other two."""

    def __init__(self, lattice: Lattice) -> None:
        (offer,) = lattice.offers
        self._lattice, self._offer, self._last = lattice, offer, lattice.last
        self._weights = (offer.a, offer.b, offer.c)
        # A player can gain by making a deal while the other two's payments come to at most this.
        self._tempting = (
            offer.entry_limit(lattice.last[0]),
            offer.room - offer.b * first_gain(offer.grid, offer.b),
            offer.room - offer.c * first_gain(offer.heating, offer.c),
        )
        # Below these steps, a player would rather end a deal that leaves the user less than a step to spare.
        break_even = (
            (offer.room - offer.supplier - offer.a) // (2 * offer.a),
            -offer.grid // (2 * offer.b),
            -offer.heating // (2 * offer.c),
        )
        self._least = [min(max(steps, 0), last) for steps, last in zip(break_even, lattice.last, strict=True)]

    def first_standoff(self, along: int, steps: dict[int, Integers]) -> Integers:
        """The steps from which each line is in equilibrium without a deal; one past its end if never."""
        (one, paid_one), (other, paid_other) = self._payments(steps).items()
        both, last = paid_one + paid_other, self._last[along]
        someone_tempted = np.maximum(self._tempting[one] - paid_other, self._tempting[other] - paid_one)
        unsettled = steps_within(
            np.maximum(self._offer.room - both, someone_tempted), self._weights[along], last
        )
        return np.where(both > self._tempting[along], unsettled, last) + 1

    def first_standoffs(self, limit: int) -> Integers:
        """The first equilibria without a deal.

        Raising any quote of one gives another. So the first players' steps begin one exactly when
        they do with the later players at their highest.
        """
        profiles = np.array(self._last)[:, None]
        for player, last in enumerate(self._last):
            first = self.first_standoff(player, {p: profiles[p] for p in range(3) if p != player})
            profiles = extended(profiles, player, first, last, limit)
        return profiles

    def deals(self, along: int, steps: dict[int, Integers]) -> Integers:
        """The lines' equilibria with a deal."""
        offer = self._offer
        steps = {player: own[own.ravel() >= self._least[player]] for player, own in steps.items()}
        if any(own.size == 0 for own in steps.values()):
            return np.empty((3, 0), dtype=np.int64)
        paid_one, paid_other = self._payments(steps).values()
        left = offer.room - paid_one - paid_other
        open_lines = left >= self._weights[along] * self._least[along]
        profiles = {player: np.broadcast_to(own, left.shape)[open_lines] for player, own in steps.items()}
        profiles[along] = steps_within(left[open_lines], self._weights[along], self._last[along])
        paid = self._payments(profiles)
        spare = left[open_lines] - paid[along]
        gains: Sequence[Wholes] = (
            offer.supplier + paid[0] - paid[1] - paid[2],
            offer.grid + 2 * paid[1],
            offer.heating + 2 * paid[2],
        )
        # A player stays if it cannot quote more, or if a step more would end a deal that it does not lose by.
        stays = np.ones(spare.size, dtype=bool)
        for player, gain in enumerate(gains):
            stays &= (profiles[player] == self._last[player]) | (
                (spare < self._weights[player]) & (gain >= 0)
            )
        return np.array([profiles[player][stays] for player in range(3)])

    def _payments(self, steps: dict[int, Integers]) -> dict[int, Wholes]:
        return {player: self._lattice.paid(self._weights[player], own) for player, own in steps.items()}
