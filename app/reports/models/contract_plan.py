"""What to trade and what that is worth against doing nothing, where the gain comes from, and the cover."""

import numpy as np

from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.charts import BLUE, GREY, INK, ORANGE, Axis, Band, Chart, Line, Rule, Series, from_zero
from app.reports.description import Breakdown, Figure, Frontier, Item, Report, Reporter
from app.reports.desk import (
    charge_labels,
    charge_terms,
    clock_axis,
    date_axis,
    date_span,
    rule_figures_table,
    rules_caveat,
    rules_table,
)
from app.reports.models.contract_plan_tables import Plan, tables
from app.reports.wording import amount, number, paragraph, percent
from app.schemas.contract_plan import ContractPlanResult, ContractPlanSpec
from app.solvers.desk.calendar import days_from, iso

_MOST_NAMED = 8


def describe(spec: ContractPlanSpec, result: ContractPlanResult) -> Report:
    plan = Plan(spec, result)
    unit, before, tail = plan.unit, result.unchanged, percent(1 - spec.risk.confidence)
    coverage, money = result.coverage.overall, _money(plan)
    return Report(
        answer=[*_action(plan), *_worth(plan)],
        why=_why(plan, money),
        money=money,
        assumptions=[*_assumptions(plan), rules_caveat(spec.rules)],
        terms=[terms.SCENARIO, terms.TAIL, terms.RISK_AVERSION, *charge_terms(result.rules, "contracted")],
        evidence=["products", "charges"],
        figures=[
            Figure(
                say("Expected gain over no trade"),
                result.expected_profit - before.expected_profit,
                unit.money,
                leading=True,
            ),
            Figure(
                say("Gain in the worst {tail}", tail=tail),
                result.tail_profit - before.tail_profit,
                unit.money,
            ),
            Figure(say("Expected profit"), result.expected_profit, unit.money),
            Figure(say("Profit in the worst {tail}", tail=tail), result.tail_profit, unit.money),
            Figure(
                say("Expected charges"), sum(one.expected for one in result.charges), unit.money, minor=True
            ),
            Figure(say("Load covered by contracts"), None if coverage is None else 100 * coverage, "%"),
            Figure(say("Risk-weighted objective"), result.objective, unit.money, minor=True),
            Figure(say("Bound on the objective"), result.upper_bound, unit.money, minor=True),
        ],
        charts=[_day_chart(plan), _profit_chart(plan), _coverage_chart(plan)],
        tables=[*tables(plan), rules_table(spec.rules, "contracted"), rule_figures_table(result.rules)],
        main="trades",
    )


def _action(plan: Plan) -> list[str]:
    result, unit = plan.result, plan.unit
    bought, sold = (plan.days * np.maximum(way * plan.volume, 0).sum(axis=1) for way in (1, -1))
    words = {
        "bought": amount(float(bought.sum()), unit.energy),
        "sold": amount(float(sold.sum()), unit.energy),
        "days": date_span(plan.dates),
        "before": amount(result.unchanged.expected_profit, unit.money),
        "after": amount(result.expected_profit, unit.money),
    }
    if bought.any() and sold.any():
        trade = say("Buy {bought} and sell {sold} for {days}.", **words)
    elif bought.any() or sold.any():
        trade = (
            say("Buy {bought} for {days}.", **words)
            if bought.any()
            else say("Sell {sold} for {days}.", **words)
        )
    else:
        return [
            say(
                "Make no trade for {days}: nothing on offer improves on an expected profit of {after}.",
                **words,
            )
        ]
    lines = []
    for name, trade_of, more, less in list(zip(plan.names, result.products, bought, sold, strict=True))[
        :_MOST_NAMED
    ]:
        own = {
            "name": name,
            "bought": amount(float(more), unit.energy),
            "sold": amount(float(less), unit.energy),
        }
        if more and less:
            lines.append(say("{name}: buy {bought} and sell {sold}.", **own))
        elif more or less:
            own["price"] = amount(trade_of.amount / trade_of.energy, unit.price)
            lines.append(
                say("{name}: buy {bought} at {price}.", **own)
                if more
                else say("{name}: sell {sold} at {price}.", **own)
            )
        else:
            lines.append(say("{name}: none.", name=name))
    return [
        paragraph(trade, say("That takes the expected profit from {before} to {after}.", **words)),
        paragraph(*lines),
    ]


def _worth(plan: Plan) -> list[str]:
    result, money = plan.result, plan.unit.money
    tail = say(
        "In the worst {tail} of cases the profit averages {after}, against {before} with no trade. The risk "
        "aversion is {aversion}.",
        tail=percent(1 - plan.spec.risk.confidence),
        after=amount(result.tail_profit, money),
        before=amount(result.unchanged.tail_profit, money),
        aversion=number(plan.spec.risk.aversion),
    )
    if np.any(plan.spec.retail_price) or plan.spec.pass_through:
        return [tail]
    return [
        paragraph(tail, say("No retail price is given, so each profit is just the cost, with a minus sign."))
    ]


def _assumptions(plan: Plan) -> list[str]:
    spec, history = plan.spec, plan.spec.history
    made = say_count(
        "The plan is fitted to one scenario from {days} past days.",
        "The plan is fitted to {count} scenarios from {days} past days.",
        len(plan.result.scenarios),
        days=len(history.load),
    )
    if history.dates or history.first_day:
        dates = history.dates or iso(days_from(history.first_day or spec.first_day, len(history.load)))
        made = paragraph(made, say("Those days are {days}.", days=date_span(dates)))
    levels = say(
        "The level of the load has a standard deviation of {load}, and that of prices {price}.",
        load=percent(spec.uncertainty.load),
        price=percent(spec.uncertainty.price),
    )
    load = (
        say("The load is the history's.") if spec.forecast is None else say("The load follows your forecast.")
    )
    price = (
        say("Prices are the history's.") if spec.expected_price is None else say("Prices follow your view.")
    )
    return [made, paragraph(load, price, levels, say("It knows no more of the period than that."))]


def _day_chart(plan: Plan) -> Chart:
    day = plan.result.mean_day
    held, contracted = np.array(day.held), np.array(day.contracted)
    layers = (
        (0 * held, np.minimum(held, contracted), say("Held"), GREY),
        (held, np.maximum(held, contracted), say("Buy"), BLUE),
        (np.minimum(held, contracted), held, say("Sell"), ORANGE),
    )
    bands = [
        Band(low, high, solid=True, label=label, colour=colour)
        for low, high, label, colour in layers
        if (low != high).any()
    ]
    load = Series(day.load, dashed=True, label=say("Expected load"), colour=INK)
    y = from_zero(say("{energy} in each slot", energy=plan.unit.energy))
    return Chart(say("Contracts and load on the mean day"), clock_axis(len(held)), y, [*bands, load])


def _money(plan: Plan) -> Breakdown:
    result = plan.result
    charges = [
        Item(name, -charge.expected, -charge.unchanged)
        for name, charge in zip(charge_labels(plan.charges), result.charges, strict=True)
    ]
    before = result.unchanged.expected_profit - sum(item.baseline for item in charges)
    paid = sum(trade.amount for trade in result.products)
    spared = result.expected_profit - sum(item.amount for item in charges) - before + paid
    items = [
        Item(say("Margin before new trades and charges"), before, before),
        Item(say("Paid for the new trades"), -paid),
        Item(say("Their worth at the spot price"), spared),
        *charges,
    ]
    return Breakdown(say("Expected profit"), plan.unit.money, items, (say("The plan"), say("No trade")))


def _why(plan: Plan, money: Breakdown) -> list[str]:
    if not plan.volume.any():
        return []
    _, paid, spared, *charges = (item.amount - item.baseline for item in money.items)
    told = [
        say(
            "Against the spot price, the trades are expected to gain {amount}."
            if paid + spared >= 0
            else "Against the spot price, the trades are expected to lose {amount}. That is the price of "
            "lower charges or of less risk.",
            amount=amount(abs(paid + spared), plan.unit.money),
        )
    ]
    if saved := sum(charges):
        told.append(
            say(
                "They lower the expected charges by {amount}."
                if saved > 0
                else "They raise the expected charges by {amount}.",
                amount=amount(abs(saved), plan.unit.money),
            )
        )
    return told


def _profit_chart(plan: Plan) -> Chart:
    scenarios, marks = plan.result.scenarios, []
    chance = np.array([one.probability for one in scenarios])
    for name, label, colour in (
        ("unchanged_profit", say("No trade"), GREY),
        ("profit", say("The plan"), BLUE),
    ):
        profit = np.array([getattr(one, name) for one in scenarios])
        order = profit.argsort()
        reached = 100 * np.append(0, chance[order].cumsum()).repeat(2)[1:-1]
        marks.append(Line(profit[order].repeat(2), reached, label=label, colour=colour))
    x, y = (
        Axis(say("Profit ({money})", money=plan.unit.money)),
        Axis(say("Probability (%)"), including=[0, 100]),
    )
    note = say("Further right is better, and steeper is safer.")
    return Chart(say("The chance of a profit this low or lower"), x, y, marks, note)


def _coverage_chart(plan: Plan) -> Chart:
    cover = 100 * np.array(plan.result.coverage.by_day, dtype=np.float64)
    marks = [
        Series(cover, label=say("Contracts"), colour=BLUE),
        Rule("y", 100.0, label=say("Expected load"), colour=INK),
    ]
    return Chart(
        say("Each day's contracts as a share of its expected load"),
        date_axis(plan.dates),
        from_zero("%"),
        marks,
    )


REPORTER = Reporter(
    describe,
    [Frontier(phrase("Expected profit against the tail"), "/tail_profit", "/expected_profit")],
    title=phrase("Contract plan"),
)
