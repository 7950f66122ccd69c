"""The plan as independent sources of energy or demand, each with a cost curve and two bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from app.arrays import Floats, Integers
from app.solvers.cvar_purchase.market import Market, Plan

# A range below this share of the energy scale leaves nothing to choose.
NEGLIGIBLE = 1e-14


@dataclass(frozen=True)
class Pools:
    """Runs of neighbouring types that share a tier.

    Tiers may not fall from one type to the next. The best tier is a decreasing function of virtual
    cost, so that order holds by itself once virtual costs are ironed into a falling sequence.
    """

    of_type: Integers
    count: Floats
    cost: Floats
    order_prices: Floats

    @classmethod
    def of(cls, market: Market) -> "Pools":
        """`cost` is a pool's ironed virtual cost, and `order_prices` the multipliers of qₙ ≤ qₙ₊₁."""
        count, virtual = market.response.count, market.response.virtual_cost
        if not len(count):
            return cls(np.zeros(0, np.intp), count, count, count)
        ironed = isotonic_regression(virtual, weights=count, increasing=False)
        starts = ironed.blocks[:-1]
        of_type = np.repeat(np.arange(len(starts)), np.diff(ironed.blocks))
        order_prices = np.cumsum(count * (ironed.x - virtual))[:-1] * (np.diff(of_type) == 0)
        return cls(of_type, ironed.weights, ironed.x[starts], order_prices)


class Sources:
    """Every number that a plan chooses, in units of energy, as flat arrays over those that are free.

    A source x costs cost·x + curvature·x²/2 and feeds one outlet: a slot's contracted volume
    (outlets 0 to T − 1), a slot's extra demand (T to 2T − 1), or a shape's multiplier (from 2T).
    """

    def __init__(self, market: Market, room: float) -> None:
        """No source may rise more than `room` above its least, so that the search region is bounded."""
        contracts, response, slots = market.contracts, market.response, len(market.retail_price)
        self._market, self.slots, self.shape = market, slots, contracts.shape
        self.pools = pools = Pools.of(market)
        flexible, slot, count = ~contracts.shaped, np.arange(slots), pools.count[:, None]
        shape_cost = np.vecdot(contracts.shape, contracts.price[contracts.shaped])
        kinds = (
            (slot, contracts.least[flexible], contracts.most[flexible], contracts.price[flexible], 0.0),
            (
                slots + slot,
                0.0,
                count * response.most,
                pools.cost[:, None] - market.retail_price,
                1 / (count * response.elasticity),
            ),
            (2 * slots + np.arange(len(shape_cost)), *contracts.multiplier_range, shape_cost, 0.0),
        )
        columns = [np.broadcast_arrays(*kind) for kind in kinds]
        outlet, least, most, cost, curvature = (
            np.concatenate(parts, axis=None) for parts in zip(*columns, strict=True)
        )
        self._ends = np.cumsum([kind[0].size for kind in columns[:2]])
        self._all_least, self._free = least, most - least > NEGLIGIBLE * market.energy_scale
        self.outlets = 2 * slots + len(shape_cost)
        self._forced = np.bincount(outlet, least, self.outlets)
        self.outlet, self.least, self.most, self.cost, self.curvature = (
            values[self._free] for values in (outlet, least, most, cost, curvature)
        )
        self.width = np.minimum(self.most - self.least, room)
        self.confined = self.width < self.most - self.least

    def gather(self, values: Floats) -> Floats:
        """The sum over each outlet's sources."""
        return np.bincount(self.outlet, values, self.outlets).astype(np.float64, copy=False)

    def totals(self, rise: Floats) -> tuple[Floats, Floats]:
        """Contracted and extra in each slot, when each source stands `rise` above its least."""
        total, slots = self._forced + self.gather(rise), self.slots
        return total[:slots] + total[2 * slots :] @ self.shape, total[slots : 2 * slots]

    def plan(self, level: Floats) -> Plan:
        contracts, pools = self._market.contracts, self.pools
        levels = self._all_least.copy()
        levels[self._free] = level
        flexible, pooled, multiplier = np.split(levels, self._ends)
        volume = np.empty_like(contracts.price)
        volume[~contracts.shaped] = flexible.reshape(-1, self.slots)
        volume[contracts.shaped] = multiplier[:, None] * self.shape
        tiers = np.maximum.accumulate(pooled.reshape(-1, self.slots) / pools.count[:, None], axis=0)
        quantity = np.minimum(tiers, self._market.response.most)[pools.of_type]
        return Plan(volume.clip(contracts.least, contracts.most), quantity)
