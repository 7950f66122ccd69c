"""A plan's welfare by its parts, beside that of customers who carry on as usual."""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.language import say
from app.reports.description import Breakdown, Item
from app.schemas.consumption_plan import ConsumptionPlanResult, ConsumptionPlanSpec
from app.schemas.series import stack
from app.solvers.common.demand import demand_columns, demand_curves


class Usual(NamedTuple):
    """`total` is the usual load in each slot, and `over_cap` the count of slots where it breaks a cap."""

    money: Breakdown
    total: Floats
    over_cap: int


def as_usual(spec: ConsumptionPlanSpec, result: ConsumptionPlanResult, unit: str) -> Usual:
    """A metered customer uses its baseline, and any other (d − p̄)/α at the package's mean price p̄.

    Both stay within their own bounds, and each appliance starts as early as it may. The benefit of e is
    d·e − α·e²/2, up to e = d/α. Arrays have the shape (slots, customers).
    """
    price, customers = np.array(result.price), spec.customers
    slots, planned = len(price), np.array([one.consumption for one in result.customers]).T
    given = {key: stack(column, slots).T for key, column in demand_columns(customers).items()}
    willingness, slope = demand_curves(given)
    least = stack([one.min for one in customers], slots).T
    most = np.minimum(stack([one.max for one in customers], slots, np.inf).T, willingness / slope)
    metered = given.get("baseline", np.array(np.nan))
    wanted = np.where(np.isnan(metered), (willingness - price.mean()) / slope, metered)
    usual, early = (
        np.broadcast_to(np.maximum(least, np.minimum(wanted, most)), planned.shape),
        np.zeros(slots),
    )
    for job in (job for one in customers for job in one.appliances):
        early[job.earliest_start : job.earliest_start + len(job.energy)] += job.energy

    def benefit(energy: Floats) -> float:
        useful = np.minimum(energy, willingness / slope)
        return float((useful * (willingness - slope * useful / 2)).sum())

    items = [
        Item(say("Worth of the energy"), benefit(planned), benefit(usual)),
        Item(say("Bill for consumption"), -price @ planned.sum(axis=1), -price @ usual.sum(axis=1)),
    ]
    if early.any():
        items.append(Item(say("Bill for appliances"), -price @ result.appliance_load, -price @ early))
    total, cap = usual.sum(axis=1) + early, np.array(result.cap, dtype=np.float64)
    money = Breakdown(say("Welfare"), unit, items, (say("This plan"), say("As usual")))
    return Usual(money, total, int((total > cap * (1 + 1e-9)).sum()))
