"""The centre's two prices and the energy mix that they bring about."""

import numpy as np

from app.arrays import Floats
from app.reports.bars import bar_chart, by_item
from app.reports.charts import (
    GREEN,
    GREY,
    ORANGE,
    SLOTS,
    Axis,
    Band,
    Chart,
    Mark,
    Series,
    cap_line,
    from_zero,
    stacked,
)
from app.reports.description import Figure, Report, Reporter
from app.reports.tables import Column, Table, crossed, fields
from app.reports.wording import PERCENT, UnitNames, amount, counted, labels, percent, span
from app.schemas.series import spread
from app.schemas.stackelberg_green import GreenResult, GreenSpec

_KINDS = {"renewable": GREEN, "conventional": ORANGE}


def describe(spec: GreenSpec, result: GreenResult) -> Report:
    unit, customers = UnitNames(result.units), result.customers
    names, slots = labels(customers, "Customer"), len(result.objective_by_slot)
    # Shape (customers, slots).
    prices = {kind: np.array([getattr(one, f"{kind}_price") for one in customers]) for kind in _KINDS}
    energy = {kind: np.array([getattr(one, kind) for one in customers]) for kind in _KINDS}
    costs = {kind: spread(getattr(spec, f"{kind}_cost"), slots) for kind in _KINDS}
    total, bills = sum(taken.sum() for taken in energy.values()), [one.bill for one in customers]
    ranges = {kind: span(price.min(), price.max(), unit.price) for kind, price in prices.items()}
    if slots > 1:
        charts = [
            _price_chart(prices, unit),
            _mix_chart(spec, energy, unit),
            _cost_chart(costs, result, unit),
        ]
    else:
        charts = [
            _one_slot_chart("Prices", unit.price, names, prices),
            _one_slot_chart("Energy mix", unit.energy, names, energy),
        ]
    return Report(
        answer=[
            f"Charge {ranges['renewable']} for renewable energy and {ranges['conventional']} "
            "for conventional energy.",
            f"At these prices {amount(total, unit.energy)} is taken by {counted(len(names), 'customer')} "
            f"over {counted(slots, 'slot')}, and {percent(result.renewable_share)} of it is renewable.",
            f"The centre's cash margin is {amount(result.cash_margin, unit.money)}. With the customers' "
            f"discomfort and guilt counted in, its objective is {amount(result.objective, unit.money)}.",
        ],
        figures=[
            Figure("Objective", result.objective, unit.money),
            Figure("Cash margin", result.cash_margin, unit.money),
            Figure("Customers' bills", sum(bills), unit.money),
            Figure("Energy taken", total, unit.energy),
            Figure("Renewable share", 100 * result.renewable_share, PERCENT),
        ],
        charts=[
            *charts,
            by_item("Bill by customer", unit.money, "customers", names, bills),
        ],
        tables=_tables(result, prices, energy, costs),
        main="prices",
    )


def _one_slot_chart(title: str, unit: str, names: list[str], values: dict[str, Floats]) -> Chart:
    groups = {kind.capitalize(): values[kind][:, 0] for kind in _KINDS}
    return bar_chart(f"{title} by customer", unit, names, groups, colours=list(_KINDS.values()))


def _price_chart(prices: dict[str, Floats], unit: UnitNames) -> Chart:
    marks: list[Mark] = []
    for kind, colour in _KINDS.items():
        marks.append(Band(prices[kind].min(axis=0), prices[kind].max(axis=0), colour=colour))
        marks.append(Series(prices[kind].mean(axis=0), label=kind.capitalize(), colour=colour))
    note = "Lines are the mean over customers; the shading runs from the lowest price to the highest."
    return Chart("Prices through the day", SLOTS, Axis(unit.price), marks, note)


def _mix_chart(spec: GreenSpec, energy: dict[str, Floats], unit: UnitNames) -> Chart:
    totals = np.array([taken.sum(axis=0) for taken in energy.values()])
    marks = stacked([kind.capitalize() for kind in _KINDS], totals, list(_KINDS.values()))
    if spec.renewable_supply is not None:
        supply = spread(spec.renewable_supply, totals.shape[1])
        marks.append(cap_line(supply, totals.sum(axis=0), "Renewable supply"))
    return Chart("Energy mix of all customers", SLOTS, from_zero(f"{unit.energy} a slot"), marks)


def _cost_chart(costs: dict[str, Floats], result: GreenResult, unit: UnitNames) -> Chart:
    marks = [Series(costs[kind], label=kind.capitalize(), colour=colour) for kind, colour in _KINDS.items()]
    if any(result.renewable_shadow_price):
        marks.append(
            Series(result.renewable_shadow_price, True, label="Worth of more renewables", colour=GREY)
        )
    return Chart("What the centre pays for energy", SLOTS, from_zero(unit.price), marks)


def _tables(
    result: GreenResult, prices: dict[str, Floats], energy: dict[str, Floats], costs: dict[str, Floats]
) -> list[Table]:
    unit, names = UnitNames(result.units), labels(result.customers, "Customer")
    slots = range(len(result.objective_by_slot))
    by_customer = [
        Column("customer", names),
        *(Column(f"mean_{kind}_price", prices[kind].mean(axis=1), unit.price) for kind in _KINDS),
        *(Column(kind, energy[kind].sum(axis=1), unit.energy) for kind in _KINDS),
        *fields(result.customers, bill=unit.money, cost=unit.money),
    ]
    by_slot = [
        Column("slot", slots),
        *(Column(f"{kind}_cost", costs[kind], unit.price) for kind in _KINDS),
        *(Column(kind, energy[kind].sum(axis=0), unit.energy) for kind in _KINDS),
        Column("renewable_shadow_price", result.renewable_shadow_price, unit.price),
        Column("objective", result.objective_by_slot, unit.money),
    ]
    by_both = [
        *crossed(customer=names, slot=slots),
        *(Column(f"{kind}_price", prices[kind], unit.price) for kind in _KINDS),
        *(Column(kind, energy[kind], unit.energy) for kind in _KINDS),
    ]
    return [
        Table("customers", "Customers over all slots", by_customer),
        Table("slots", "Slots over all customers", by_slot),
        Table("prices", "Prices and energy by customer and slot", by_both),
    ]


REPORTER = Reporter(describe)
