"""The charts of a purchase plan."""

import numpy as np

from app.language import say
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
from app.reports.models.cvar_purchase_plan import Plan
from app.reports.wording import (
    labels,
)


def charts(plan: Plan) -> list[Chart]:
    menu = _menu_charts(plan) if plan.material(plan.result.extra).any() else []
    return [_cover_chart(plan), _profit_chart(plan), *menu]


def _cover_chart(plan: Plan) -> Chart:
    held = np.array(plan.result.contracted)
    marks: list[Mark] = [Band(plan.lowest_use, plan.highest_use, colour=GREY)]
    marks += stacked(plan.contracts, plan.volume, [colour for colour in PALETTE if colour != GREEN])
    if plan.material(plan.surplus).any():
        marks.append(
            Band(held, held + plan.surplus, True, label=say("Curtailed energy bought (mean)"), colour=GREEN)
        )
    marks += [
        Series([plan.lowest_use, plan.highest_use], True, label=say("Lowest and highest use"), colour=INK),
        Series(plan.mean_use, label=say("Mean use"), colour=INK),
    ]
    note = say(
        "Use is the load and the demand that the menu adds. What is not covered is settled at the spot price."
    )
    return Chart(
        say("Contracts against the loads that may come"),
        plan.day.axis,
        from_zero(plan.day.each(plan.unit.energy)),
        marks,
        note,
    )


def _profit_chart(plan: Plan) -> Chart:
    result = plan.result
    profit = np.array([scenario.profit for scenario in result.scenarios])
    edges, in_tail = bin_edges(profit), plan.tail_weights(profit)
    whole, tail = (100 * np.histogram(profit, edges, weights=chance)[0] for chance in (plan.chance, in_tail))
    marks: list[Mark] = [
        Boxes(edges[:-1], edges[1:], 0, tail, label=say("The worst {tail}", tail=plan.tail), colour=RED),
        Boxes(edges[:-1], edges[1:], tail, whole, label=say("The rest"), colour=BLUE),
        Rule("x", result.tail_profit, label=say("Tail profit"), colour=RED),
        Rule("x", result.expected_profit, label=say("Expected profit"), colour=INK),
    ]
    x, y = Axis(say("Profit ({unit})", unit=plan.unit.money)), from_zero(say("Probability (%)"))
    return Chart(
        say("Profit and its tail"),
        x,
        y,
        marks,
        say("Each scenario's profit is as if every day were like it."),
    )


def _menu_charts(plan: Plan) -> list[Chart]:
    menu, names = plan.result.menu, labels(plan.result.menu, say("Type"))
    shown = largest([sum(tier.quantity) for tier in menu])
    quantities, incentives = [], []
    for place, colour in zip(shown, PALETTE, strict=False):
        offered = np.where(menu[place].quantity, menu[place].unit_incentive, np.nan)
        quantities.append(Series(menu[place].quantity, label=names[place], colour=colour))
        incentives.append(Series(offered, label=names[place], colour=colour))
    note = (
        say("The {shown} largest of {count:,}.", shown=len(shown), count=len(menu))
        if len(shown) < len(menu)
        else ""
    )
    return [
        Chart(
            say("Menu: demand that one customer adds"),
            plan.day.axis,
            from_zero(plan.day.each(plan.unit.energy)),
            quantities,
            note,
        ),
        Chart(
            say("Menu: incentive for each unit added"), plan.day.axis, Axis(plan.unit.price), incentives, note
        ),
    ]
