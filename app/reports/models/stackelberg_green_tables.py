"""The tables of the centre's prices."""

from app.arrays import Floats
from app.language import say
from app.reports.description import Parts
from app.reports.tables import Column, Table, crossed, fields
from app.reports.times import Times, timed
from app.reports.wording import UnitNames, labels, or_numbered
from app.schemas.base import Units
from app.schemas.stackelberg_green import GreenResult


def tables(
    result: GreenResult, prices: dict[str, Floats], energy: dict[str, Floats], costs: dict[str, Floats]
) -> list[Table]:
    unit, names = UnitNames(result.units), labels(result.customers, say("Customer"))
    slots = range(len(result.objective_by_slot))
    by_customer = [
        Column("customer", names),
        Column("mean_renewable_price", prices["renewable"].mean(axis=1), unit.price),
        Column("mean_conventional_price", prices["conventional"].mean(axis=1), unit.price),
        Column("renewable", energy["renewable"].sum(axis=1), unit.energy),
        Column("conventional", energy["conventional"].sum(axis=1), unit.energy),
        *fields(result.customers, bill=unit.money, cost=unit.money),
    ]
    by_slot = [
        Column("slot", slots),
        Column("renewable_cost", costs["renewable"], unit.price),
        Column("conventional_cost", costs["conventional"], unit.price),
        *(Column(kind, taken.sum(axis=0), unit.energy) for kind, taken in energy.items()),
        Column("renewable_shadow_price", result.renewable_shadow_price, unit.price),
        Column("objective", result.objective_by_slot, unit.money),
    ]
    return [
        Table("customers", say("Customers over all slots"), by_customer),
        Table("slots", say("Slots over all customers"), by_slot),
        _prices(names, prices, energy, unit),
    ]


def _prices(names: list[str], prices: dict[str, Floats], energy: dict[str, Floats], unit: UnitNames) -> Table:
    columns = [
        *crossed(customer=names, slot=range(energy["renewable"].shape[1])),
        Column("renewable_price", prices["renewable"], unit.price),
        Column("conventional_price", prices["conventional"], unit.price),
        *(Column(kind, taken, unit.energy) for kind, taken in energy.items()),
    ]
    return Table("prices", say("Prices and energy by customer and slot"), columns)


def prices_alone(result: Parts, times: Times) -> Table:
    kinds = ("renewable", "conventional")
    customers, tables = result.tables("/customers", [*kinds, *(f"{kind}_price" for kind in kinds)])
    names = or_numbered([customer.get("name") for customer in customers], say("Customer"))
    prices = {kind: tables[f"{kind}_price"] for kind in kinds}
    energy = {kind: tables[kind] for kind in kinds}
    table = _prices(names, prices, energy, UnitNames(Units(**result.value("/units"))))
    return timed([table], slot=times.series(energy["renewable"].shape[1]))[0]
