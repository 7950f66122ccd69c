"""The tables of a comparison of packages."""

import numpy as np

from app.language import say
from app.reports.tables import Column, Table, crossed
from app.reports.wording import UnitNames
from app.schemas.package_comparison import PackageComparisonResult
from app.solvers.package_comparison.solve import loses


class Book:
    """A result's customers as arrays. `losers` are those whose cheapest package loses, the worst first."""

    def __init__(self, result: PackageComparisonResult) -> None:
        customers, places = result.customers, {package.name: i for i, package in enumerate(result.packages)}
        self.result = result
        self.names = [c.name or say("Customer #{place}", place=place) for place, c in enumerate(customers)]
        self.energy = np.array([customer.energy for customer in customers])
        self.cost = np.array([customer.cost_to_serve for customer in customers])
        self.bills = np.array([customer.bills for customer in customers])
        self.offer_bill = np.array(
            [np.nan if c.offer is None else c.bills[places[c.offer]] for c in customers]
        )
        self.offer_margin = self.offer_bill - self.cost
        losing: list[int] = np.flatnonzero(loses(self.bills.min(axis=1), self.cost)).tolist()
        self.losers = sorted(losing, key=lambda place: customers[place].margin)


def tables(book: Book, unit: UnitNames) -> list[Table]:
    return [
        _offers(book, unit),
        _losses(book, unit),
        _packages(book, unit),
        _months(book, unit),
        _bills(book, unit),
    ]


def _offers(book: Book, unit: UnitNames) -> Table:
    customers = book.result.customers
    columns = [
        Column("customer", book.names, title=say("customer")),
        Column("offer", [customer.offer for customer in customers], title=say("package to offer")),
        Column("offer_bill", book.offer_bill, unit.money, say("its bill")),
        Column("offer_margin", book.offer_margin, unit.money, say("margin with the offer")),
        Column("energy", book.energy, unit.energy, say("energy used")),
        Column("cost_to_serve", book.cost, unit.money, say("cost to serve")),
        Column(
            "break_even_price", [c.break_even_price for c in customers], unit.price, say("break-even price")
        ),
        Column("cheapest", [customer.cheapest for customer in customers], title=say("cheapest")),
        Column(
            "cheapest_margin",
            [customer.margin for customer in customers],
            unit.money,
            say("margin with the cheapest"),
        ),
    ]
    return Table("offers", say("Offers"), columns)


def _losses(book: Book, unit: UnitNames) -> Table:
    losers = [book.result.customers[place] for place in book.losers]
    columns = [
        Column("customer", [book.names[place] for place in book.losers], title=say("customer")),
        Column("cheapest", [customer.cheapest for customer in losers], title=say("cheapest")),
        Column("loss", [-customer.margin for customer in losers], unit.money, say("loss")),
        Column("offer", [customer.offer for customer in losers], title=say("offer instead")),
    ]
    return Table("losses", say("Customers whose cheapest package loses money, the worst first"), columns)


def _packages(book: Book, unit: UnitNames) -> Table:
    packages = book.result.packages
    columns = [
        Column("package", [package.name for package in packages], title=say("package")),
        Column("revenue", [package.revenue for package in packages], unit.money, say("revenue")),
        Column("margin", [package.margin for package in packages], unit.money, say("margin")),
        Column("cheapest_for", [package.cheapest_for for package in packages], title=say("cheapest for")),
        Column("losing_customers", [p.losing_customers for p in packages], title=say("losing customers")),
        Column(
            "losing_months", [", ".join(p.losing_months) for p in packages], title=say("months with a loss")
        ),
    ]
    return Table("packages", say("If all took one package"), columns)


def _months(book: Book, unit: UnitNames) -> Table:
    rows = [(package.name, month) for package in book.result.packages for month in package.months]
    columns = [
        Column("package", [name for name, _ in rows], title=say("package")),
        Column("month", [month.month for _, month in rows], title=say("month")),
        Column("revenue", [month.revenue for _, month in rows], unit.money, say("revenue")),
        Column("margin", [month.margin for _, month in rows], unit.money, say("margin")),
    ]
    return Table("months", say("Packages by month"), columns, on_page=len(rows) > len(book.result.packages))


def _bills(book: Book, unit: UnitNames) -> Table:
    columns = [
        *crossed(customer=book.names, package=[package.name for package in book.result.packages]),
        Column("bill", book.bills, unit.money, say("bill")),
        Column("margin", book.bills - book.cost[:, None], unit.money, say("margin")),
    ]
    return Table("bills", say("Every bill"), columns)
