"""The charts of a simulated market."""

from dataclasses import replace

import numpy as np

from app.language import say
from app.reports.bars import bar_chart
from app.reports.charts import (
    GREY,
    INK,
    ORANGE,
    Axis,
    Chart,
    Series,
    from_zero,
    stacked,
)
from app.reports.models.retail_market_run import Market
from app.reports.wording import (
    paragraph,
)


def charts(market: Market) -> list[Chart]:
    return [*_price_charts(market), *_mix_charts(market), _profit_chart(market), _customer_chart(market)]


def _price_charts(market: Market) -> list[Chart]:
    result, charts = market.result, []
    prices = [market.by_day(retailer.price) for retailer in result.retailers]
    for title, x, over in (
        (say("Prices on the mean day"), market.slot_axis, 0),
        (say("Mean price of each day"), market.day_axis, 1),
    ):
        wholesale = market.by_day(result.wholesale_price).mean(axis=over)
        marks = market.lines([price.mean(axis=over) for price in prices])
        marks.append(Series(wholesale, joined=True, label=say("Wholesale"), colour=INK))
        charts.append(Chart(title, x, Axis(market.unit.price), marks, market.omissions()))
    return charts if market.spec.days > 1 else charts[:1]


def _mix_charts(market: Market) -> list[Chart]:
    output = np.array([market.by_day(market.result.pv_output), market.by_day(market.result.thermal_output)])
    views = (
        (
            say("Generation on the mean day"),
            market.slot_axis,
            say("{unit} in each slot", unit=market.unit.energy),
            output.mean(axis=1),
        ),
        (
            say("Generation of each day"),
            market.day_axis,
            say("{unit} a day", unit=market.unit.energy),
            output.sum(axis=2),
        ),
    )
    return [
        Chart(
            title,
            x,
            from_zero(each),
            stacked([say("PV"), say("Thermal")], rows, (ORANGE, GREY)),
        )
        for title, x, each, rows in views[: min(market.spec.days, 2)]
    ]


def _profit_chart(market: Market) -> Chart:
    if len(market.months) == 1:
        return bar_chart(
            say("Profit in {month}", month=market.months[0]),
            market.unit.money,
            market.names,
            {"": market.profits},
        )
    marks = market.lines([np.array(retailer.monthly_profit) for retailer in market.result.retailers])
    note = paragraph(
        say("The first and the last month count only their days in the run."), market.omissions()
    )
    return Chart(
        say("Monthly profit"), Axis(say("Month"), market.months), from_zero(market.unit.money), marks, note
    )


def _customer_chart(market: Market) -> Chart:
    counts = np.array(
        [retailer.customers_by_period for retailer in market.result.retailers], dtype=np.float64
    )
    if len(market.periods) == 1:
        return bar_chart(say("Customers by retailer"), say("Customers"), market.names, {"": counts[:, 0]})
    x = Axis(say("Switching period"), whole=True)
    if market.period_starts.dates:
        x = replace(market.period_starts.axis(), label=say("First day of the period"))
    y = Axis(say("Customers"), whole=True, including=[0])
    return Chart(say("Customers by retailer"), x, y, market.lines(list(counts)), market.omissions())
