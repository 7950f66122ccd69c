"""A statement: the total, what drove it, and the days and hours to look into."""

import numpy as np

from app.language import phrase, say, say_count
from app.reports.description import Breakdown, Figure, Item, Report, Reporter
from app.reports.desk import charge_labels, charge_terms, date_span, money, rules_caveat
from app.reports.models.settlement_charts import charts
from app.reports.models.settlement_tables import differences_of, tables
from app.reports.wording import UnitNames, amount, paragraph
from app.schemas.base import Limits
from app.schemas.settlement import SettlementResult, SettlementSpec
from app.solvers.settlement.prepare import prepare
from app.solvers.settlement.problem import Problem
from app.solvers.settlement.warn import differs

# The spec was accepted once, under whatever limits held then.
_ANY_SIZE = Limits(cells=2**53, market_cells=2**53)


def describe(spec: SettlementSpec, result: SettlementResult) -> Report:
    unit, problem = UnitNames(result.units), prepare(spec, _ANY_SIZE)
    charged = sum(charge.amount for charge in result.charges)
    money_by_part = _drivers(problem, result, charged, unit)
    alone = money_by_part.items[0].amount
    worth = say(
        "Buying all the load in real time would have cost {alone} before any charges: {gap} less."
        if alone < result.total
        else "Buying all the load in real time would have cost {alone} before any charges: {gap} more.",
        alone=money(alone, unit),
        gap=money(abs(result.total - alone), unit),
    )
    undeclared = (
        [say("No declaration was given, so the load counts as declared.")] if spec.declared is None else []
    )
    return Report(
        [
            _headline(result, unit),
            *_gaps(result),
            *_against_statement(result, unit),
            *_margin(result, unit),
            worth,
        ],
        why=[
            say(
                "The breakdown starts from the real-time price, and adds what each decision changed. A "
                "saving is below 0."
            ),
            *_charges(result, charged, unit),
        ],
        money=money_by_part,
        assumptions=[*undeclared, rules_caveat(spec.rules)],
        terms=charge_terms(result.rules),
        figures=[
            Figure(say("Total"), result.total, unit.money, leading=True),
            Figure(say("Load"), result.energy, unit.energy),
            Figure(say("Cost of a unit"), result.unit_cost, unit.price),
            Figure(say("Charges"), charged if result.charges else None, unit.money),
            Figure(say("Customers pay"), result.revenue, unit.money, minor=True),
            Figure(say("Margin"), result.margin, unit.money),
            Figure(say("Ours less the exchange's"), result.difference, unit.money, minor=True),
        ],
        charts=charts(problem, result, unit),
        tables=tables(spec, problem, result, unit),
        main="days",
        evidence=["statement", "differences", "charged_cells"],
    )


def _headline(result: SettlementResult, unit: UnitNames) -> str:
    days = date_span([day.date for day in result.days])
    values = {"total": money(abs(result.total), unit, in_full=True), "days": days}
    if result.total < 0:
        return say("The retailer is owed {total} for {days}.", **values)
    if result.unit_cost is None:
        return say("The retailer owes {total} for {days}.", **values)
    return say(
        "The retailer owes {total} for {days}: {energy} at {price}.",
        energy=amount(result.energy, unit.energy),
        price=amount(result.unit_cost, unit.price),
        **values,
    )


def _gaps(result: SettlementResult) -> list[str]:
    span = (result.days[-1].date - result.days[0].date).days + 1
    if span == len(result.days):
        return []
    return [say("Only {settled} of these {span} days are settled.", settled=len(result.days), span=span)]


def _against_statement(result: SettlementResult, unit: UnitNames) -> list[str]:
    differences = differences_of(result)
    stated, wrong = int((~np.isnan(differences)).sum()), differs(differences)
    if not stated:
        return []
    if not wrong.any():
        agreed = say_count(
            "The exchange's statement agrees on the one day that it covers.",
            "The exchange's statement agrees on all {count} days that it covers.",
            stated,
        )
        return [agreed]
    worst = int(np.nanargmax(np.abs(differences)))
    values = {"day": str(result.days[worst].date), "gap": money(abs(differences[worst]), unit)}
    query = say_count(
        "Query the exchange's statement: it differs on one day of {stated}.",
        "Query the exchange's statement: it differs on {count} days of {stated}.",
        int(wrong.sum()),
        stated=stated,
    )
    if differences[worst] < 0:
        widest = say("The widest gap is on {day}, where it bills {gap} more than these rules do.", **values)
    else:
        widest = say("The widest gap is on {day}, where it bills {gap} less than these rules do.", **values)
    return [paragraph(query, widest)]


def _margin(result: SettlementResult, unit: UnitNames) -> list[str]:
    if result.margin is None or result.revenue is None:
        return []
    values = {"revenue": money(result.revenue, unit), "margin": money(abs(result.margin), unit)}
    if result.margin < 0:
        return [say("Customers pay {revenue}, so the retailer loses {margin}.", **values)]
    return [say("Customers pay {revenue}, so the retailer keeps {margin}.", **values)]


def _drivers(problem: Problem, result: SettlementResult, charged: float, unit: UnitNames) -> Breakdown:
    """The total in its difference form, where each decision has a term of its own."""
    day_ahead, real_time = problem.prices.day_ahead, problem.prices.real_time
    reference = day_ahead if problem.terms.reference == "day_ahead" else real_time
    declaring = float((problem.declared * (day_ahead - real_time)).sum())
    contracting = result.contracts.amount - float((np.array(result.by_slot.contracts) * reference).sum())
    items = [
        Item(say("All the load at the real-time price"), float((problem.load * real_time).sum())),
        Item(say("Declaring day-ahead"), declaring),
        Item(say("Contracts"), contracting),
        Item(say("Charges"), charged),
    ]
    return Breakdown(say("Total"), unit.money, items)


def _charges(result: SettlementResult, charged: float, unit: UnitNames) -> list[str]:
    if not charged:
        return [say("None of the rules' charges was incurred.")] if result.charges else []
    place = int(np.argmax([charge.amount for charge in result.charges]))
    dearest = result.charges[place]
    cell = dearest.cells[0]
    sentence = say(
        'Charges added {charged}. The largest is "{name}", at {amount}, and it was dearest from {start} to '
        "{end} on {days}.",
        charged=money(charged, unit),
        name=charge_labels(result.rules.charges)[place],
        amount=money(dearest.amount, unit),
        start=cell.start,
        end=cell.end,
        days=date_span([cell.first_day, cell.last_day]),
    )
    return [sentence]


REPORTER = Reporter(describe, title=phrase("Settlement statement"))
