"""What is chosen: for each block of each product, a volume bought (≥ 0) and a volume sold (≤ 0)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from app.arrays import Flags, Floats, Integers
from app.solvers.common.hinges.programme import Layout
from app.solvers.contract_plan.problem import Offer, Problem


def block_bounds(offer: Offer) -> tuple[Floats, Floats]:
    """The least and the most of each block's volume, where the shape is at its highest: (blocks,)."""
    shape = offer.shape / offer.shape.max()
    low, high = (
        np.divide(bound, shape, out=np.full(len(shape), free), where=shape > 0).reshape(offer.blocks, -1)
        for bound, free in ((offer.least, -np.inf), (offer.most, np.inf))
    )
    return low.max(axis=1), high.min(axis=1)


@dataclass(frozen=True)
class Variables:
    """`basis` (products × slots, n) gives the volumes. `cost` is that of a unit on one day."""

    basis: csr_array
    product: Integers
    cost: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, offers: list[Offer], slots: int) -> "Variables":
        # There is always one variable, so that a spec with nothing to choose needs no path of its own.
        columns, entries = [np.zeros((4, 1))], [np.zeros((3, 0))]
        for index, offer in enumerate(offers):
            low, high = block_bounds(offer)
            high, shape = np.maximum(low, high), (offer.shape / offer.shape.max()).reshape(offer.blocks, -1)
            for price, side in ((offer.price, np.maximum), (offer.sell_price, np.minimum)):
                least, most = side(low, 0.0), side(high, 0.0)
                kept = np.flatnonzero((least != 0) | (most != 0))
                cost = np.vecdot(shape, price.reshape(shape.shape))
                column, slot = np.nonzero(shape[kept])
                place = index * slots + kept[column] * shape.shape[1] + slot
                first = sum(one.shape[1] for one in columns)
                entries.append(np.array([shape[kept[column], slot], place, first + column]))
                columns.append(np.array([np.full(len(kept), index), cost[kept], least[kept], most[kept]]))
        product, cost, low, high = np.concatenate(columns, axis=1)
        values, *places = np.concatenate(entries, axis=1)
        basis = csr_array((values, np.array(places, dtype=np.int64)), shape=(len(offers) * slots, len(cost)))
        return cls(basis, product.astype(np.int64), cost, low.copy(), high.copy())

    def totals(self, mixes: Floats, blocks: int) -> csr_array:
        """For each mix of products (K, products) and each block of the day, the row that sums its volume."""
        entries = self.basis.tocoo()
        slots = self.basis.shape[0] // max(mixes.shape[1], 1)
        product, slot = np.divmod(entries.row, max(slots, 1))
        mix, entry = np.nonzero(mixes[:, product])
        places = mix * blocks + slot[entry] * blocks // max(slots, 1), entries.col[entry]
        values = mixes[mix, product[entry]] * entries.data[entry]
        return csr_array((values, places), shape=(len(mixes) * blocks, len(self.cost)))


@dataclass(frozen=True)
class Sides:
    """The side constraints: first the floors under the position, and then the products' energies a day."""

    matrix: csr_array
    least: Floats
    most: Floats
    floor_day: Integers
    floor_slot: Integers
    limited: Integers

    @classmethod
    def of(cls, problem: Problem, variables: Variables, held: Floats, is_on: Flags) -> "Sides":
        # Of the days on which the same products deliver, only that with the least to sell can bind.
        alike: dict[bytes, list[int]] = {}
        for place, delivering in enumerate(is_on.T):
            alike.setdefault(delivering.tobytes(), []).append(place)
        tightest = np.array([np.array(days)[held[days].argmin(axis=0)] for days in alike.values()])
        floors = variables.totals(is_on.T[tightest[:, 0]].astype(np.float64), problem.slots)
        day, slot = tightest.ravel(), np.tile(np.arange(problem.slots), len(tightest))
        floor = -np.maximum(held[day, slot], 0.0)
        kept = np.flatnonzero(floors @ variables.low < floor)

        energy = np.array([(one.least_energy, one.most_energy) for one in problem.offers]).reshape(-1, 2)
        limited = np.flatnonzero(np.isfinite(energy).any(axis=1) & is_on.any(axis=1))
        least, most = energy[limited].T / is_on.sum(axis=1)[limited]
        matrix = sparse.vstack([floors[kept], variables.totals(np.eye(len(is_on))[limited], 1)], format="csr")
        bounds = np.append(floor[kept], least), np.append(np.full(len(kept), np.inf), most)
        return cls(matrix, *bounds, day[kept], slot[kept], limited)


def layout_of(problem: Problem, variables: Variables, sides: Sides, is_under: Flags) -> Layout:
    rows = [variables.totals(mixes, blocks) for blocks, mixes in problem.rows.mixes.items()]
    matrix = sparse.vstack([csr_array((0, len(variables.cost))), *rows], format="csr")
    return Layout(matrix, problem.rows.row, is_under, sides.matrix, sides.least, sides.most)
