"""The spec as arrays, and the rules that span its fields."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.base import Limits, mention, require_size, unique_names
from app.schemas.consumption_plan import Appliance, ConsumptionPlanSpec, IgaSettings, PlanCustomer
from app.schemas.errors import SpecError
from app.schemas.series import count_slots, spread, stack
from app.solvers.common.demand import demand_columns, demand_curves
from app.solvers.common.water_filling import most_wanted

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A load may pass its cap by this share of it, so that rounding never makes an exact fit infeasible.
ROUNDING = 1e-11


class Jobs(NamedTuple):
    """All customers' appliances, in the order of the spec.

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

    names: list[str | None]
    demand_fields: dict[str, Floats]
    willingness: Floats
    slope: Floats
    min: Floats
    max: Floats
    appliance_names: list[str | None]
    jobs: Jobs
    price: Floats
    supply_limit: Floats
    reserve: float
    bill_limit: Floats
    method: Literal["auto", "exact", "iga"]
    iga: IgaSettings
    seed: int

    @property
    def slots(self) -> int:
        return len(self.price)

    @cached_property
    def most(self) -> Floats:
        return most_wanted(self.willingness, self.slope, self.min, self.max)

    @cached_property
    def supply_cap(self) -> Floats:
        return self.supply_limit / (1 + self.reserve)

    @cached_property
    def cap(self) -> Floats:
        """The largest total that both limits allow. A bill limit binds only at a positive price."""
        with np.errstate(over="ignore"):
            billable = np.divide(
                self.bill_limit, self.price, np.full(self.slots, np.inf), where=self.price > 0
            )
        cap: Floats = np.minimum(self.supply_cap, billable)
        return cap

    @cached_property
    def room(self) -> Floats:
        """What each slot's cap leaves once every customer has its minimum."""
        room: Floats = self.cap - self.min.sum(axis=1)
        return room

    @cached_property
    def appliance_room(self) -> Floats:
        """The most appliance load that counts as fitting."""
        return self.room + ROUNDING * self.cap

    def benefit(self, consumption: Floats) -> Floats:
        useful = np.minimum(consumption, self.willingness / self.slope)
        return useful * (self.willingness - self.slope / 2 * useful)

    def mention_appliance(self, job: int) -> str:
        owner = self.jobs.owner[job]
        first = int(np.searchsorted(self.jobs.owner, owner))
        return mention(self.appliance_names[first:], job - first, f"/customers/{owner}/appliances")


def prepare(spec: ConsumptionPlanSpec, limits: Limits) -> Problem:
    customers = spec.customers
    columns = demand_columns(customers)
    columns["min"] = [customer.min for customer in customers]
    columns["max"] = [customer.max for customer in customers]
    caps = {"/supply_limit": spec.supply_limit, "/bill_limit": spec.bill_limit}
    slots = count_slots(
        spec.slots,
        {**spec.package.series("/package"), **caps},
        {"/customers/{}/" + key: column for key, column in columns.items()},
    )
    at_fault = "/slots" if spec.slots and slots > len(customers) else "/customers"
    require_size(len(customers) * slots, limits.cells, at_fault, "customers × slots")
    appliance_names, jobs = _lay_out_appliances(customers, slots, limits)
    _check_search_size(spec, slots, len(appliance_names), limits)

    tables = {key: np.ascontiguousarray(stack(column, slots).T) for key, column in columns.items()}
    willingness, slope = demand_curves(tables)
    least, most = tables.pop("min"), np.fmin(tables.pop("max"), np.inf)
    _check_ranges(least, most)
    return Problem(
        names=unique_names(customers, "/customers"),
        demand_fields=tables,
        willingness=willingness,
        slope=slope,
        min=least,
        max=most,
        appliance_names=appliance_names,
        jobs=jobs,
        price=spec.package.prices(slots),
        supply_limit=spread(spec.supply_limit, slots, absent=np.inf),
        reserve=spec.reserve,
        bill_limit=spread(spec.bill_limit, slots, absent=np.inf),
        method=spec.method,
        iga=spec.iga,
        seed=spec.seed,
    )


def _check_ranges(least: Floats, most: Floats) -> None:
    least, most = np.broadcast_arrays(least, most)
    if (crossed := least > most).any():
        customer, slot = np.argwhere(crossed.T)[0]
        raise SpecError(
            f"/customers/{customer}/max",
            f"max is {most[slot, customer]:g} in slot {slot}, below min, which is {least[slot, customer]:g}",
        )


def _check_search_size(spec: ConsumptionPlanSpec, slots: int, appliances: int, limits: Limits) -> None:
    population = spec.iga.population
    if population < 2:
        raise SpecError("/iga/population", "must be at least 2: the best plan so far, and a child")
    require_size(spec.iga.generations, 5 * limits.cells, "/iga/generations", "the number of generations")
    if appliances:
        size, what = population * (appliances + slots), "population × (appliances + slots)"
    elif spec.method == "iga":
        size, what = population * len(spec.customers) * slots, "population × customers × slots"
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
    require_size(size, 5 * limits.cells, "/customers", "the sum of appliances' starts × their lengths")
    owners, earliests, latests, lengths = np.array(rows, dtype=np.int64).reshape(-1, 4).T.copy()
    first_use, first_option = (np.append(0, np.cumsum(count)) for count in (lengths, latests - earliests + 1))
    return names, Jobs(
        owners, earliests, latests, np.array(energy, dtype=np.float64), first_use, first_option
    )


def _latest_start(appliance: Appliance, slots: int, pointer: str) -> int:
    length, earliest = len(appliance.energy), appliance.earliest_start
    last_to_fit = slots - length
    if last_to_fit < 0:
        raise SpecError(
            f"{pointer}/energy", f"runs for {length} slots, but the plan has {slots} (see /slots)"
        )
    latest = last_to_fit if appliance.latest_start is None else appliance.latest_start
    for key, start in (("earliest_start", earliest), ("latest_start", latest)):
        if start > last_to_fit:
            raise SpecError(
                f"{pointer}/{key}",
                f"is {start}, but the appliance runs for {length} of {slots} slots, so it must start by "
                f"slot {last_to_fit} (slots count from 0)",
            )
    if latest < earliest:
        raise SpecError(f"{pointer}/latest_start", f"is {latest}, before earliest_start, which is {earliest}")
    return latest
