"""The rules that span a spec's fields, and the spec as arrays."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.consumption_plan import Appliance, ConsumptionPlanSpec, PlanCustomer
from app.schemas.errors import SpecError
from app.schemas.series import count_slots, spread, stack
from app.solvers.common.demand import demand_columns, demand_curves
from app.solvers.common.water_filling import most_wanted
from app.solvers.consumption_plan.problem import Jobs, Problem

# A load may pass its cap by this share of it, so that rounding never makes an exact fit infeasible.
_ROUNDING = 1e-11


def prepare(spec: ConsumptionPlanSpec, limits: Limits) -> Problem:
    customers = spec.customers
    columns = demand_columns(customers)
    columns["min"] = [customer.min for customer in customers]
    columns["max"] = [customer.max for customer in customers]
    slots = count_slots(
        spec.slots,
        {
            **spec.package.series("/package"),
            "/supply_limit": spec.supply_limit,
            "/bill_limit": spec.bill_limit,
        },
        {"/customers/{}/" + key: column for key, column in columns.items() if list in map(type, column)},
    )
    at_fault = "/slots" if spec.slots and slots > len(customers) else "/customers"
    require_size(len(customers) * slots, limits.cells, at_fault, say("customers × slots"))
    appliance_names, jobs = _lay_out_appliances(customers, slots, limits)
    _check_search_size(spec, slots, len(appliance_names), limits)

    tables = {key: np.ascontiguousarray(stack(column, slots).T) for key, column in columns.items()}
    least, most = tables.pop("min"), np.fmin(tables.pop("max"), np.inf)
    _check_ranges(least, most)
    willingness, slope = demand_curves(tables)
    price = spec.package.prices(slots)
    supply_limit, bill_limit = (
        spread(limit, slots, np.inf) for limit in (spec.supply_limit, spec.bill_limit)
    )
    supply_cap = supply_limit / (1 + spec.reserve)
    with np.errstate(over="ignore"):
        cap = np.minimum(supply_cap, np.divide(bill_limit, price, np.full(slots, np.inf), where=price > 0))
    room = cap - least.sum(axis=1)
    return Problem(
        spec=spec,
        names=unique_names(customers, "/customers"),
        appliance_names=appliance_names,
        jobs=jobs,
        demand_fields=tables,
        min=least,
        max=most,
        supply_limit=supply_limit,
        bill_limit=bill_limit,
        willingness=willingness,
        slope=slope,
        price=price,
        most=most_wanted(willingness, slope, least, most),
        supply_cap=supply_cap,
        cap=cap,
        room=room,
        appliance_room=room + _ROUNDING * cap,
    )


def _check_ranges(least: Floats, most: Floats) -> None:
    least, most = np.broadcast_arrays(least, most)
    if (crossed := least > most).any():
        customer, slot = np.argwhere(crossed.T)[0]
        detail = say(
            "max is {most} in slot {slot}, below min, which is {least}",
            most=most[slot, customer],
            slot=slot,
            least=least[slot, customer],
        )
        raise SpecError(f"/customers/{customer}/max", detail)


def _check_search_size(spec: ConsumptionPlanSpec, slots: int, appliances: int, limits: Limits) -> None:
    population = spec.iga.population
    if population < 2:
        raise SpecError("/iga/population", say("must be at least 2: the best plan so far, and a child"))
    require_size(spec.iga.generations, 5 * limits.cells, "/iga/generations", say("the number of generations"))
    if appliances:
        size, what = population * (appliances + slots), say("population × (appliances + slots)")
    elif spec.method == "iga":
        size, what = population * len(spec.customers) * slots, say("population × customers × slots")
    else:
        return
    require_size(size, 10 * limits.cells, "/iga/population", what)


def _lay_out_appliances(
    customers: list[PlanCustomer], slots: int, limits: Limits
) -> tuple[list[str | None], Jobs]:
    names: list[str | None] = []
    energy: list[float] = []
    rows = []
    for owner, customer in enumerate(customers):
        if not customer.appliances:
            continue
        pointer = f"/customers/{owner}/appliances"
        names += unique_names(customer.appliances, pointer)
        for index, appliance in enumerate(customer.appliances):
            latest = _latest_start(appliance, slots, f"{pointer}/{index}")
            rows.append((owner, appliance.earliest_start, latest, len(appliance.energy)))
            energy += appliance.energy
    size = sum((latest - earliest + 1) * length for _, earliest, latest, length in rows)
    require_size(size, 5 * limits.cells, "/customers", say("the sum of appliances' starts × their lengths"))
    owners, earliests, latests, lengths = np.array(rows, dtype=np.int64).reshape(-1, 4).T.copy()
    first_use, first_option = (np.append(0, np.cumsum(count)) for count in (lengths, latests - earliests + 1))
    return names, Jobs(
        owners, earliests, latests, np.array(energy, dtype=np.float64), first_use, first_option
    )


def _latest_start(appliance: Appliance, slots: int, pointer: str) -> int:
    length, earliest = len(appliance.energy), appliance.earliest_start
    last_to_fit = slots - length
    if last_to_fit < 0:
        detail = say(
            "runs for {length} slots, but the plan has {slots} (see /slots)", length=length, slots=slots
        )
        raise SpecError(f"{pointer}/energy", detail)
    latest = last_to_fit if appliance.latest_start is None else appliance.latest_start
    for key, start in (("earliest_start", earliest), ("latest_start", latest)):
        if start > last_to_fit:
            detail = say(
                "is {start}, but the appliance runs for {length} of {slots} slots, so it must start by "
                "slot {last} (slots count from 0)",
                start=start,
                length=length,
                slots=slots,
                last=last_to_fit,
            )
            raise SpecError(f"{pointer}/{key}", detail)
    if latest < earliest:
        detail = say(
            "is {latest}, before earliest_start, which is {earliest}", latest=latest, earliest=earliest
        )
        raise SpecError(f"{pointer}/latest_start", detail)
    return latest
