"""The tables of a simulated market."""

from app.language import say
from app.reports.models.retail_market_run import PACKAGES, Market
from app.reports.tables import Column, Table, crossed, fields
from app.reports.times import timed
from app.reports.wording import coded, labels, several


def tables(market: Market) -> list[Table]:
    found = [
        *_account_tables(market),
        *_series_tables(market),
        _customer_table(market),
        _choice_table(market),
    ]
    return timed(found, day=market.days, slot=market.slots, period=market.period_starts)


def _account_tables(market: Market) -> list[Table]:
    retailers, money = market.result.retailers, market.unit.money
    by_retailer = [
        Column("retailer", market.names),
        Column(
            "packages",
            [several(coded(package.type, PACKAGES) for package in one.packages) for one in retailers],
        ),
        *fields(retailers, revenue=money, purchase_cost=money, profit=money),
        Column("first_customers", [retailer.customers_by_period[0] for retailer in retailers]),
        Column("last_customers", [retailer.customers_by_period[-1] for retailer in retailers]),
    ]
    plants = [market.result.generators.pv, market.result.generators.thermal]
    by_plant = [
        Column("generator", [say("PV"), say("Thermal")]),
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
        Table("retailers", say("Retailers"), by_retailer),
        Table("generators", say("Generators"), by_plant),
        Table("months", say("Profit by month"), by_month),
        Table("periods", say("Customers by period"), by_period),
    ]


def _series_tables(market: Market) -> list[Table]:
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
        return [
            retailer,
            package,
            crossed(type=[coded(one.type, PACKAGES) for one in packages], **inner)[0],
            *rest,
        ]

    counts = Column("customers", [count for package in packages for count in package.customers_by_period])
    return [
        Table(
            "package_periods", say("Customers by package and period"), [*keys(period=market.periods), counts]
        ),
        Table("slots", say("The market by slot"), by_slot),
        Table("retailer_slots", say("Retailers by slot"), by_retailer),
        Table(
            "package_slots",
            say("Packages by slot"),
            keys(**time) + fields(packages, price=unit.price, demand=unit.energy),
        ),
    ]


def _customer_table(market: Market) -> Table:
    customers, money = market.result.customers, market.unit.money
    columns = [
        Column("customer", labels(customers, say("Customer"))),
        *fields(customers, bill=money, welfare=money),
    ]
    return Table("customers", say("Customers"), columns)


def _choice_table(market: Market) -> Table:
    customers = market.result.customers
    columns = [
        *crossed(customer=labels(customers, say("Customer")), period=market.periods),
        Column("retailer", [market.names[place] for one in customers for place in one.retailer_by_period]),
        Column("package", [place for one in customers for place in one.package_by_period]),
    ]
    return Table("choices", say("Each customer's package by period"), columns)
