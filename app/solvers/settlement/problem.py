"""The days to settle, and their statement."""

from dataclasses import dataclass

from app.arrays import Floats, Integers
from app.solvers.desk.inputs import Days, Delivery, Prices, Terms

PARTS = ("contracts", "day_ahead", "real_time")
CELL_FIGURES = ("load", "position", "energy", "price", "amount")


@dataclass(frozen=True)
class Problem:
    """The spec's own numbers. Tables are (days, slots), and `statement` is (days,) with NaN for a null."""

    terms: Terms
    days: Days
    load: Floats
    declared: Floats
    prices: Prices
    contracts: list[Delivery]
    retail_price: Floats | None
    statement: Floats


@dataclass(frozen=True)
class Incurred:
    """The cells that incurred one charge, the dearest first. Every array is (cells,).

    A cell is a `block` of the days from `first_row` to `last_row`. `figures` is keyed by CELL_FIGURES.
    """

    first_row: Integers
    last_row: Integers
    block: Integers
    figures: dict[str, Floats]


@dataclass(frozen=True)
class Statement:
    """An axis of parts follows PARTS. Amounts are what the retailer pays."""

    total: float
    day_totals: Floats  # (days,)
    energies: list[Floats]  # (days, slots) for each part
    part_totals: Floats  # (parts,)
    part_days: Floats  # (parts, days)
    contract_energies: Floats  # (contracts,)
    contract_totals: Floats  # (contracts,)
    charge_totals: Floats  # (charges,)
    charge_days: Floats  # (days, charges)
    cells: list[Incurred]
