"""The arrays of a problem, and its answer. Quantities are energy per slot; prices are currency/energy."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.schemas.consumption_plan import ConsumptionPlanSpec

# A plan is called optimal when its gap is at most this.
NO_GAP = 1e-10
# The largest proof that is published: its cases, cases × appliances, and the work of its check.
MOST_CASES = 1_000_000
MOST_FLAGS = 32_000_000
MOST_TRIALS = 300_000_000
# The start of an appliance that has none yet.
WAITING = -1


def sum_by(places: Integers, terms: Floats, size: int = 0) -> Floats:
    """The sum of the terms at each place, for at least `size` places."""
    return np.bincount(places, terms, size).astype(np.float64, copy=False)


class Jobs(NamedTuple):
    """Appliances, in the order of the spec.

    Appliance j uses `energy[first_use[j]:first_use[j + 1]]`. An *option* is one start of one appliance:
    those of j are numbered `first_option[j]:first_option[j + 1]`, from `earliest[j]` on.
    """

    owner: Integers
    earliest: Integers
    latest: Integers
    energy: Floats
    first_use: Integers
    first_option: Integers


@dataclass(frozen=True)
class Problem:
    """Customers' arrays have shape (slots, customers), or (1, customers). An absent limit is infinite."""

    spec: ConsumptionPlanSpec
    names: list[str | None]
    appliance_names: list[str | None]
    jobs: Jobs
    # Copies of the spec's numbers.
    demand_fields: dict[str, Floats]
    min: Floats
    max: Floats
    supply_limit: Floats
    bill_limit: Floats
    # Derived from them. The certificate checks the first three, and does not read the others.
    willingness: Floats
    slope: Floats
    price: Floats
    most: Floats  # max(min, min(max, d/α))
    supply_cap: Floats  # supply_limit / (1 + reserve)
    cap: Floats  # the largest total that both limits allow
    room: Floats  # what the cap leaves once every customer has its minimum
    appliance_room: Floats  # the most appliance load that counts as fitting

    @property
    def slots(self) -> int:
        return len(self.price)


class Cases(NamedTuple):
    """Partial schedules of a group, slot after slot. Each continues one of the slot before."""

    counts: Integers  # (slots,)
    parents: Integers  # (cases,): its place among the cases of the slot before
    started: Flags  # (cases, members): who starts in this slot


class GroupProof(NamedTuple):
    """That these appliances, with no others beside them, take at least `least_cost` from welfare."""

    members: Integers
    least_cost: float
    multipliers: Floats  # (slots,)
    step: float  # every use of energy in the group is a multiple of it, unless it is 0
    cases: Cases | None  # None if the multipliers alone show it


@dataclass(frozen=True)
class Answer:
    method: Literal["exact", "iga"]
    optimal: bool
    consumption: Floats  # (slots, customers)
    starts: Integers  # (appliances,)
    appliance_load: Floats  # (slots,), as are the next two
    total: Floats
    shadow_price: Floats
    bills: Floats  # (customers,), as is the next
    customer_welfare: Floats
    welfare: float
    upper_bound: float
    gap: float
    # An appliance that is in no group stands alone. None in a result from before witnesses.
    proof: list[GroupProof] | None
    trace: Floats | None = None
    search_complete: bool | None = None
    stopped_by: Literal["time_limit", "proof_limit"] | None = None
