"""What a retailer pays: three parts, and then the charges of `cells.py`.

With load L, declaration D and net contracts Q in a slot:

    reference   contracts             day-ahead             real time
    day_ahead   Q at their prices     (D − Q) × its price   (L − D) × its price
    real_time   Q at their prices     D × its price         (L − D − Q) × its price
"""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.solvers.desk.cells import PricedCells, priced_cells
from app.solvers.desk.inputs import Days, Prices, Terms


@dataclass(frozen=True)
class Line:
    """One of the three parts: `energy` is (..., days, slots), and its `amount` (..., days)."""

    energy: Floats
    amount: Floats


@dataclass(frozen=True)
class Charged:
    """A charge as it was incurred. The arrays are (..., periods, blocks)."""

    priced: PricedCells
    position: Floats
    excess: Floats
    amounts: Floats

    @property
    def total(self) -> Floats:
        """Shape (...)."""
        return np.asarray(self.amounts.sum(axis=(-2, -1)))

    @property
    def by_day(self) -> Floats:
        """Shape (..., days). A period's charge falls on the last of its days that is settled."""
        ends = self.priced.cells.ends
        daily = np.zeros((*self.amounts.shape[:-2], ends[-1] + 1))
        daily[..., ends] = self.amounts.sum(axis=-1)
        return daily


@dataclass(frozen=True)
class Bill:
    """Each line has the leading axes of the inputs that it depends on."""

    contracts: Line
    day_ahead: Line
    real_time: Line
    charges: list[Charged]

    @property
    def by_day(self) -> Floats:
        """Shape (..., days)."""
        parts = self.contracts.amount + self.day_ahead.amount + self.real_time.amount
        return sum((charge.by_day for charge in self.charges), parts)

    @property
    def total(self) -> Floats:
        """Shape (...)."""
        return np.asarray(self.by_day.sum(axis=-1))


def settle(
    terms: Terms,
    days: Days,
    load: Floats,
    prices: Prices,
    declared: Floats,
    contracted: Floats | None = None,
    contract_cost: Floats | None = None,
) -> Bill:
    """The bill of a metered `load`, a `declared` and a net `contracted` energy, each (..., days, slots).

    `contract_cost` is what the contracts cost on each day at their own prices, (..., days). Without the two
    there are no contracts.
    """
    if contracted is None:
        contracted = np.zeros(load.shape[-2:])
    if contract_cost is None:
        contract_cost = np.zeros(len(days))
    if terms.reference == "day_ahead":
        ahead, late = declared - contracted, load - declared
    else:
        ahead, late = declared, load - declared - contracted
    charges = []
    for priced in priced_cells(terms, days, load, prices):
        position = priced.cells.sum(declared if priced.charge.position == "declared" else contracted)
        excess = priced.excess(position)
        charges.append(Charged(priced, position, excess, excess * priced.price))
    return Bill(
        Line(contracted, contract_cost),
        Line(ahead, np.vecdot(ahead, prices.day_ahead)),
        Line(late, np.vecdot(late, prices.real_time)),
        charges,
    )
