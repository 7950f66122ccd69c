"""The tables of a statement."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.reports.desk import CENTS, charge_labels, date_and_clock_columns, rule_figures_table, rules_table
from app.reports.tables import Column, Table, slots_by_contract
from app.reports.wording import UnitNames
from app.schemas.settlement import SettlementResult, SettlementSpec
from app.solvers.desk.contracts import delivers
from app.solvers.desk.figures import per_unit
from app.solvers.settlement.problem import PARTS, Problem
from app.solvers.settlement.warn import differs


def line_names(result: SettlementResult) -> list[str]:
    return [say("Contracts"), say("Day-ahead"), say("Real time"), *charge_labels(result.rules.charges)]


def lines_of(result: SettlementResult) -> list[float]:
    parts = result.contracts, result.day_ahead, result.real_time
    return [*(part.amount for part in parts), *(charge.amount for charge in result.charges)]


def differences_of(result: SettlementResult) -> Floats:
    """NaN for a day that the exchange's statement lacks."""
    return np.array([day.difference for day in result.days], dtype=np.float64)


def tables(spec: SettlementSpec, problem: Problem, result: SettlementResult, unit: UnitNames) -> list[Table]:
    return [
        _lines(result, unit),
        _differences(problem, result, unit),
        _cells(result, unit),
        _days(result, unit),
        _contracts(result, unit),
        rules_table(spec.rules),
        _day_charges(result, unit),
        _slots(problem, result, unit),
        rule_figures_table(result.rules),
        *_slots_by_contract(problem, result, unit),
    ]


def _lines(result: SettlementResult, unit: UnitNames) -> Table:
    amounts = [*lines_of(result), result.total]
    energies = [
        *(getattr(result, part).energy for part in PARTS),
        *[None] * len(result.charges),
        result.energy,
    ]
    shares = [None if result.unit_cost is None else amount / result.energy for amount in amounts]
    columns = [
        Column("line", [*line_names(result), say("Total")], title=say("line")),
        Column("energy", energies, unit.energy, say("energy")),
        Column("amount", amounts, unit.money, say("amount"), CENTS),
        Column("per_unit_of_load", shares, unit.price, say("for a unit of load")),
    ]
    return Table("statement", say("Statement"), columns)


def _differences(problem: Problem, result: SettlementResult, unit: UnitNames) -> Table:
    differences = differences_of(result)
    rows = sorted(np.flatnonzero(differs(differences)).tolist(), key=lambda row: -abs(differences[row]))
    columns = [
        Column("date", [str(result.days[row].date) for row in rows], title=say("date")),
        Column("amount", [result.days[row].amount for row in rows], unit.money, say("our amount"), CENTS),
        Column("statement", problem.statement[rows], unit.money, say("the exchange's"), CENTS),
        Column("difference", differences[rows], unit.money, say("difference"), CENTS),
    ]
    return Table("differences", say("Days to query, the widest gap first"), columns)


def _cells(result: SettlementResult, unit: UnitNames) -> Table:
    named = zip(charge_labels(result.rules.charges), result.charges, strict=True)
    rows = sorted(
        ((name, cell) for name, charge in named for cell in charge.cells), key=lambda r: -r[1].amount
    )
    times = {
        "first_day": say("first day"),
        "last_day": say("last day"),
        "start": say("starts"),
        "end": say("ends"),
    }
    figures = {
        "load": (unit.energy, say("energy used")),
        "position": (unit.energy, say("declared or contracted")),
        "energy": (unit.energy, say("charged")),
        "price": (unit.price, say("price")),
        "amount": (unit.money, say("amount")),
    }
    columns = [
        Column("charge", [name for name, _ in rows], title=say("charge")),
        *(
            Column(key, [str(getattr(cell, key)) for _, cell in rows], title=text)
            for key, text in times.items()
        ),
        *(
            Column(key, [getattr(cell, key) for _, cell in rows], *heading)
            for key, heading in figures.items()
        ),
    ]
    return Table("charged_cells", say("Hours that incurred charges, the dearest first"), columns)


def _days(result: SettlementResult, unit: UnitNames) -> Table:
    def line(name: str, title: str) -> Column:
        return Column(name, [getattr(day, name) for day in result.days], unit.money, title, CENTS)

    columns = [
        Column("date", [str(day.date) for day in result.days], title=say("date")),
        Column("energy", [day.energy for day in result.days], unit.energy, say("energy used")),
        line("contracts", say("contracts")),
        line("day_ahead", say("day-ahead")),
        line("real_time", say("real time")),
        Column("charges", [sum(day.charges) for day in result.days], unit.money, say("charges"), CENTS),
        line("amount", say("amount")),
        line("margin", say("margin")),
        line("difference", say("less the exchange's")),
    ]
    return Table("days", say("Day by day"), columns)


def _contracts(result: SettlementResult, unit: UnitNames) -> Table:
    held = result.by_contract
    names = [contract.name or say("Contract #{place}", place=place) for place, contract in enumerate(held)]
    energy, amount = np.array([c.energy for c in held]), np.array([c.amount for c in held])
    columns = [
        Column("contract", names, title=say("contract")),
        Column("energy", energy, unit.energy, say("energy")),
        Column("amount", amount, unit.money, say("amount"), CENTS),
        Column("mean_price", per_unit(amount, energy, np.abs(energy)), unit.price, say("mean price")),
    ]
    return Table("contracts", say("Contracts"), columns)


def _day_charges(result: SettlementResult, unit: UnitNames) -> Table:
    names = charge_labels(result.rules.charges)
    columns = [
        Column("date", [str(day.date) for day in result.days for _ in names]),
        Column("charge", names * len(result.days)),
        Column("amount", [day.charges for day in result.days], unit.money),
    ]
    return Table("day_charges", say("Charges by day"), columns, on_page=False)


def _slots(problem: Problem, result: SettlementResult, unit: UnitNames) -> Table:
    energy = {part: np.array(getattr(result.by_slot, part)) for part in PARTS}
    price = {"day_ahead": problem.prices.day_ahead, "real_time": problem.prices.real_time}
    columns = [
        *date_and_clock_columns([day.date for day in result.days], problem.load.shape[1]),
        Column("load", problem.load, unit.energy),
        Column("declared", problem.declared, unit.energy),
        *(Column(f"{part}_energy", energy[part], unit.energy) for part in PARTS),
        *(Column(f"{part}_price", price[part], unit.price) for part in price),
        *(Column(f"{part}_amount", energy[part] * price[part], unit.money) for part in price),
    ]
    return Table("slots", say("Slot by slot"), columns, on_page=False)


def _slots_by_contract(problem: Problem, result: SettlementResult, unit: UnitNames) -> list[Table]:
    is_on = delivers([contract.when for contract in problem.contracts], problem.days)
    volumes = (contract.volume * on[:, None] for contract, on in zip(problem.contracts, is_on, strict=True))
    keys = date_and_clock_columns([day.date for day in result.days], problem.load.shape[1])
    total = Column("contracted", np.array(result.by_slot.contracts), unit.energy)
    return slots_by_contract(keys, [contract.name for contract in result.by_contract], volumes, total)
