"""The retailers' outcome as arrays, charts and tables."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from app.language import say
from app.reports.bars import bar_chart
from app.reports.charts import (
    GREY,
    PALETTE,
    Axis,
    Chart,
    Line,
    Mark,
    Series,
    distinct,
    from_zero,
    largest,
)
from app.reports.tables import Column, Table, crossed, fields
from app.reports.times import Times, timed
from app.reports.wording import (
    UnitNames,
    labels,
    paragraph,
)
from app.schemas.stackelberg_retail import StackelbergRetailResult, StackelbergRetailSpec

_MOST_CLASSES, _MOST_RETAILERS = 4, 5


class Outcome:
    """The result with its labels, and with arrays of shape (retailers, classes, slots)."""

    def __init__(self, result: StackelbergRetailResult, times: Times) -> None:
        self.result, self.unit = result, UnitNames(result.units)
        self.retailers = labels(result.retailers, say("Retailer"))
        self.classes = labels(result.retailers[0].classes, say("Class"))
        self.slots = len(result.retailers[0].profit_by_slot)
        self.when = times.series(self.slots)
        self.sales = [sale for retailer in result.retailers for sale in retailer.classes]
        shape = len(self.retailers), len(self.classes), -1
        self.price, self.demand, self.flat_price, self.flat_demand = (
            np.reshape([getattr(sale, name) for sale in self.sales], shape)
            for name in ("price", "demand", "flat_price", "flat_demand")
        )
        self.profit = np.array([retailer.profit for retailer in result.retailers])
        self.charted_retailers = largest(self.profit, _MOST_RETAILERS)
        self.charted_classes = largest(self.demand.sum(axis=(0, 2)), _MOST_CLASSES)

    def omissions(self) -> str:
        notes = []
        if len(self.retailers) > _MOST_RETAILERS:
            notes.append(
                say(
                    "The {shown} most profitable of {count:,} retailers.",
                    shown=_MOST_RETAILERS,
                    count=len(self.retailers),
                )
            )
        if len(self.classes) > _MOST_CLASSES:
            notes.append(
                say(
                    "Only the {shown} largest of {count:,} classes are charted.",
                    shown=_MOST_CLASSES,
                    count=len(self.classes),
                )
            )
        return paragraph(*notes)


def charts(outcome: Outcome) -> list[Chart]:
    return [
        *(_one_slot_charts(outcome) if outcome.slots == 1 else _class_charts(outcome)),
        bar_chart(
            say("Expected profit by retailer"), outcome.unit.money, outcome.retailers, {"": outcome.profit}
        ),
        *([_trace_chart(outcome)] if outcome.result.trace else []),
    ]


def _one_slot_charts(outcome: Outcome) -> Iterator[Chart]:
    names = [outcome.classes[k] for k in outcome.charted_classes]
    for title, unit, values in (
        (say("Price by class"), outcome.unit.price, outcome.price),
        (say("Demand by class"), outcome.unit.energy, outcome.demand),
    ):
        groups = {
            outcome.retailers[r]: values[r, outcome.charted_classes, 0] for r in outcome.charted_retailers
        }
        yield bar_chart(title, unit, names, groups, note=outcome.omissions())


def _class_charts(outcome: Outcome) -> Iterator[Chart]:
    shown, flat_price = outcome.charted_retailers, np.broadcast_to(outcome.flat_price, outcome.price.shape)
    per_slot = from_zero(say("{unit} in each slot", unit=outcome.unit.energy))
    views = (
        (say("Price"), Axis(outcome.unit.price), outcome.price, flat_price, say("Flat price")),
        (say("Demand"), per_slot, outcome.demand, outcome.flat_demand, say("At the flat price")),
    )
    for k, (title, axis, values, flat, dashes) in product(outcome.charted_classes, views):
        marks: list[Mark] = []
        for line, label, colour in distinct([outcome.retailers[r] for r in shown], values[shown, k]):
            marks.append(Series(flat[shown[line], k], dashed=True, colour=colour))
            marks.append(Series(values[shown[line], k], label=label, colour=colour))
        marks.append(Line([], [], dashed=True, label=dashes, colour=GREY))
        yield Chart(f"{title}: {outcome.classes[k]}", outcome.when.axis(), axis, marks, outcome.omissions())


def _trace_chart(outcome: Outcome) -> Chart:
    trace, winner = outcome.result.trace or [], outcome.result.auction.winner_index
    steps, prices = [step.iteration for step in trace], np.array([step.prices for step in trace])
    marks = [
        Line(
            steps,
            prices[:, r, k],
            r != winner,
            True,
            label=outcome.classes[k] if r == winner else "",
            colour=colour,
        )
        for k, colour in zip(outcome.charted_classes, PALETTE, strict=False)
        for r in sorted({winner, *outcome.charted_retailers})
    ]
    note = say(
        "Mean over the slots. Solid lines are those of {name}, dashed ones its rivals'.",
        name=outcome.retailers[winner],
    )
    steps_axis, price_axis = Axis(say("Step"), whole=True), Axis(outcome.unit.price)
    return Chart(say("Prices as the gradient method settles"), steps_axis, price_axis, marks, note)


def tables(spec: StackelbergRetailSpec, outcome: Outcome) -> list[Table]:
    unit, retailers, slots = outcome.unit, outcome.result.retailers, range(outcome.slots)
    pairs = {"retailer": outcome.retailers, "class": outcome.classes}
    by_retailer = [
        Column("retailer", outcome.retailers),
        *fields(spec.retailers, bid=unit.price),
        Column("wins", np.arange(len(retailers)) == outcome.result.auction.winner_index),
        *fields(retailers, win_probability="", profit=unit.money),
        Column("gas_amount", [sum(retailer.gas_amount) for retailer in retailers], "kg"),
    ]
    by_sale = [
        *crossed(**pairs, slot=slots),
        Column("price", outcome.price, unit.price),
        Column("demand", outcome.demand, unit.energy),
        *fields(outcome.sales, welfare=unit.money, gas_share=""),
        Column(
            "interruption",
            [sale.interruption or [np.nan] * len(slots) for sale in outcome.sales],
            unit.energy,
        ),
        Column("flat_price", outcome.flat_price.repeat(len(slots)), unit.price),
        Column("flat_demand", outcome.flat_demand, unit.energy),
    ]
    by_slot = [
        *crossed(retailer=outcome.retailers, slot=slots),
        Column("profit", [retailer.profit_by_slot for retailer in retailers], unit.money),
        *fields(retailers, gas_amount="kg"),
    ]
    found = [
        Table("retailers", say("Retailers"), by_retailer),
        Table("prices", say("Prices and demand by retailer, class and slot"), by_sale),
        Table("slots", say("Expected profit and gas by slot"), by_slot),
    ]
    if trace := outcome.result.trace:
        by_step = [
            *crossed(iteration=[step.iteration for step in trace], **pairs),
            Column("mean_price", [step.prices for step in trace], unit.price),
            Column(
                "largest_move",
                np.repeat([step.largest_move for step in trace], len(outcome.sales)),
                unit.price,
            ),
        ]
        found.append(Table("trace", say("The gradient method's steps"), by_step))
    return timed(found, slot=outcome.when)
