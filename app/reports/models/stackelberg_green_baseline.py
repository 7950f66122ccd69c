"""The centre's objective by its parts, beside that of passing its costs on as prices."""

from operator import attrgetter
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.language import say
from app.reports.description import Breakdown, Item
from app.schemas.series import spread, stack
from app.schemas.stackelberg_green import GreenSpec


class Comparison(NamedTuple):
    """`is_barred` says that at cost the customers would take more renewable energy than there is."""

    money: Breakdown
    renewable_share: float
    is_barred: bool


def against_cost(spec: GreenSpec, prices: list[Floats], energy: list[Floats], unit: str) -> Comparison:
    """`prices` and `energy` are renewable and then conventional, each of shape (customers, slots).

    At prices p, a customer minimises κ·(p_r·r + p_c·c) + A·(r + c − D)² + b·c² over its box. Were r free, c
    would be κ·(p_r − p_c)/2b within its bounds. That gives r within its own, and r gives c.
    """
    slots = energy[0].shape[1]

    def of(name: str) -> Floats:
        return stack(list(map(attrgetter(name), spec.customers)), slots)

    a, b, kappa = of("discomfort") * of("weight"), of("guilt"), 1 + spec.fairness * (len(spec.customers) - 1)
    r_range, c_range = ((of(f"{kind}.min"), of(f"{kind}.max")) for kind in ("renewable", "conventional"))
    full, neutral = r_range[1] + c_range[1], of("neutral_demand")
    costs = spread(spec.renewable_cost, slots), spread(spec.conventional_cost, slots)
    p_r, p_c = (np.clip(cost, 0, spec.price_cap) for cost in costs)
    free = np.clip(kappa * (p_r - p_c) / (2 * b), *c_range)
    r = np.clip(full - free - kappa * p_r / (2 * a), *r_range)
    c = np.clip((2 * a * (full - r) - kappa * p_c) / (2 * (a + b)), *c_range)
    r, c = (np.broadcast_to(taken, energy[0].shape) for taken in (r, c))

    def parts(p_r: Floats, p_c: Floats, r: Floats, c: Floats) -> list[float]:
        discomfort = a * ((r + c - full) ** 2 - (neutral - full) ** 2)
        return [
            float(x.sum()) for x in (p_r * r + p_c * c, -costs[0] * r, -costs[1] * c, -discomfort, -b * c**2)
        ]

    names = [
        say("Customers' bills"),
        say("Cost of renewable energy"),
        say("Cost of conventional energy"),
        say("Customers' comfort"),
        say("Customers' guilt"),
    ]
    items = list(map(Item, names, parts(*prices, *energy), parts(p_r, p_c, r, c)))
    money = Breakdown(say("Objective"), unit, items, (say("These prices"), say("Prices at cost")))
    is_barred = (r.sum(axis=0) > (1 + 1e-9) * spread(spec.renewable_supply, slots, np.inf)).any()
    return Comparison(money, float(r.sum() / ((r + c).sum() or 1.0)), bool(is_barred))
