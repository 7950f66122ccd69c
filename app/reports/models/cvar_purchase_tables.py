"""The tables of a purchase plan."""

from app.language import say
from app.reports.history import membership
from app.reports.models.cvar_purchase_plan import Plan
from app.reports.tables import Column, Table, crossed, fields, slots_by_contract
from app.reports.times import timed
from app.reports.wording import labels


def tables(plan: Plan) -> list[Table]:
    total = Column("contracted", plan.result.contracted, plan.unit.energy)
    names = [contract.name for contract in plan.result.contracts]
    by_contract = slots_by_contract(crossed(**plan.day.key), names, plan.volume, total)
    found = [*_plan_tables(plan), *_scenario_tables(plan), *by_contract]
    return timed(
        found, slot=plan.day.slots, **({"day": plan.days} if plan.groups else {"scenario": plan.scenarios})
    )


def _plan_tables(plan: Plan) -> list[Table]:
    result, unit, slots = plan.result, plan.unit, plan.day.key
    totals = [
        Column("contract", plan.contracts),
        Column("volume_a_day", plan.volume.sum(axis=1), unit.energy),
        Column("cost_of_all_days", plan.spec.days * (plan.volume * plan.price).sum(axis=1), unit.money),
    ]
    by_slot = [
        *crossed(**slots),
        *fields([result], contracted=unit.energy, extra=unit.energy),
        Column("mean_surplus_bought", plan.surplus, unit.energy),
        *fields([plan], lowest_use=unit.energy, mean_use=unit.energy, highest_use=unit.energy),
    ]
    by_contract = [
        *crossed(contract=plan.contracts, **slots),
        *fields([plan], volume=unit.energy, price=unit.price),
    ]
    by_tier = [
        *crossed(type=labels(result.menu, say("Type")), **slots),
        *fields(result.menu, quantity=unit.energy, payment=unit.money, unit_incentive=unit.price),
    ]
    return [
        Table("totals", say("Contracts"), totals),
        Table("contracts", say("Contract volumes by slot"), by_contract),
        Table("slots", say("The day by slot"), by_slot),
        Table("menu", say("The menu for one customer, with payments for all days"), by_tier),
    ]


def _scenario_tables(plan: Plan) -> list[Table]:
    scenarios, unit = plan.result.scenarios, plan.unit
    places = range(len(scenarios))
    outcomes = [
        Column("scenario", places),
        *fields(scenarios, probability="", profit=unit.money, penalty=unit.money),
    ]
    by_slot = [
        *crossed(scenario=places, **plan.day.key),
        *fields(scenarios, surplus_bought=unit.energy, deviation=unit.energy),
    ]
    return [
        Table("scenarios", say("Scenarios"), outcomes),
        Table("settlement", say("Settlement by scenario and slot"), by_slot),
        *([membership(plan.groups)] if plan.groups else []),
    ]
