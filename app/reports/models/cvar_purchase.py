"""The contracts against the loads that may come, the profit with its tail, and the incentive menu."""

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.reports.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PALETTE,
    RED,
    Axis,
    Band,
    Boxes,
    Chart,
    Mark,
    Rule,
    Series,
    bin_edges,
    from_zero,
    largest,
    stacked,
)
from app.reports.description import Figure, Frontier, Report, Reporter
from app.reports.history import days_of, membership, slot_axis, slot_key
from app.reports.tables import Column, Table, crossed, fields
from app.reports.wording import PERCENT, UnitNames, amount, counted, labels, number, percent
from app.schemas.cvar_purchase import CvarPurchaseResult, CvarPurchaseSpec
from app.schemas.series import spread, stack


class _Plan:
    """The spec and the result, with arrays that have a row for each contract or scenario."""

    def __init__(self, spec: CvarPurchaseSpec, result: CvarPurchaseResult) -> None:
        self.spec, self.result, self.unit = spec, result, UnitNames(result.units)
        self.slots, self.axis = len(result.contracted), slot_axis(spec.history)
        self.per_slot = from_zero(f"{self.unit.energy} a {self.axis.label.lower()}")
        self.contracts = labels(result.contracts, "Contract")
        self.volume = np.reshape([contract.volume for contract in result.contracts], (-1, self.slots))
        self.price = np.reshape([spread(one.price, self.slots) for one in spec.contracts], self.volume.shape)
        self.chance = np.array([scenario.probability for scenario in result.scenarios])
        self.surplus = self.chance @ np.array([scenario.surplus_bought for scenario in result.scenarios])
        self.tail = percent(1 - spec.risk.confidence)
        if spec.history:
            loads = days_of(spec.history)["load"]
            mean = loads.mean(axis=0)
        else:
            loads = stack([scenario.load for scenario in spec.scenarios or []], self.slots)
            mean = self.chance @ loads
        self.lowest_use, self.mean_use, self.highest_use = (
            load + np.array(result.extra) for load in (loads.min(axis=0), mean, loads.max(axis=0))
        )

    def material(self, energy: ArrayLike) -> Floats:
        """The energy, with what is only the solver's rounding set to zero."""
        return np.where(np.asarray(energy) > 1e-8 * self.highest_use.max(), energy, 0.0)


def describe(spec: CvarPurchaseSpec, result: CvarPurchaseResult) -> Report:
    plan, replay = _Plan(spec, result), result.replay
    unit = plan.unit
    return Report(
        answer=_answer(plan),
        figures=[
            Figure("Expected profit", result.expected_profit, unit.money),
            Figure(f"Tail profit (worst {plan.tail})", result.tail_profit, unit.money),
            Figure("CVaR (expected less tail)", result.cvar, unit.money),
            Figure("Value at risk", result.value_at_risk, unit.money),
            Figure("Risk-weighted objective", result.objective, unit.money, minor=True),
            Figure("Bound on the objective", result.upper_bound, unit.money, minor=True),
            Figure("Hedge value", result.hedge_value, unit.money),
            Figure(
                "Clean energy absorbed a day", result.expected_clean_energy_absorbed, unit.energy, minor=True
            ),
            *(
                [Figure("Expected profit, replayed", replay.expected_profit, unit.money, minor=True)]
                if replay
                else []
            ),
            *(
                [Figure("Tail profit, replayed", replay.tail_profit, unit.money, minor=True)]
                if replay
                else []
            ),
        ],
        charts=[
            _cover_chart(plan),
            _profit_chart(plan),
            *(_menu_charts(plan) if plan.material(result.extra).any() else []),
        ],
        tables=[*_plan_tables(plan), *_scenario_tables(plan)],
        main="contracts",
    )


def _answer(plan: _Plan) -> list[str]:
    result, unit, days = plan.result, plan.unit, plan.spec.days
    contracted, extra, absorbed, use = (
        plan.material(energy).sum()
        for energy in (result.contracted, result.extra, plan.surplus, plan.mean_use)
    )
    answer = [
        f"Contract {amount(contracted, unit.energy)} a day, for an expected profit of "
        f"{amount(result.expected_profit, unit.money)} over {number(days)} day{'' if days == 1 else 's'}.",
        f"In the worst {plan.tail} of cases the profit averages {amount(result.tail_profit, unit.money)}. "
        f"The plan is made for {counted(len(plan.chance), 'scenario')}, "
        f"at a risk aversion of {number(plan.spec.risk.aversion)}.",
    ]
    if contracted and use:
        top = int(plan.volume.sum(axis=1).argmax())
        answer.append(
            f"Contracts cover {percent(contracted / use)} of the mean day's use. The largest is "
            f"{plan.contracts[top]}, with {amount(plan.volume[top].sum(), unit.energy)} a day."
        )
    if result.menu:
        answer.append(f"The incentive menu adds {amount(extra, unit.energy)} of demand a day.")
    if absorbed:
        answer.append(
            f"On the mean day the plan absorbs {amount(absorbed, unit.energy)} of curtailed energy."
        )
    if result.replay:
        answer.append(
            "Typical days hide the extremes: replayed on every day of the history, "
            f"the tail profit is {amount(result.replay.tail_profit, unit.money)}."
        )
    return answer


def _cover_chart(plan: _Plan) -> Chart:
    held = np.array(plan.result.contracted)
    marks: list[Mark] = [Band(plan.lowest_use, plan.highest_use, colour=GREY)]
    marks += stacked(plan.contracts, plan.volume, [colour for colour in PALETTE if colour != GREEN])
    if plan.material(plan.surplus).any():
        marks.append(
            Band(held, held + plan.surplus, True, label="Curtailed energy bought (mean)", colour=GREEN)
        )
    marks += [
        Series([plan.lowest_use, plan.highest_use], True, label="Lowest and highest use", colour=INK),
        Series(plan.mean_use, label="Mean use", colour=INK),
    ]
    note = (
        "Use is the load and the demand that the menu adds. What is not covered is settled at the spot price."
    )
    return Chart("Contracts against the loads that may come", plan.axis, plan.per_slot, marks, note)


def _tail_weights(profit: Floats, chance: Floats, tail: float) -> Floats:
    """The part of each scenario's probability that lies in the worst `tail` of all."""
    order, weights = profit.argsort(), np.empty_like(chance)
    weights[order] = np.diff(np.minimum(chance[order].cumsum(), tail), prepend=0.0)
    return weights


def _profit_chart(plan: _Plan) -> Chart:
    result = plan.result
    profit = np.array([scenario.profit for scenario in result.scenarios])
    edges, in_tail = bin_edges(profit), _tail_weights(profit, plan.chance, 1 - plan.spec.risk.confidence)
    whole, tail = (100 * np.histogram(profit, edges, weights=chance)[0] for chance in (plan.chance, in_tail))
    marks: list[Mark] = [
        Boxes(edges[:-1], edges[1:], 0, tail, label=f"The worst {plan.tail}", colour=RED),
        Boxes(edges[:-1], edges[1:], tail, whole, label="The rest", colour=BLUE),
        Rule("x", result.tail_profit, label="Tail profit", colour=RED),
        Rule("x", result.expected_profit, label="Expected profit", colour=INK),
    ]
    x, y = Axis(f"Profit ({plan.unit.money})"), from_zero(f"Probability ({PERCENT})")
    return Chart(
        "Profit and its tail", x, y, marks, "Each scenario's profit is as if every day were like it."
    )


def _menu_charts(plan: _Plan) -> list[Chart]:
    menu, names = plan.result.menu, labels(plan.result.menu, "Type")
    shown = largest([sum(tier.quantity) for tier in menu])
    quantities, incentives = [], []
    for place, colour in zip(shown, PALETTE, strict=False):
        offered = np.where(menu[place].quantity, menu[place].unit_incentive, np.nan)
        quantities.append(Series(menu[place].quantity, label=names[place], colour=colour))
        incentives.append(Series(offered, label=names[place], colour=colour))
    note = f"The {len(shown)} largest of {len(menu):,} tiers." if len(shown) < len(menu) else ""
    return [
        Chart("Menu: demand that one customer adds", plan.axis, plan.per_slot, quantities, note),
        Chart("Menu: incentive for each unit added", plan.axis, Axis(plan.unit.price), incentives, note),
    ]


def _plan_tables(plan: _Plan) -> list[Table]:
    result, unit, slots = plan.result, plan.unit, slot_key(plan.axis, plan.slots)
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
        *crossed(type=labels(result.menu, "Type"), **slots),
        *fields(result.menu, quantity=unit.energy, payment=unit.money, unit_incentive=unit.price),
    ]
    return [
        Table("totals", "Contracts", totals),
        Table("contracts", "Contract volumes by slot", by_contract),
        Table("slots", "The day by slot", by_slot),
        Table("menu", "The menu for one customer, with payments for all days", by_tier),
    ]


def _scenario_tables(plan: _Plan) -> list[Table]:
    scenarios, unit = plan.result.scenarios, plan.unit
    places = range(len(scenarios))
    outcomes = [
        Column("scenario", places),
        *fields(scenarios, probability="", profit=unit.money, penalty=unit.money),
    ]
    by_slot = [
        *crossed(scenario=places, **slot_key(plan.axis, plan.slots)),
        *fields(scenarios, surplus_bought=unit.energy, deviation=unit.energy),
    ]
    groups = [scenario.days for scenario in scenarios if scenario.days]
    return [
        Table("scenarios", "Scenarios", outcomes),
        Table("settlement", "Settlement by scenario and slot", by_slot),
        *([membership(groups)] if groups else []),
    ]


REPORTER = Reporter(
    describe,
    [
        Frontier("Risk frontier", "/tail_profit", "/expected_profit"),
        Frontier("Risk frontier, replayed on every day", "/replay/tail_profit", "/replay/expected_profit"),
    ],
)
