"""The planned load against price and caps, the appliances' schedule, and the search's progress."""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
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
    SLOTS,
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
from app.reports.description import Figure, Report, Reporter
from app.reports.tables import Column, Table, crossed, fields
from app.reports.wording import PERCENT, UnitNames, amount, counted, labels, percent, shortened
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


def describe(spec: ConsumptionPlanSpec, result: ConsumptionPlanResult) -> Report:
    unit, names, jobs = UnitNames(result.units), labels(result.customers, "Customer"), _jobs(spec, result)
    total, bills = np.array(result.total), [customer.bill for customer in result.customers]
    return Report(
        answer=_answer(result, sum(bills), unit),
        figures=[
            Figure("Welfare", result.welfare, unit.money),
            Figure("Bills", sum(bills), unit.money),
            Figure("Energy", total.sum(), unit.energy),
            Figure("Peak load", total.max(), f"{unit.energy} a slot"),
            Figure("Gap to the bound", 100 * result.gap, PERCENT, minor=result.optimal),
            Figure("Bound on welfare", result.upper_bound, unit.money, minor=True),
        ],
        charts=[
            _load_chart(spec, result, unit),
            *([_schedule_chart(jobs, len(total))] if jobs else []),
            *([_search_chart(result, unit)] if result.trace else []),
            *([_scarcity_chart(result, unit)] if any(result.shadow_price) else []),
            by_item("Bill by customer", unit.money, "customers", names, bills),
        ],
        tables=_tables(result, jobs, unit),
        main="consumption",
    )


def _answer(result: ConsumptionPlanResult, bill: float, unit: UnitNames) -> list[str]:
    slots, peak = len(result.total), int(np.argmax(result.total))
    capped = np.count_nonzero(result.shadow_price)
    quality = "The plan is proven to be the best."
    if not result.optimal:
        quality = (
            f"The plan is not proven to be the best, but lies within {percent(result.gap)} of it: "
            f"none has more welfare than {amount(result.upper_bound, unit.money)}."
        )
    return [
        f"The plan uses {amount(sum(result.total), unit.energy)} for a bill of {amount(bill, unit.money)}, "
        f"and leaves a welfare of {amount(result.welfare, unit.money)}.",
        f"It covers {counted(len(result.customers), 'customer')} and {counted(slots, 'slot')}. "
        f"The load peaks at {amount(result.total[peak], unit.energy)} in slot {peak}"
        + (f", and a cap holds it back in {counted(int(capped), 'slot')}." if capped else "."),
        quality + (" It was found by the genetic algorithm." if result.method == "iga" else ""),
    ]


def _jobs(spec: ConsumptionPlanSpec, result: ConsumptionPlanResult) -> list[_Job]:
    jobs = []
    for owner, name in enumerate(labels(spec.customers, "Customer")):
        asked, planned = spec.customers[owner].appliances, result.customers[owner].appliances
        for label, job, run in zip(labels(asked, "Appliance"), asked, planned, strict=True):
            fits = len(result.total) - len(job.energy)
            latest = fits if job.latest_start is None else min(job.latest_start, fits)
            last = run.start + len(job.energy) - 1
            jobs.append(_Job(owner, name, label, run.start, last, job.earliest_start, latest, job.energy))
    return jobs


def _load_chart(spec: ConsumptionPlanSpec, result: ConsumptionPlanResult, unit: UnitNames) -> Chart:
    total, price, appliances = np.array(result.total), np.array(result.price), np.array(result.appliance_load)
    layers = np.array([total - appliances, appliances] if appliances.any() else [total])
    marks = stacked(["Consumption", "Appliances"][: len(layers)], layers, (SKY, GREEN))
    if spec.supply_limit is not None:
        supply = spread(spec.supply_limit, len(total)) / (1 + spec.reserve)
        marks.append(cap_line(supply, total, "Supply less reserve"))
    if spec.bill_limit is not None:
        affordable = spread(spec.bill_limit, len(total)) / np.where(price > 1e-100, price, np.nan)
        marks.append(cap_line(affordable, total, "What the bill limit buys", PINK))
    right = from_zero(unit.price), [Series(price, label="Price (right axis)", colour=RED)]
    return Chart("Load against price and caps", SLOTS, from_zero(f"{unit.energy} a slot"), marks, right=right)


def _schedule_chart(jobs: list[_Job], slots: int) -> Chart:
    shown = [jobs[place] for place in largest([sum(job.energy) for job in jobs], _MOST_JOBS)]
    start, last, earliest, latest = np.array([job[3:7] for job in shown], dtype=np.float64).T
    bottom, top = np.arange(len(shown)) - 0.35, np.arange(len(shown)) + 0.35
    marks = [
        Boxes(earliest - 0.5, latest + last - start + 0.5, bottom, top, True, label="May run", colour=GREY),
        Boxes(start - 0.5, last + 0.5, bottom, top, label="Runs", colour=GREEN),
    ]
    names = [f"{shortened(job.customer, 13)}: {shortened(job.appliance, 13)}" for job in shown]
    note = f"The {len(shown)} largest of {len(jobs):,}." if len(shown) < len(jobs) else ""
    x = Axis("Slot", whole=True, including=[-0.5, slots - 0.5])
    return Chart("When the appliances run", x, Axis(names=names), marks, note)


def _search_chart(result: ConsumptionPlanResult, unit: UnitNames) -> Chart:
    trace = result.trace or []
    marks: list[Mark] = [
        Line(range(1, len(trace) + 1), trace, dotted=True, label="Best plan so far", colour=BLUE),
        Rule("y", result.upper_bound, label="Bound that no plan can pass", colour=INK),
    ]
    x = Axis("Generation, from the first with a feasible plan", whole=True)
    return Chart("The genetic algorithm's progress", x, Axis(f"Welfare ({unit.money})"), marks)


def _scarcity_chart(result: ConsumptionPlanResult, unit: UnitNames) -> Chart:
    marks, note = [Series(result.shadow_price, colour=ORANGE)], "The welfare that one more unit would add."
    return Chart("What a higher cap is worth", SLOTS, from_zero(unit.price), marks, note)


def _appliance_load(jobs: list[_Job], shape: tuple[int, ...]) -> Floats:
    load = np.zeros(shape)
    for job in jobs:
        load[job.owner, job.start : job.last_slot + 1] += job.energy
    return load


def _tables(result: ConsumptionPlanResult, jobs: list[_Job], unit: UnitNames) -> list[Table]:
    names, slots = labels(result.customers, "Customer"), range(len(result.total))
    consumption = np.array([customer.consumption for customer in result.customers])
    appliances = _appliance_load(jobs, consumption.shape)
    by_customer = [
        Column("customer", names),
        Column("energy", (consumption + appliances).sum(axis=1), unit.energy),
        *fields(result.customers, bill=unit.money, welfare=unit.money),
    ]
    by_job = [
        *fields(jobs, customer="", appliance="", start="slot", last_slot=""),
        *fields(jobs, earliest_start="slot", latest_start="slot"),
        Column("energy", [sum(job.energy) for job in jobs], unit.energy),
    ]
    by_slot = [
        Column("slot", slots),
        *fields([result], price=unit.price, total=unit.energy, appliance_load=unit.energy),
        *fields([result], cap=unit.energy, shadow_price=unit.price),
    ]
    by_both = [
        *crossed(customer=names, slot=slots),
        Column("consumption", consumption, unit.energy),
        Column("appliance_load", appliances, unit.energy),
    ]
    tables = [
        Table("customers", "Customers over all slots", by_customer),
        Table("appliances", "Appliances", by_job),
        Table("slots", "Slots over all customers", by_slot),
        Table("consumption", "Consumption by customer and slot", by_both),
    ]
    if trace := result.trace:
        steps = [Column("generation", range(1, len(trace) + 1)), Column("welfare", trace, unit.money)]
        tables.append(Table("trace", "The best welfare after each generation", steps))
    return tables


REPORTER = Reporter(describe)
