"""The charts and tables of a consumption plan."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.language import say
from app.reports.bars import by_item
from app.reports.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PINK,
    RED,
    SKY,
    Axis,
    Boxes,
    Chart,
    Line,
    Mark,
    Rule,
    Series,
    cap_line,
    from_zero,
    largest,
    stacked,
)
from app.reports.description import Parts
from app.reports.tables import Column, Table, crossed, fields
from app.reports.times import Slots, Times, timed
from app.reports.wording import (
    UnitNames,
    labels,
    or_numbered,
    shortened,
)
from app.schemas.base import Units
from app.schemas.consumption_plan import ConsumptionPlanResult, ConsumptionPlanSpec
from app.schemas.series import spread

_MOST_JOBS = 20


class _Job(NamedTuple):
    owner: int
    customer: str
    appliance: str
    start: int
    last_slot: int
    earliest_start: int
    latest_start: int
    energy: list[float]


def jobs_of(spec: ConsumptionPlanSpec, result: ConsumptionPlanResult) -> list[_Job]:
    jobs = []
    for owner, name in enumerate(labels(spec.customers, say("Customer"))):
        asked, planned = spec.customers[owner].appliances, result.customers[owner].appliances
        for appliance, job, run in zip(labels(asked, say("Appliance")), asked, planned, strict=True):
            fits = len(result.total) - len(job.energy)
            latest = fits if job.latest_start is None else min(job.latest_start, fits)
            last = run.start + len(job.energy) - 1
            jobs.append(_Job(owner, name, appliance, run.start, last, job.earliest_start, latest, job.energy))
    return jobs


def charts(
    spec: ConsumptionPlanSpec, result: ConsumptionPlanResult, jobs: list[_Job], usual: Floats, x: Axis
) -> list[Chart]:
    unit, names = UnitNames(result.units), labels(result.customers, say("Customer"))
    return [
        _load_chart(spec, result, usual, x, unit),
        *([_schedule_chart(jobs, len(usual), x)] if jobs else []),
        *([_search_chart(result, unit)] if result.trace else []),
        *([_scarcity_chart(result, x, unit)] if any(result.shadow_price) else []),
        by_item(
            say("Bill by customer"),
            unit.money,
            say("customers"),
            names,
            [one.bill for one in result.customers],
        ),
    ]


def _load_chart(
    spec: ConsumptionPlanSpec, result: ConsumptionPlanResult, usual: Floats, x: Axis, unit: UnitNames
) -> Chart:
    total, price, appliances = np.array(result.total), np.array(result.price), np.array(result.appliance_load)
    layers = np.array([total - appliances, appliances] if appliances.any() else [total])
    marks = stacked([say("Consumption"), say("Appliances")][: len(layers)], layers, (SKY, GREEN))
    marks.append(Series(usual, label=say("As usual"), colour=GREY))
    if spec.supply_limit is not None:
        supply = spread(spec.supply_limit, len(total)) / (1 + spec.reserve)
        marks.append(cap_line(supply, total, say("Supply less reserve")))
    if spec.bill_limit is not None:
        affordable = spread(spec.bill_limit, len(total)) / np.where(price > 1e-100, price, np.nan)
        marks.append(cap_line(affordable, total, say("What the bill limit buys"), PINK))
    right = from_zero(unit.price), [Series(price, label=say("Price (right axis)"), colour=RED)]
    return Chart(
        say("Load against price and caps"),
        x,
        from_zero(say("{unit} in each slot", unit=unit.energy)),
        marks,
        right=right,
    )


def _schedule_chart(jobs: list[_Job], slots: int, x: Axis) -> Chart:
    shown = [jobs[place] for place in largest([sum(job.energy) for job in jobs], _MOST_JOBS)]
    start, last, earliest, latest = np.array([job[3:7] for job in shown], dtype=np.float64).T
    bottom, top = np.arange(len(shown)) - 0.35, np.arange(len(shown)) + 0.35
    marks = [
        Boxes(
            earliest - 0.5, latest + last - start + 0.5, bottom, top, True, label=say("May run"), colour=GREY
        ),
        Boxes(start - 0.5, last + 0.5, bottom, top, label=say("Switched on"), colour=GREEN),
    ]
    names = [f"{shortened(job.customer, 13)}: {shortened(job.appliance, 13)}" for job in shown]
    note = (
        say("The {shown} largest of {count:,}.", shown=len(shown), count=len(jobs))
        if len(shown) < len(jobs)
        else ""
    )
    x = replace(x, including=[-0.5, slots - 0.5])
    return Chart(say("When the appliances run"), x, Axis(names=names), marks, note)


def _search_chart(result: ConsumptionPlanResult, unit: UnitNames) -> Chart:
    trace = result.trace or []
    marks: list[Mark] = [
        Line(range(1, len(trace) + 1), trace, dotted=True, label=say("Best plan so far"), colour=BLUE),
        Rule("y", result.upper_bound, label=say("Bound that no plan can pass"), colour=INK),
    ]
    x = Axis(say("Generation, from the first with a feasible plan"), whole=True)
    return Chart(
        say("The genetic algorithm's progress"), x, Axis(say("Welfare ({unit})", unit=unit.money)), marks
    )


def _scarcity_chart(result: ConsumptionPlanResult, x: Axis, unit: UnitNames) -> Chart:
    marks, note = (
        [Series(result.shadow_price, colour=ORANGE)],
        say("The welfare that one more unit would add."),
    )
    return Chart(say("What a higher cap is worth"), x, from_zero(unit.price), marks, note)


def _appliance_load(jobs: list[_Job], shape: tuple[int, ...]) -> Floats:
    load = np.zeros(shape)
    for job in jobs:
        load[job.owner, job.start : job.last_slot + 1] += job.energy
    return load


def tables(result: ConsumptionPlanResult, jobs: list[_Job], when: Slots, unit: UnitNames) -> list[Table]:
    names, slots = labels(result.customers, say("Customer")), range(len(result.total))
    consumption = np.array([customer.consumption for customer in result.customers])
    appliances = _appliance_load(jobs, consumption.shape)
    by_customer = [
        Column("customer", names),
        Column("energy", (consumption + appliances).sum(axis=1), unit.energy),
        *fields(result.customers, bill=unit.money, welfare=unit.money),
    ]
    by_job = [
        *fields(jobs, customer="", appliance="", start=say("slot"), last_slot=""),
        *fields(jobs, earliest_start=say("slot"), latest_start=say("slot")),
        Column("energy", [sum(job.energy) for job in jobs], unit.energy),
    ]
    if when.per_day:
        by_job += [
            Column("start_time", [when.name(job.start) for job in jobs], stands_for="start"),
            Column(
                "last_slot_time",
                [when.name(job.last_slot) for job in jobs],
                title=say("last slot starts"),
                stands_for="last_slot",
            ),
            Column(
                "earliest_time", [when.name(job.earliest_start) for job in jobs], stands_for="earliest_start"
            ),
            Column("latest_time", [when.name(job.latest_start) for job in jobs], stands_for="latest_start"),
        ]
    by_slot = [
        Column("slot", slots),
        *fields([result], price=unit.price, total=unit.energy, appliance_load=unit.energy),
        *fields([result], cap=unit.energy, shadow_price=unit.price),
    ]
    found = [
        Table("customers", say("Customers over all slots"), by_customer),
        Table("appliances", say("Appliances"), by_job),
        Table("slots", say("Slots over all customers"), by_slot),
        _consumption(names, consumption, appliances, unit),
    ]
    if trace := result.trace:
        steps = [Column("generation", range(1, len(trace) + 1)), Column("welfare", trace, unit.money)]
        found.append(Table("trace", say("The best welfare after each generation"), steps))
    return timed(found, slot=when)


def _consumption(names: list[str], consumption: Floats, appliances: Floats, unit: UnitNames) -> Table:
    columns = [
        *crossed(customer=names, slot=range(consumption.shape[1])),
        Column("consumption", consumption, unit.energy),
        Column("appliance_load", appliances, unit.energy),
    ]
    return Table("consumption", say("Consumption by customer and slot"), columns)


def consumption_alone(result: Parts, times: Times) -> Table | None:
    """None where there are appliances, whose loads only the spec has."""
    if any(result.value("/appliance_load")):
        return None
    customers, tables = result.tables("/customers", ["consumption"])
    names = or_numbered([customer.get("name") for customer in customers], say("Customer"))
    used = tables["consumption"]
    table = _consumption(names, used, np.zeros_like(used), UnitNames(Units(**result.value("/units"))))
    return timed([table], slot=times.series(used.shape[1]))[0]
