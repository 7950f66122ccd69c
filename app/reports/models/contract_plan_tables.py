"""A contract plan's tables."""

import numpy as np

from app.language import say
from app.reports.desk import charge_labels, clock_columns
from app.reports.tables import Column, Table, slots_by_contract
from app.reports.wording import PERCENT, UnitNames
from app.schemas.contract_plan import ContractPlanResult, ContractPlanSpec
from app.solvers.desk.calendar import days_from, iso


class Plan:
    """The spec and the result, with arrays that have a row for each product."""

    def __init__(self, spec: ContractPlanSpec, result: ContractPlanResult) -> None:
        self.spec, self.result, self.unit = spec, result, UnitNames(result.units)
        self.dates, self.slots = iso(days_from(spec.first_day, spec.days)), len(result.mean_day.load)
        self.names = [
            one.name or say("Product #{place}", place=place) for place, one in enumerate(result.products)
        ]
        self.volume = np.reshape([one.volume for one in result.products], (-1, self.slots))
        self.days = np.array([one.days for one in result.products])
        self.charges = [charge for charge in result.rules.charges if charge.position == "contracted"]


def tables(plan: Plan) -> list[Table]:
    names = [product.name for product in plan.result.products]
    total = Column(
        "mean_day_total",
        plan.days @ plan.volume / plan.spec.days,
        plan.unit.energy,
        say("all, on the mean day"),
    )
    return [
        _products(plan),
        _charges(plan),
        _prospects(plan),
        _trades(plan),
        *_coverage(plan),
        *_exported(plan),
        *slots_by_contract(clock_columns(plan.slots), names, plan.volume, total),
    ]


def _products(plan: Plan) -> Table:
    trades, unit, new = plan.result.products, plan.unit, plan.result.contracts[len(plan.spec.held) :]
    columns = [
        Column("product", plan.names, title=say("product")),
        Column("from", [one.first_day and str(one.first_day) for one in new], title=say("from")),
        Column("to", [one.last_day and str(one.last_day) for one in new], title=say("to")),
        Column("days", plan.days, title=say("days")),
        Column("energy", [one.energy for one in trades], unit.energy, say("net energy")),
        Column("amount", [one.amount for one in trades], unit.money, say("amount")),
    ]
    return Table("products", say("What to trade"), columns)


def _charges(plan: Plan) -> Table:
    charges, money = plan.result.charges, plan.unit.money
    columns = [
        Column("charge", charge_labels(plan.charges), title=say("charge")),
        Column("unchanged", [one.unchanged for one in charges], money, say("with no trade")),
        Column("expected", [one.expected for one in charges], money, say("under the plan")),
        Column(
            "probability", [100 * one.probability for one in charges], PERCENT, say("chance of paying any")
        ),
    ]
    return Table("charges", say("Expected charges"), columns)


def _prospects(plan: Plan) -> Table:
    both, money = (plan.result, plan.result.unchanged), plan.unit.money
    columns = [
        Column("plan", [say("The plan"), say("No trade")], title=say("choice")),
        Column("expected_profit", [one.expected_profit for one in both], money, say("expected profit")),
        Column("tail_profit", [one.tail_profit for one in both], money, say("profit in the worst cases")),
        Column("objective", [one.objective for one in both], money, say("risk-weighted objective")),
    ]
    return Table("profit", say("The plan beside no trade"), columns)


def _trades(plan: Plan) -> Table:
    new = plan.result.contracts[len(plan.spec.held) :]
    columns = [
        Column("product", np.array(plan.names, dtype=object).repeat(plan.slots), title=say("product")),
        *clock_columns(plan.slots, len(new)),
        Column("volume", plan.volume, plan.unit.energy, say("volume on each day")),
        Column("price", [one.price for one in new], plan.unit.price, say("price")),
    ]
    return Table("trades", say("The volumes, slot by slot"), columns)


def _coverage(plan: Plan) -> list[Table]:
    coverage, day, energy = plan.result.coverage, plan.result.mean_day, plan.unit.energy
    by_day, by_block = (
        Column("coverage", 100 * np.array(shares, dtype=np.float64), PERCENT, say("share of the load"))
        for shares in (coverage.by_day, coverage.by_block)
    )
    mean_day = [
        *clock_columns(plan.slots),
        Column("load", day.load, energy, say("expected load")),
        Column("held", day.held, energy, say("held")),
        Column("contracted", day.contracted, energy, say("held and new")),
    ]
    return [
        Table(
            "coverage_by_block",
            say("Coverage by time of day"),
            [*clock_columns(len(coverage.by_block)), by_block],
        ),
        Table(
            "coverage_by_day",
            say("Coverage by day"),
            [Column("date", plan.dates, title=say("date")), by_day],
            on_page=False,
        ),
        Table("mean_day", say("The mean day"), mean_day, on_page=False),
    ]


def _exported(plan: Plan) -> list[Table]:
    scenarios, unit, held = plan.result.scenarios, plan.unit, plan.result.contracts[: len(plan.spec.held)]
    outcomes = [
        Column("first_row", [one.first_row for one in scenarios], title=say("first row of the history")),
        Column("load_level", [one.load_level for one in scenarios], title=say("level of load")),
        Column("price_level", [one.price_level for one in scenarios], title=say("level of price")),
        Column("probability", [100 * one.probability for one in scenarios], PERCENT, say("probability")),
        Column("profit", [one.profit for one in scenarios], unit.money, say("under the plan")),
        Column(
            "unchanged_profit", [one.unchanged_profit for one in scenarios], unit.money, say("with no trade")
        ),
    ]
    # A contract that is alike on every day has one day's rows, without a date.
    names, dates, volumes, prices = [], [], [np.zeros(0)], [np.zeros(0)]
    for place, contract in enumerate(held):
        volume, price = np.broadcast_arrays(contract.volume, contract.price)
        own: list[str | None] = [None] if volume.ndim == 1 else list(plan.dates)
        names += [contract.name or say("Contract #{place}", place=place)] * len(own)
        dates += own
        volumes.append(volume.ravel())
        prices.append(price.ravel())
    contracts = [
        Column("contract", np.array(names, dtype=object).repeat(plan.slots), title=say("contract")),
        Column("date", np.array(dates, dtype=object).repeat(plan.slots), title=say("date")),
        *clock_columns(plan.slots, len(names)),
        Column("volume", np.concatenate(volumes), unit.energy, say("volume")),
        Column("price", np.concatenate(prices), unit.price, say("price")),
    ]
    return [
        Table("held", say("Held contracts"), contracts, on_page=False),
        Table("scenarios", say("Scenarios"), outcomes, on_page=False),
    ]
