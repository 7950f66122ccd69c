"""Counts and lists the discretised game's equilibria when suppliers compete.

The heat fee adds the same to every supplier's bill, so the prices and the grid fee alone decide which
supplier leads. Along the line of heat fees, the equilibria without a deal run from some fee to the end,
and only the highest fee that keeps the deal can be one with a deal. Lines are taken in blocks, with a
row for each combination of prices and a column for each grid fee, so that a row holds all that the
grid can deviate to.
"""

import math

import numpy as np

from app.arrays import Flags, Integers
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
from app.solvers.tripartite_nash.problem import GRID, HEATING


def search(lattice: Lattice, limit: int, context: Context) -> Found:
    sizes = [last + 1 for last in lattice.last[:GRID]]
    rows, height = math.prod(sizes), BLOCK // (lattice.last[GRID] + 1) + 1
    fees = _GridFees(lattice)
    deals = standoffs = 0
    listed, last = [np.empty((len(lattice.last), 0), dtype=np.int64)], lattice.last[HEATING]
    for start in range(0, rows, height):
        context.require_time()
        context.progress(start / rows, say("Searching the grid"))
        prices = np.array(np.unravel_index(np.arange(start, min(start + height, rows)), sizes))
        block = _Block(lattice, fees, prices)
        first, dealt = block.first_standoff(), block.deals()
        deals += dealt.shape[1]
        standoffs += int((last + 1 - first).sum())
        if limit:
            lines = row, column = np.nonzero(first <= last)
            starts = block.profiles(row, column, first[lines])
            listed.append(
                first_in_order([dealt, extended(starts, HEATING, first[lines], last, limit)], limit)
            )
            limit -= listed[-1].shape[1]
    return Found(deals, standoffs, np.hstack(listed))


class _GridFees:
    """What depends on the grid fee and not on the prices. Tables have a row for each supplier."""

    def __init__(self, lattice: Lattice) -> None:
        offers, last = lattice.offers, lattice.last
        self.steps = np.arange(last[GRID] + 1)
        self.paid = np.array([lattice.paid(offer.b, self.steps) for offer in offers])
        self.gain = np.array([offer.grid + 2 * paid for offer, paid in zip(offers, self.paid, strict=True)])
        entry = [
            offer.entry_limit(own) - paid for offer, own, paid in zip(offers, last, self.paid, strict=False)
        ]
        # The highest heat fee at which some supplier gains by making a deal.
        self.supplier_tempted = steps_within(np.max(entry, axis=0), offers[0].c, last[HEATING])


class _Block:
    def __init__(self, lattice: Lattice, fees: _GridFees, prices: Integers) -> None:
        self._lattice, self._fees, self._prices = lattice, fees, prices
        # The heating company's terms are the same in every offer.
        self._common = lattice.offers[0]
        # Each supplier's room for the two fees, and the two largest once the grid's is paid.
        self._rooms = [o.room - lattice.paid(o.a, x) for o, x in zip(lattice.offers, prices, strict=True)]
        first, second, *others = (
            room[:, None] - paid for room, paid in zip(self._rooms, fees.paid, strict=True)
        )
        self._best, self._next = np.maximum(first, second), np.minimum(first, second)
        self._grid_gain = np.where(first > second, fees.gain[0], fees.gain[1])
        for room, gain in zip(others, fees.gain[2:], strict=True):
            np.copyto(self._grid_gain, gain, where=room > self._best)
            self._next = np.maximum(self._next, np.minimum(self._best, room))
            self._best = np.maximum(self._best, room)
        # The highest heat fee that keeps the deal.
        self._top = steps_within(self._best, self._common.c, lattice.last[HEATING])

    def profiles(self, row: Integers, column: Integers, heat_fee: Integers) -> Integers:
        return np.vstack([self._prices[:, row], column, heat_fee])

    def first_standoff(self) -> Integers:
        """The heat fee from which each line is in equilibrium without a deal; one past its end if never."""
        top, last = self._top, self._lattice.last[HEATING]
        grid_tempted = np.where(self._grid_gain > 0, top, -1).max(axis=1, keepdims=True)
        unsettled = np.maximum(np.maximum(top, grid_tempted), self._fees.supplier_tempted)
        heating_tempted = top >= min(first_gain(self._common.heating, self._common.c), last + 1)
        return np.where(heating_tempted, last, unsettled) + 1

    def deals(self) -> Integers:
        """The lines' equilibria with a deal: those left once each player has had its say."""
        last = self._lattice.last[HEATING]
        # Money is whole, so a gain above −1 is no loss.
        break_even = min(first_gain(self._common.heating + 1, self._common.c), last)
        row, column = np.nonzero(self._top >= break_even)
        for supplier in range(len(self._rooms)):
            stays = self._supplier_stays(supplier, row, column)
            row, column = row[stays], column[stays]
        stays = self._grid_stays(row, column)
        return self.profiles(row[stays], column[stays], self._top[row, column][stays])

    def _supplier_stays(self, supplier: int, row: Integers, column: Integers) -> Flags:
        lattice, offer = self._lattice, self._lattice.offers[supplier]
        last, price, best = lattice.last[supplier], self._prices[supplier, row], self._best[row, column]
        wheeling, piping = self._fees.paid[supplier, column], lattice.paid(offer.c, self._top[row, column])
        chosen = self._rooms[supplier][row] - wheeling == best
        to_beat = np.where(chosen, np.maximum(self._next[row, column], piping), best)
        highest = steps_within(offer.room - wheeling - to_beat, offer.a, last)
        gain = offer.supplier + lattice.paid(offer.a, highest) - wheeling - piping
        keeps_deal = (highest == price) & ((price == last) | (gain >= 0))
        stays: Flags = np.where(chosen, keeps_deal, (highest < 0) | (gain <= 0))
        return stays

    def _grid_stays(self, row: Integers, column: Integers) -> Flags:
        """Some supplier keeps the deal up to the fee `reach`; a higher fee ends it and gains nothing."""
        lattice, last = self._lattice, self._lattice.last[GRID]
        piping, gain = lattice.paid(self._common.c, self._top[row, column]), self._grid_gain[row, column]
        reaches = [
            steps_within(room[row] - piping, o.b, last)
            for room, o in zip(self._rooms, lattice.offers, strict=True)
        ]
        reach = np.max(reaches, axis=0)
        rows, place = np.unique(row, return_inverse=True)
        best_so_far = np.maximum.accumulate(self._grid_gain[rows], axis=1)
        stays: Flags = (gain == best_so_far[place, reach]) & ((reach == last) | (gain >= 0))
        return stays
