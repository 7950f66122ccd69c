"""One pass over every customer and slot, for all that the certificate needs of them.

A customer's benefit is d·e − α·e²/2 up to e = d/α, and its demand at the price p + λ is (d − p − λ)/α, held
between `min` and its ceiling, max(min, min(max, d/α)). Energies are per slot, and sums of money in currency.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats
from app.compiled import kernel
from app.solvers.consumption_plan.problem import Problem

TOLERANCE = 1e-9
TINY = 1e-250


class Audit(NamedTuple):
    # (customers, slots), as shares of the ceiling.
    outside_limits: Floats
    off_demand: Floats
    # (customers,), appliances aside.
    benefits: Floats
    bills: Floats
    unsigned_bills: Floats
    # (slots,): all consumption, and all demand at λ, just above it and just below it.
    total: Floats
    demand: Floats
    demand_above: Floats
    demand_below: Floats
    is_marginal: Flags  # whether λ is the worth of some customer's unit
    is_priced: Flags  # whether λ is above 0 by more than rounding
    free_welfare: float  # of the demand at λ


def audit(problem: Problem, consumption: Floats, shadow_price: Floats) -> Audit:
    slots, customers = consumption.shape
    nudge = TOLERANCE * (np.abs(shadow_price) + np.abs(problem.price))
    by_cell, by_customer = np.empty((2, customers, slots)), np.empty((4, customers))
    by_slot = np.zeros((5, slots))
    given = (
        problem.willingness,
        problem.slope,
        problem.min,
        problem.max,
        consumption.T,
        problem.price,
        shadow_price,
    )
    _audit(
        *(np.require(array, np.float64, ["C", "W"]) for array in given), nudge, by_cell, by_customer, by_slot
    )  # type: ignore[call-arg]
    flags = by_slot[4] > 0, shadow_price > nudge
    return Audit._make([*by_cell, *by_customer[:3], *by_slot[:4], *flags, float(by_customer[3].sum())])


@kernel
def _audit(
    willingness: Floats,
    slope: Floats,
    least: Floats,
    most: Floats,
    consumption: Floats,
    price: Floats,
    shadow_price: Floats,
    nudge: Floats,
    by_cell: Floats,
    by_customer: Floats,
    by_slot: Floats,
) -> None:
    for i in range(len(consumption)):
        benefit = bill = unsigned_bill = free_welfare = 0.0
        for t in range(len(price)):
            d, alpha = willingness[min(t, len(willingness) - 1), i], slope[min(t, len(slope) - 1), i]
            floor, used, reach = least[min(t, len(least) - 1), i], consumption[i, t], 1 / alpha
            ceiling = max(floor, min(most[min(t, len(most) - 1), i], d * reach))
            margin = d - price[t] - shadow_price[t]
            demand = min(max(margin * reach, floor), ceiling)
            above = min(max((margin - nudge[t]) * reach, floor), ceiling)
            below = min(max((margin + nudge[t]) * reach, floor), ceiling)
            per_ceiling = 1 / (ceiling + TINY)
            by_cell[0, i, t] = max(floor - used, used - ceiling) * per_ceiling
            by_cell[1, i, t] = max(above - used, used - below) * per_ceiling

            useful, wanted = min(used, d * reach), min(demand, d * reach)
            benefit += useful * (d - alpha / 2 * useful)
            bill += price[t] * used
            unsigned_bill += abs(price[t] * used)
            free_welfare += wanted * (d - alpha / 2 * wanted) - price[t] * demand
            by_slot[0, t] += used
            by_slot[1, t] += demand
            by_slot[2, t] += above
            by_slot[3, t] += below
            by_slot[4, t] += abs(margin - alpha * demand) <= nudge[t] + TOLERANCE * d
        by_customer[0, i], by_customer[1, i] = benefit, bill
        by_customer[2, i], by_customer[3, i] = unsigned_bill, free_welfare
