"""A charge's cells. A cell is one block of the day over the days of one period.

    amount = Σ over cells of max(0, sign × (position − level)) × price

`position` is the declared or contracted energy summed over the cell, and `sign` is +1 for `over` and −1
for `under`. `level` is load + (threshold − 1) × |load| of the cell's summed load, which is
threshold × load unless that load is negative. `price` is max(0, Σ weight × the named price's plain mean).
"""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.market_rules import Charge
from app.solvers.desk.calendar import period_starts
from app.solvers.desk.inputs import Days, Prices, Terms
from app.solvers.desk.prices import NamedPrices
from app.solvers.desk.rules import blocks_of

# A position that is meant to sit on the threshold misses it by rounding, and is not charged for that.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Cells:
    """A table cut into (periods, blocks). Period p has the rows from `starts[p]` to `ends[p]`, included."""

    starts: Integers
    ends: Integers
    blocks: int
    slots: int

    @classmethod
    def of(cls, charge: Charge, days: Days, slots: int) -> "Cells":
        starts = period_starts(days, charge.period)
        return cls(starts, np.append(starts[1:], len(days)) - 1, blocks_of(charge, slots), slots)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.starts), self.blocks

    @property
    def width(self) -> int:
        """The slots in a block."""
        return self.slots // self.blocks

    @property
    def period_of_day(self) -> Integers:
        """Shape (days,). With `block_of_slot` it gives the cell of every number of a table."""
        return np.repeat(np.arange(len(self.starts)), self.ends - self.starts + 1)

    @property
    def block_of_slot(self) -> Integers:
        """Shape (slots,)."""
        return np.arange(self.slots) // self.width

    def sum(self, table: Floats) -> Floats:
        """From (..., days, slots) to (..., periods, blocks)."""
        if len(self.starts) < table.shape[-2]:
            table = np.add.reduceat(table, self.starts, axis=-2)
        if self.width == 1:
            return table
        # A product with ones is several times as fast as a sum over so short an axis.
        sums = table.reshape(-1, self.width) @ np.ones(self.width)
        return sums.reshape(*table.shape[:-1], self.blocks)

    def mean(self, table: Floats) -> Floats:
        """From (..., days, slots) to (..., periods, blocks)."""
        return np.asarray(self.sum(table) / (self.width * (self.ends - self.starts + 1)[:, None]))


@dataclass(frozen=True)
class PricedCells:
    """All of a charge that does not depend on the position. The arrays are (..., periods, blocks)."""

    charge: Charge
    cells: Cells
    load: Floats
    level: Floats
    price: Floats

    @property
    def sign(self) -> float:
        return 1.0 if self.charge.side == "over" else -1.0

    def excess(self, position: Floats) -> Floats:
        """The energy that is charged, from the position's sum in each cell."""
        beyond = self.sign * (position - self.level)
        return np.where(beyond > _ROUNDING * np.abs(self.level), beyond, 0.0)


def priced_cells(terms: Terms, days: Days, load: Floats, prices: Prices) -> list[PricedCells]:
    """One for each of `terms.charges`, given the load, (..., days, slots)."""
    named, found = NamedPrices(prices, days), []
    for charge in terms.charges:
        cells = Cells.of(charge, days, load.shape[-1])
        total = cells.sum(load)
        level = np.where(total < 0, 2 - charge.threshold, charge.threshold) * total
        price = np.maximum(cells.mean(named.weighted(charge.price)), 0.0)
        found.append(PricedCells(charge, cells, total, level, price))
    return found
