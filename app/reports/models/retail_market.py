"""A simulated market: its prices, its generation, who profits, and where the customers go."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.reports.bars import bar_chart
from app.reports.charts import (
    GREY,
    INK,
    ORANGE,
    Axis,
    Chart,
    Mark,
    Series,
    distinct,
    from_zero,
    largest,
    stacked,
)
from app.reports.description import Figure, Report, Reporter
from app.reports.tables import Column, Table, crossed, fields
from app.reports.wording import PERCENT, UnitNames, amount, counted, labels, percent
from app.schemas.retail_market import RetailMarketResult, RetailMarketSpec

_DAYS, _DAY = Axis("Day", whole=True), Axis("Slot of the day", whole=True)


class _Market:
    def __init__(self, spec: RetailMarketSpec, result: RetailMarketResult) -> None:
        self.spec, self.result, self.unit = spec, result, UnitNames(result.units)
        self.names = labels(result.retailers, "Retailer")
        self.profits = np.array([retailer.profit for retailer in result.retailers])
        self.charted = largest(self.profits)
        first = np.datetime64(date.fromisoformat(spec.first_day), "M")
        self.months = [str(first + month) for month in range(len(result.retailers[0].monthly_profit))]
        self.periods = range(len(result.retailers[0].customers_by_period))
        self.energy = sum(result.demand)
        self.pv_share = sum(result.pv_output) / (self.energy or 1.0)

    def by_day(self, series: ArrayLike) -> Floats:
        """Shape (days, slots)."""
        return np.asarray(series, dtype=np.float64).reshape(-1, self.result.slots)

    def lines(self, rows: list[Floats]) -> list[Mark]:
        """A line for each charted retailer, from a row for every retailer."""
        shown = np.array([rows[place] for place in self.charted])
        lines = distinct([self.names[place] for place in self.charted], shown)
        return [Series(shown[line], joined=True, label=label, colour=colour) for line, label, colour in lines]

    def omissions(self) -> str:
        everyone = len(self.charted) == len(self.names)
        return (
            "" if everyone else f"The {len(self.charted)} most profitable of {len(self.names):,} retailers."
        )


def describe(spec: RetailMarketSpec, result: RetailMarketResult) -> Report:
    market, plants = _Market(spec, result), result.generators
    unit = market.unit
    return Report(
        answer=_answer(market),
        figures=[
            Figure("Retailers' profit", market.profits.sum(), unit.money),
            Figure("PV's profit", plants.pv.profit, unit.money),
            Figure("Thermal plant's profit", plants.thermal.profit, unit.money),
            Figure("Customers' welfare", result.customer_welfare, unit.money),
            Figure("Customers' bills", result.customer_bills, unit.money),
            Figure("PV's share of energy", 100 * market.pv_share, PERCENT, minor=True),
        ],
        charts=[*_price_charts(market), *_mix_charts(market), _profit_chart(market), _customer_chart(market)],
        tables=[
            *_account_tables(market),
            *_series_tables(market),
            _customer_table(market),
            _choice_table(market),
        ],
        main="retailers",
    )


def _answer(market: _Market) -> list[str]:
    result, unit, best = market.result, market.unit, int(market.profits.argmax())
    answer = [
        f"Over {counted(market.spec.days, 'day')}, {market.names[best]} "
        f"{'does best, with' if len(market.names) > 1 else 'makes'} a profit of "
        f"{amount(market.profits[best], unit.money)}."
    ]
    if market.energy:
        wholesale = sum(retailer.purchase_cost for retailer in result.retailers) / market.energy
        answer.append(
            f"Customers use {amount(market.energy, unit.energy)}, {percent(market.pv_share)} of it from PV. "
            f"On average they pay {amount(result.customer_bills / market.energy, unit.price)} for energy "
            f"that costs {amount(wholesale, unit.price)} wholesale."
        )
    counts = np.array([retailer.customers_by_period for retailer in result.retailers])
    gainer = int((counts[:, -1] - counts[:, 0]).argmax())
    if counts[gainer, -1] > counts[gainer, 0]:
        answer.append(
            f"{market.names[gainer]} gains the most customers, "
            f"from {counts[gainer, 0]:,} to {counts[gainer, -1]:,}."
        )
    return answer


def _price_charts(market: _Market) -> list[Chart]:
    result, charts = market.result, []
    prices = [market.by_day(retailer.price) for retailer in result.retailers]
    for title, x, over in (("Prices on the mean day", _DAY, 0), ("Mean price of each day", _DAYS, 1)):
        wholesale = market.by_day(result.wholesale_price).mean(axis=over)
        marks = market.lines([price.mean(axis=over) for price in prices])
        marks.append(Series(wholesale, joined=True, label="Wholesale", colour=INK))
        charts.append(Chart(title, x, Axis(market.unit.price), marks, market.omissions()))
    return charts if market.spec.days > 1 else charts[:1]


def _mix_charts(market: _Market) -> list[Chart]:
    output = np.array([market.by_day(market.result.pv_output), market.by_day(market.result.thermal_output)])
    views = (
        ("Generation on the mean day", _DAY, "slot", output.mean(axis=1)),
        ("Generation of each day", _DAYS, "day", output.sum(axis=2)),
    )
    return [
        Chart(
            title,
            x,
            from_zero(f"{market.unit.energy} a {each}"),
            stacked(["PV", "Thermal"], rows, (ORANGE, GREY)),
        )
        for title, x, each, rows in views[: min(market.spec.days, 2)]
    ]


def _profit_chart(market: _Market) -> Chart:
    if len(market.months) == 1:
        return bar_chart(
            f"Profit in {market.months[0]}", market.unit.money, market.names, {"": market.profits}
        )
    marks = market.lines([np.array(retailer.monthly_profit) for retailer in market.result.retailers])
    note = f"The first and the last month count only their days in the run. {market.omissions()}"
    return Chart("Monthly profit", Axis("Month", market.months), from_zero(market.unit.money), marks, note)


def _customer_chart(market: _Market) -> Chart:
    counts = np.array(
        [retailer.customers_by_period for retailer in market.result.retailers], dtype=np.float64
    )
    if len(market.periods) == 1:
        return bar_chart("Customers by retailer", "Customers", market.names, {"": counts[:, 0]})
    x = Axis(f"Period of {counted(market.spec.switching.every_days, 'day')}", whole=True)
    y = Axis("Customers", whole=True, including=[0])
    return Chart("Customers by retailer", x, y, market.lines(list(counts)), market.omissions())


def _account_tables(market: _Market) -> list[Table]:
    retailers, money = market.result.retailers, market.unit.money
    by_retailer = [
        Column("retailer", market.names),
        Column("packages", [", ".join(package.type for package in one.packages) for one in retailers]),
        *fields(retailers, revenue=money, purchase_cost=money, profit=money),
        Column("first_customers", [retailer.customers_by_period[0] for retailer in retailers]),
        Column("last_customers", [retailer.customers_by_period[-1] for retailer in retailers]),
    ]
    plants = [market.result.generators.pv, market.result.generators.thermal]
    by_plant = [
        Column("generator", ["PV", "Thermal"]),
        *fields(plants, revenue=money, cost=money, profit=money),
    ]
    by_month = [
        *crossed(retailer=market.names, month=market.months),
        Column("profit", [retailer.monthly_profit for retailer in retailers], money),
    ]
    by_period = [
        *crossed(retailer=market.names, period=market.periods),
        Column("customers", [count for retailer in retailers for count in retailer.customers_by_period]),
        Column("customer_welfare", [retailer.customer_welfare_by_period for retailer in retailers], money),
    ]
    return [
        Table("retailers", "Retailers", by_retailer),
        Table("generators", "Generators", by_plant),
        Table("months", "Profit by month", by_month),
        Table("periods", "Customers by period", by_period),
    ]


def _series_tables(market: _Market) -> list[Table]:
    result, unit = market.result, market.unit
    time = {"day": range(market.spec.days), "slot": range(result.slots)}
    by_slot = [
        *crossed(**time),
        *fields([result], wholesale_price=unit.price, demand=unit.energy, forecast_demand=unit.energy),
        *fields([result], pv_available=unit.energy, pv_output=unit.energy, thermal_output=unit.energy),
        Column("shadow_price", result.shadow_price, unit.price),
        Column("pv_profit", result.generators.pv.profit_by_slot, unit.money),
        Column("thermal_profit", result.generators.thermal.profit_by_slot, unit.money),
        Column("customer_welfare", result.customer_welfare_by_slot, unit.money),
    ]
    by_retailer = [
        *crossed(retailer=market.names, **time),
        *fields(result.retailers, price=unit.price),
        Column("profit", [retailer.profit_by_slot for retailer in result.retailers], unit.money),
    ]
    places = [(r, p) for r, retailer in enumerate(result.retailers) for p in range(len(retailer.packages))]
    packages = [result.retailers[r].packages[p] for r, p in places]

    def keys(**inner: range) -> list[Column]:
        package, *rest = crossed(package=[p for _, p in places], **inner)
        retailer = crossed(retailer=[market.names[r] for r, _ in places], **inner)[0]
        return [retailer, package, crossed(type=[one.type for one in packages], **inner)[0], *rest]

    counts = Column("customers", [count for package in packages for count in package.customers_by_period])
    return [
        Table("package_periods", "Customers by package and period", [*keys(period=market.periods), counts]),
        Table("slots", "The market by slot", by_slot),
        Table("retailer_slots", "Retailers by slot", by_retailer),
        Table(
            "package_slots",
            "Packages by slot",
            keys(**time) + fields(packages, price=unit.price, demand=unit.energy),
        ),
    ]


def _customer_table(market: _Market) -> Table:
    customers, money = market.result.customers, market.unit.money
    columns = [
        Column("customer", labels(customers, "Customer")),
        *fields(customers, bill=money, welfare=money),
    ]
    return Table("customers", "Customers", columns)


def _choice_table(market: _Market) -> Table:
    customers = market.result.customers
    columns = [
        *crossed(customer=labels(customers, "Customer"), period=market.periods),
        Column("retailer", [market.names[place] for one in customers for place in one.retailer_by_period]),
        Column("package", [place for one in customers for place in one.package_by_period]),
    ]
    return Table("choices", "Each customer's package by period", columns)


REPORTER = Reporter(describe)
