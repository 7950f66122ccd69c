"""The spec as plain arrays, and the answer. Scenarios go by run, then level of load, then level of price."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.contract_plan import Uncertainty
from app.schemas.cvar_purchase import RiskAttitude
from app.schemas.desk import Delivered
from app.solvers.common.hinges.programme import Witness
from app.solvers.desk.history import Past
from app.solvers.desk.inputs import Days, Delivery, Terms

# A charge below this share of the energy's cost and its own stake is rounding, and counts as not paid.
UNPAID = 1e-9
# So many numbers of each table are worked on at once, which keeps them in the processor's cache.
BATCH_CELLS = 20_000


@dataclass(frozen=True)
class Offer:
    """A product. Its arrays are (slots,), and its volume is `shape` times one number for each block."""

    when: Delivered
    price: Floats
    sell_price: Floats
    least: Floats
    most: Floats
    blocks: int
    shape: Floats
    least_energy: float
    most_energy: float


@dataclass(frozen=True)
class Rows:
    """Cells whose positions move in proportion share a row. To the certificate this is only a hint.

    The cells are those of each charge in turn, by period and then block. A cell's trades come to `size`
    times its `row`. `mixes` has, for each number of blocks, the weight of each product in a row.
    """

    row: Integers
    size: Floats
    mixes: dict[int, Floats]

    @property
    def count(self) -> int:
        return sum(blocks * len(mixes) for blocks, mixes in self.mixes.items())


@dataclass(frozen=True)
class Problem:
    terms: Terms
    days: Days
    past: Past
    forecast: Floats | None  # (days, slots)
    expected_price: Floats | None  # (slots,)
    uncertainty: Uncertainty
    given_prices: dict[str, Floats]
    held: list[Delivery]
    offers: list[Offer]
    retail_price: Floats  # (days, slots)
    pass_through: float
    risk: RiskAttitude
    rows: Rows

    @property
    def slots(self) -> int:
        return self.past.grid.slots

    @property
    def names(self) -> list[str | None]:
        return [offer.when.name for offer in self.offers]

    def contract_names(self) -> list[str | None]:
        """The held contracts' names and then the products', with a number after one that is taken."""
        names = [delivery.when.name for delivery in self.held]
        held, taken = set(names), {*names, *self.names}
        for name in self.names:
            if name is not None and name in held:
                name = next(
                    new for n in range(2, len(taken) + 3) if (new := f"{name[:480]} ({n})") not in taken
                )
                taken.add(name)
            names.append(name)
        return names


@dataclass(frozen=True)
class Proof:
    """The witness of `common/hinges`, with its side constraints' multipliers placed by what they bind."""

    hinges: Witness
    # For each product, positive at its max_energy and negative at its min_energy.
    energy: Floats
    # Where the position may not fall further: the day, the slot, and the worth of one more unit of room.
    floor_day: Integers
    floor_slot: Integers
    floor_worth: Floats


@dataclass(frozen=True)
class Outcome:
    """`profit` is (scenarios,). The mean amount of each charge, and the chance of it, are (charges,)."""

    profit: Floats
    expected_charges: Floats
    charge_chances: Floats


@dataclass(frozen=True)
class Answer:
    volume: Floats  # (products, slots)
    probability: Floats
    planned: Outcome
    unchanged_profit: Floats
    unchanged_charges: Floats
    expected_load: Floats  # (days, slots)
    objective: float
    upper_bound: float
    proof: Proof


def stacked(offers: list[Offer], member: str, slots: int) -> Floats:
    """One series of every product: (products, slots)."""
    series: list[Any] = [getattr(offer, member) for offer in offers]
    return np.array(series, dtype=np.float64).reshape(len(offers), slots)
