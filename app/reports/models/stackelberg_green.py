"""The centre's two prices and the energy mix that they bring about."""

import numpy as np

from app.arrays import Floats
from app.language import phrase, say
from app.reports import terms
from app.reports.bars import bar_chart, by_item
from app.reports.charts import (
    GREEN,
    GREY,
    ORANGE,
    Axis,
    Band,
    Chart,
    Mark,
    Series,
    cap_line,
    from_zero,
    stacked,
)
from app.reports.description import Figure, Report, Reporter, Term
from app.reports.models.stackelberg_green_baseline import against_cost
from app.reports.models.stackelberg_green_tables import prices_alone, tables
from app.reports.times import Times, timed
from app.reports.wording import (
    PERCENT,
    UnitNames,
    amount,
    labels,
    number,
    paragraph,
    percent,
    span,
)
from app.schemas.series import spread
from app.schemas.stackelberg_green import GreenResult, GreenSpec

_KINDS = {"renewable": GREEN, "conventional": ORANGE}
_NAMES = {"renewable": phrase("Renewable"), "conventional": phrase("Conventional")}
_TERMS = (
    Term(
        phrase("Objective"),
        phrase(
            "What the centre makes as large as it can: its cash margin and the customers' comfort, less "
            "their guilt."
        ),
    ),
    Term(phrase("Cash margin"), phrase("The customers' bills less what the centre pays for the energy.")),
    Term(
        phrase("Customers' comfort"),
        phrase(
            "What it is worth to them to use more than their neutral demand. Below that demand it is "
            "negative."
        ),
    ),
    Term(
        phrase("Customers' guilt"),
        phrase("What it costs them, in money's worth, to use conventional energy."),
    ),
)


def describe(spec: GreenSpec, result: GreenResult, times: Times) -> Report:
    unit, customers = UnitNames(result.units), result.customers
    names, slots = labels(customers, say("Customer")), len(result.objective_by_slot)
    # Shape (customers, slots).
    prices = {kind: np.array([getattr(one, f"{kind}_price") for one in customers]) for kind in _KINDS}
    energy = {kind: np.array([getattr(one, kind) for one in customers]) for kind in _KINDS}
    costs = {kind: spread(getattr(spec, f"{kind}_cost"), slots) for kind in _KINDS}
    total, bills = sum(taken.sum() for taken in energy.values()), [one.bill for one in customers]
    ranges = {kind: span(price.min(), price.max(), unit.price) for kind, price in prices.items()}
    when = times.series(slots)
    at_cost = against_cost(spec, list(prices.values()), list(energy.values()), unit.money)
    idle = at_cost.money.sum.baseline
    if slots > 1:
        charts = [
            _price_chart(prices, when.axis(), unit),
            _mix_chart(spec, energy, when.axis(), unit),
            _cost_chart(costs, result, when.axis(), unit),
        ]
    else:
        charts = [
            _one_slot_chart(say("Prices by customer"), unit.price, names, prices),
            _one_slot_chart(say("Energy mix by customer"), unit.energy, names, energy),
        ]
    return Report(
        answer=[
            say(
                "Charge {renewable} for renewable energy and {conventional} for conventional energy.",
                **ranges,
            ),
            paragraph(
                say(
                    "The centre's objective is then {objective}. Doing nothing, that is, passing its costs "
                    "on as prices within the cap, would give {idle}.",
                    objective=amount(result.objective, unit.money),
                    idle=amount(idle, unit.money),
                ),
                terms.lead(result.objective, idle, unit.money),
                say(
                    "At cost, customers would want more renewable energy than there is, so that is only a "
                    "yardstick."
                )
                if at_cost.is_barred
                else "",
            ),
            say(
                "In cash alone, the centre's margin is {margin}.",
                margin=amount(result.cash_margin, unit.money),
            ),
        ],
        why=[
            say(
                "At these prices the customers take {energy}, and {share} of it is renewable. With prices at "
                "cost, {idle} would be.",
                energy=amount(total, unit.energy),
                share=percent(result.renewable_share),
                idle=percent(at_cost.renewable_share),
            )
        ],
        money=at_cost.money,
        assumptions=_assumptions(spec, costs, unit),
        terms=_TERMS,
        figures=[
            Figure(say("Objective"), result.objective, unit.money),
            Figure(say("Cash margin"), result.cash_margin, unit.money),
            Figure(say("Customers' bills"), sum(bills), unit.money),
            Figure(say("Energy taken"), total, unit.energy),
            Figure(say("Renewable share"), 100 * result.renewable_share, PERCENT),
            Figure(say("Gain over prices at cost"), result.objective - idle, unit.money, leading=True),
        ],
        charts=[
            *charts,
            by_item(say("Bill by customer"), unit.money, say("customers"), names, bills),
        ],
        tables=timed(tables(result, prices, energy, costs), slot=when),
        main="prices",
        slots=when,
    )


def _assumptions(spec: GreenSpec, costs: dict[str, Floats], unit: UnitNames) -> list[str]:
    return [
        say(
            "The centre pays {renewable} for renewable energy and {conventional} for conventional energy. No "
            "price may pass {cap}.",
            cap=amount(spec.price_cap, unit.price),
            **{kind: span(cost.min(), cost.max(), unit.price) for kind, cost in costs.items()},
        ),
        say(
            "Customers: {customers:,}. Slots: {slots:,}. Each customer answers its prices as suits it best, "
            "with a weight of {fairness} on paying more than others.",
            customers=len(spec.customers),
            slots=len(costs["renewable"]),
            fairness=number(spec.fairness),
        ),
        say("Each price is held to what the last unit is worth to the customer.")
        if spec.pricing == "marginal"
        else say("Any price up to the cap is allowed, also one that holds a customer to its least use."),
    ]


def _one_slot_chart(title: str, unit: str, names: list[str], values: dict[str, Floats]) -> Chart:
    groups = {say(_NAMES[kind]): values[kind][:, 0] for kind in _KINDS}
    return bar_chart(title, unit, names, groups, colours=list(_KINDS.values()))


def _price_chart(prices: dict[str, Floats], x: Axis, unit: UnitNames) -> Chart:
    marks: list[Mark] = []
    for kind, colour in _KINDS.items():
        marks.append(Band(prices[kind].min(axis=0), prices[kind].max(axis=0), colour=colour))
        marks.append(Series(prices[kind].mean(axis=0), label=say(_NAMES[kind]), colour=colour))
    note = say("Lines are the mean over customers; the shading runs from the lowest price to the highest.")
    return Chart(say("Prices through the day"), x, Axis(unit.price), marks, note)


def _mix_chart(spec: GreenSpec, energy: dict[str, Floats], x: Axis, unit: UnitNames) -> Chart:
    totals = np.array([taken.sum(axis=0) for taken in energy.values()])
    marks = stacked([say(_NAMES[kind]) for kind in _KINDS], totals, list(_KINDS.values()))
    if spec.renewable_supply is not None:
        supply = spread(spec.renewable_supply, totals.shape[1])
        marks.append(cap_line(supply, totals.sum(axis=0), say("Renewable supply")))
    return Chart(
        say("Energy mix of all customers"), x, from_zero(say("{unit} in each slot", unit=unit.energy)), marks
    )


def _cost_chart(costs: dict[str, Floats], result: GreenResult, x: Axis, unit: UnitNames) -> Chart:
    marks = [Series(costs[kind], label=say(_NAMES[kind]), colour=colour) for kind, colour in _KINDS.items()]
    if any(result.renewable_shadow_price):
        marks.append(
            Series(result.renewable_shadow_price, True, label=say("Worth of more renewables"), colour=GREY)
        )
    return Chart(say("What the centre pays for energy"), x, from_zero(unit.price), marks)


REPORTER = Reporter(
    describe,
    takes_times=True,
    shortcuts={"prices": prices_alone},
    title=phrase("Renewable and conventional prices"),
)
