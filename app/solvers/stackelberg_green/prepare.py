"""Checks a spec across its fields, and lays it out as cells."""

from operator import attrgetter

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.series import count_slots, spread, stack
from app.schemas.stackelberg_green import GreenSpec
from app.solvers.stackelberg_green.problem import Cells, Problem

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


def prepare(spec: GreenSpec, limits: Limits) -> Problem:
    if spec.pricing == "unrestricted" and spec.renewable_supply is not None:
        detail = say('applies only to "marginal" pricing: remove it, or set /pricing')
        raise SpecError("/renewable_supply", detail)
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
    require_size(customers * slots, limits.cells, longest, say("customers × slots"))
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
    factors = arrays["discomfort"], arrays["weight"]
    return Problem(names, slots, cells, spec.fairness, spec.pricing == "unrestricted", supply, factors)


def _require_ordered(kind: str, least: Floats, most: Floats) -> None:
    least, most = np.broadcast_arrays(least, most)
    if (crossed := least > most).any():
        slot, customer = np.unravel_index(crossed.argmax(), crossed.shape)
        detail = say(
            "is {least:.12g} in slot {slot}, above the max of {most:.12g}",
            least=least[slot, customer],
            slot=slot,
            most=most[slot, customer],
        )
        raise SpecError(f"/customers/{customer}/{kind}/min", detail)
