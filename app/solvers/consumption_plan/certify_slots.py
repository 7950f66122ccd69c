"""What a load of appliances displaces in a slot, worked out from the spec for the certificate.

Above their minimums, a slot's customers want q(μ) at the price p + μ. That is linear in μ between *corners*,
where someone leaves its minimum or reaches its ceiling. The area under it up to q is the surplus S(q), in
currency, and a load L displaces g(L) = S(room) − S(room − L).
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats, Integers
from app.solvers.common.sums import running_sums
from app.solvers.consumption_plan.problem import Problem

# Loads within this share of a cap count as fitting it.
_ROUNDING = 1e-12


def caps(problem: Problem) -> Floats:
    """The largest total in each slot that breaks neither limit."""
    with np.errstate(all="ignore"):
        billable = np.where(problem.price > 0, problem.bill_limit / problem.price, np.inf)
    return np.minimum(problem.supply_limit / (1 + problem.spec.reserve), billable)


def positions(counts: Integers) -> Integers:
    """0, 1, ..., count − 1 for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)


class Displacement:
    def __init__(self, problem: Problem) -> None:
        d, alpha, least, price = problem.willingness, problem.slope, problem.min, problem.price[:, None]
        cap, self._every = caps(problem), np.arange(problem.slots)
        self.room = cap - least.sum(axis=1)
        self.limit = self.room + _ROUNDING * cap

        ceiling = np.maximum(least, np.minimum(problem.max, d / alpha))
        extra = np.clip((d - price) / alpha, least, ceiling) - least
        first = np.maximum(d - price - alpha * least, 0) * (extra > 0)
        last = np.clip(d - price - alpha * ceiling, 0, first)
        first = np.maximum(first, np.nextafter(last, np.inf) + 1e-100)
        rate, zero = extra / (first - last), np.zeros_like(price)
        # Two corners at 0 give every corner a next one.
        corners = np.hstack([first, last, zero, zero])
        falling = self._every[:, None], np.argsort(-corners, axis=1)
        corners, rates = corners[falling], running_sums(np.hstack([rate, -rate, zero, zero])[falling])
        widths = rates[:, :-1].clip(0) * (corners[:, :-1] - corners[:, 1:])
        areas = widths * (corners[:, :-1] + corners[:, 1:]) / 2
        quantity, area = (np.hstack([zero, np.cumsum(terms, axis=1)]) for terms in (widths, areas))
        self._count, self._most = corners.shape[1], quantity[:, -1]
        self._price, self._quantity, self._area = corners.ravel(), quantity.ravel(), area.ravel()
        # Complex numbers sort by their real part first, so that one search serves all slots.
        self._by_quantity, self._by_price = (
            (self._every[:, None] + 1j * key).ravel() for key in (quantity, -corners)
        )

        self._full = self._surplus(self._every, self.room)
        needed = np.minimum(least, d / alpha)
        minimums = (d * needed - alpha / 2 * needed**2 - price * least).sum()
        self.welfare_without_appliances = float(minimums + self._full.sum())

    def __call__(self, slot: ArrayLike, load: Floats) -> Floats:
        """g(load), or infinity where it does not fit."""
        slot = np.asarray(slot)
        lost = self._full[slot] - self._surplus(slot, self.room[slot] - load)
        return np.where(load > self.limit[slot], np.inf, lost)

    def left_over(self, multipliers: Floats) -> Floats:
        """room − q(λ) in each slot: the load at which the slope of g is λ."""
        at = self._corner(self._by_price, self._every, -multipliers, "left")
        drop, width = self._price[at] - self._price[at + 1], self._quantity[at + 1] - self._quantity[at]
        part = np.clip(self._price[at] - multipliers, 0, drop) / np.where(drop > 0, drop, 1)
        load: Floats = self.room - self._quantity[at] - part * width
        return load

    def _surplus(self, slot: Integers, supply: Floats) -> Floats:
        supply = np.clip(supply, 0, self._most[slot])
        at = self._corner(self._by_quantity, slot, supply, "right")
        more, width = supply - self._quantity[at], self._quantity[at + 1] - self._quantity[at]
        fall = (self._price[at] - self._price[at + 1]) * (more / np.where(width > 0, width, 1))
        surplus: Floats = self._area[at] + more * (self._price[at] - fall / 2)
        return surplus

    def _corner(
        self, keys: Floats, slot: Integers, value: Floats, side: Literal["left", "right"]
    ) -> Integers:
        at: Integers = np.searchsorted(keys, slot + 1j * value, side) - 1
        return np.clip(at, slot * self._count, (slot + 1) * self._count - 2)
