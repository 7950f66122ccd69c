"""A plan, and the evidence for its upper bound."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.arrays import Floats
from app.solvers.consumption_plan.problem import Integers

LEAF = -1
Stop = Literal["time_limit", "proof_limit"]


@dataclass(frozen=True)
class Proof:
    """A tree that divides the appliances' schedules into sets, each with multipliers that bound its welfare.

    Node 0 holds every schedule. A row of `branches` is (appliance, slot, early, late): the schedules in
    which that appliance starts by that slot go to node `early`, and the others to node `late`.
    """

    multipliers: Floats  # (nodes, slots)
    branches: Integers  # (nodes, 4); all LEAF in a node that is not divided

    @classmethod
    def undivided(cls, multipliers: Floats) -> "Proof":
        return cls(multipliers[None, :], np.full((1, 4), LEAF))


@dataclass(frozen=True)
class Answer:
    method: Literal["exact", "iga"]
    optimal: bool
    consumption: Floats  # (slots, customers)
    starts: Integers
    appliance_load: Floats
    total: Floats
    shadow_price: Floats
    bills: Floats
    customer_welfare: Floats
    welfare: float
    upper_bound: float
    gap: float
    proof: Proof
    trace: Floats | None
    stopped_by: Stop | None
