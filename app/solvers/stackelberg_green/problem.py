"""The spec as arrays, and the shape of an answer.

A *cell* is one customer in one slot. Arrays over cells have shape (slots, customers), and an axis
along which an input does not vary has length 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.arrays import Floats

# Small enough that the temporaries of a formula stay in the processor's cache.
_TILE_CELLS = 8192

Tile = tuple[slice, slice]


class Cells(NamedTuple):
    """The inputs of a rectangle of cells."""

    discomfort: Floats  # A, currency/energy²: the spec's discomfort times its weight
    guilt: Floats  # b, currency/energy²
    neutral_demand: Floats  # m, energy, as are the bounds
    renewable_min: Floats
    renewable_max: Floats
    conventional_min: Floats
    conventional_max: Floats
    full_demand: Floats  # D, the sum of the two max
    renewable_cost: Floats  # c_r, currency/energy, (slots, 1)
    conventional_cost: Floats  # c_c, likewise
    price_cap: float  # P, currency/energy
    bill_weight: float  # κ = 1 + γ·(customers − 1)

    def within(self, tile: Tile) -> "Cells":
        return Cells._make(_cut(part, tile) if isinstance(part, np.ndarray) else part for part in self)


class Trade(NamedTuple):
    """The prices p_r and p_c, and the energy r and c taken at them. Each has shape (slots, customers)."""

    renewable_price: Floats
    conventional_price: Floats
    renewable: Floats
    conventional: Floats

    def within(self, tile: Tile) -> "Trade":
        return Trade._make(part[tile] for part in self)


@dataclass(frozen=True)
class Problem:
    names: list[str | None]
    slots: int
    cells: Cells
    fairness: float  # γ
    unrestricted: bool
    renewable_supply: Floats  # (slots,), infinite where there is no cap
    # The two factors of A as the spec gives them, for the certificate.
    discomfort_and_weight: tuple[Floats, Floats]

    @property
    def shape(self) -> tuple[int, int]:
        return self.slots, len(self.names)

    def tiles(self) -> Iterator[tuple[Tile, Cells]]:
        """Rectangles that cover every cell once, so that time and memory grow in step with the spec."""
        width = min(len(self.names), 2 * _TILE_CELLS)
        height = max(_TILE_CELLS // width, 1)
        for slot in range(0, self.slots, height):
            for customer in range(0, len(self.names), width):
                tile = slice(slot, slot + height), slice(customer, customer + width)
                yield tile, self.cells.within(tile)


@dataclass(frozen=True)
class Answer:
    """The trade and its totals, named as in the result."""

    trade: Trade
    renewable_shadow_price: Floats  # λ, currency/energy, (slots,)
    objective: float
    objective_by_slot: Floats
    cash_margin: float
    renewable_share: float
    bill: Floats  # (customers,)
    cost: Floats  # (customers,)


def _cut(array: Floats, tile: Tile) -> Floats:
    slots, customers = array.shape
    return array[tile[0] if slots > 1 else slice(None), tile[1] if customers > 1 else slice(None)]
