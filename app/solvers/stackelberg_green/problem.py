"""The spec as arrays, and the shape of an answer.

A *cell* is one customer in one slot. Arrays over cells have shape (slots, customers), and an axis
along which an input does not vary has length 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.series import count_slots, spread, stack
from app.schemas.stackelberg_green import GreenSpec

# Small enough that the temporaries of a formula stay in the processor's cache.
_TILE_CELLS = 8192
_CUSTOMER_SERIES = (
    "discomfort",
    "weight",
    "guilt",
    "neutral_demand",
    "renewable/min",
    "renewable/max",
    "conventional/min",
    "conventional/max",
)

Tile = tuple[slice, slice]


class Cells(NamedTuple):
    """The inputs of a rectangle of cells."""

    discomfort: Floats  # A: the spec's discomfort times its weight
    guilt: Floats  # b
    neutral_demand: Floats  # m
    renewable_min: Floats
    renewable_max: Floats
    conventional_min: Floats
    conventional_max: Floats
    full_demand: Floats  # D
    renewable_cost: Floats  # c_r
    conventional_cost: Floats  # c_c
    price_cap: float  # P
    bill_weight: float  # κ

    def within(self, tile: Tile) -> "Cells":
        return Cells._make(_cut(part, tile) if isinstance(part, np.ndarray) else part for part in self)


class Trade(NamedTuple):
    """Prices, and the energy taken at them, in each cell."""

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
    fairness: float
    unrestricted: bool
    renewable_supply: Floats  # (slots,), infinite where there is no cap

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
    trade: Trade
    renewable_shadow_price: Floats  # (slots,)
    objective: float
    objective_by_slot: Floats
    cash_margin: float
    renewable_share: float
    bill: Floats  # (customers,)
    cost: Floats  # (customers,)


def prepare(spec: GreenSpec, limits: Limits) -> Problem:
    if spec.pricing == "unrestricted" and spec.renewable_supply is not None:
        raise SpecError("/renewable_supply", 'applies only to "marginal" pricing: remove it, or set /pricing')
    columns = {key: list(map(attrgetter(key.replace("/", ".")), spec.customers)) for key in _CUSTOMER_SERIES}
    slots = count_slots(
        spec.slots,
        {
            "/renewable_cost": spec.renewable_cost,
            "/conventional_cost": spec.conventional_cost,
            "/renewable_supply": spec.renewable_supply,
        },
        {"/customers/{}/" + key: column for key, column in columns.items()},
    )
    customers = len(spec.customers)
    longest = "/slots" if spec.slots and slots > customers else "/customers"
    require_size(customers * slots, limits.cells, longest, "customers × slots")
    names = unique_names(spec.customers, "/customers")

    arrays = {key: np.ascontiguousarray(stack(column, slots).T) for key, column in columns.items()}
    for kind in ("renewable", "conventional"):
        _require_ordered(kind, arrays[f"{kind}/min"], arrays[f"{kind}/max"])
    cells = Cells(
        discomfort=arrays["discomfort"] * arrays["weight"],
        guilt=arrays["guilt"],
        neutral_demand=arrays["neutral_demand"],
        renewable_min=arrays["renewable/min"],
        renewable_max=arrays["renewable/max"],
        conventional_min=arrays["conventional/min"],
        conventional_max=arrays["conventional/max"],
        full_demand=arrays["renewable/max"] + arrays["conventional/max"],
        renewable_cost=spread(spec.renewable_cost, slots).reshape(slots, 1),
        conventional_cost=spread(spec.conventional_cost, slots).reshape(slots, 1),
        price_cap=float(spec.price_cap),
        bill_weight=1.0 + spec.fairness * (customers - 1),
    )
    supply = spread(spec.renewable_supply, slots, absent=np.inf)
    return Problem(names, slots, cells, spec.fairness, spec.pricing == "unrestricted", supply)


def _require_ordered(kind: str, least: Floats, most: Floats) -> None:
    least, most = np.broadcast_arrays(least, most)
    if (crossed := least > most).any():
        slot, customer = np.unravel_index(crossed.argmax(), crossed.shape)
        raise SpecError(
            f"/customers/{customer}/{kind}/min",
            f"is {least[slot, customer]:.12g} in slot {slot}, above the max of {most[slot, customer]:.12g}",
        )


def _cut(array: Floats, tile: Tile) -> Floats:
    slots, customers = array.shape
    return array[tile[0] if slots > 1 else slice(None), tile[1] if customers > 1 else slice(None)]
