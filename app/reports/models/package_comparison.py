"""Who should be offered which package, and who loses the retailer money."""

from collections.abc import Sequence, Sized

import numpy as np

from app.language import phrase, say, say_count
from app.reports.bars import bar_chart, by_item
from app.reports.charts import BLUE, MOST_BARS, ORANGE, RED, Chart
from app.reports.description import Breakdown, Figure, Item, Report, Reporter, Term
from app.reports.desk import date_span, money, price_formula
from app.reports.models.package_comparison_tables import Book, tables
from app.reports.wording import UnitNames, amount
from app.schemas.base import listed
from app.schemas.package_comparison import PackageComparisonResult, PackageComparisonSpec
from app.solvers.desk.calendar import days_from, iso
from app.solvers.desk.tables import dimensions

_MOST_OFFERS = 6


def describe(spec: PackageComparisonSpec, result: PackageComparisonResult) -> Report:
    unit, book = UnitNames(result.units), Book(result)
    served = ~np.isnan(book.offer_bill)
    items = [
        Item(
            say("Customers' bills"), float(book.offer_bill[served].sum()), float(book.bills.min(axis=1).sum())
        ),
        Item(say("Cost to serve"), -float(book.cost[served].sum()), -float(book.cost.sum())),
    ]
    cost = say(
        "The cost to serve a unit is taken as: {formula}. Contracts, recovery charges, network fees and "
        "taxes are left out. The loads are as metered, and do not respond to a package's prices.",
        formula=price_formula(spec.cost),
    )
    return Report(
        [
            _headline(book, _days(spec), unit),
            *_offers(book),
            *_uncovered(book, unit),
            _free_choice(book, unit),
        ],
        why=[
            say(
                "With free choice every customer takes its cheapest package. With these offers, one that no "
                "package covers is not served."
            )
        ],
        money=Breakdown(say("Margin"), unit.money, items, (say("These offers"), say("Free choice"))),
        assumptions=[cost],
        terms=[
            Term(
                phrase("Break-even price"),
                phrase("The flat price at which a customer's bill just covers its cost."),
            )
        ],
        figures=[
            Figure(
                say("Margin with these offers"), result.margin_if_all_take_offer, unit.money, leading=True
            ),
            Figure(
                say("Margin if all choose their cheapest"), result.margin_if_all_choose_cheapest, unit.money
            ),
            Figure(say("Customers served at a loss if they do"), len(book.losers)),
            Figure(say("Load"), result.energy, unit.energy),
            Figure(say("Cost to serve"), result.cost_to_serve, unit.money, minor=True),
        ],
        charts=_charts(book, unit),
        tables=tables(book, unit),
        main="offers",
        evidence=["offers", "losses"],
    )


def _days(spec: PackageComparisonSpec) -> str:
    if spec.first_day is None:
        return date_span(spec.dates or [])
    days = next(len(c.load) for c in spec.customers if isinstance(c.load, Sized) and dimensions(c.load) == 2)
    return date_span(iso(days_from(spec.first_day, days)))


def _headline(book: Book, days: str, unit: UnitNames) -> str:
    if not any(customer.offer for customer in book.result.customers):
        return say("Offer none of these packages: none covers any customer's cost for {days}.", days=days)
    return say(
        "Offer each customer its cheapest package that covers its cost. That keeps {margin} for {days}.",
        days=days,
        margin=money(book.result.margin_if_all_take_offer, unit),
    )


def _named(book: Book, places: Sequence[int]) -> str:
    """The largest customers first."""
    names = [book.names[place] for place in sorted(places, key=lambda place: -book.energy[place])]
    return listed(names, most=5 if len(book.names) <= MOST_BARS else 2)


def _offers(book: Book) -> list[str]:
    takers: dict[str, list[int]] = {}
    for place, customer in enumerate(book.result.customers):
        if customer.offer is not None:
            takers.setdefault(customer.offer, []).append(place)
    ranked = sorted(takers, key=lambda package: -len(takers[package]))
    sentences = [
        say('Offer "{package}" to {customers}.', package=package, customers=_named(book, takers[package]))
        for package in ranked[:_MOST_OFFERS]
    ]
    if ranked[_MOST_OFFERS:]:
        sentences.append(say("The table of offers has the rest."))
    return sentences


def _uncovered(book: Book, unit: UnitNames) -> list[str]:
    places = [place for place, customer in enumerate(book.result.customers) if customer.offer is None]
    if not places:
        return []
    price = book.result.customers[places[0]].break_even_price
    if len(places) == 1 and price is not None and book.energy[places[0]] > 0:
        one = say(
            "No package covers the cost of {customer}: quote it at least {price}.",
            customer=book.names[places[0]],
            price=amount(price, unit.price),
        )
        return [one]
    several = say(
        "No package covers the cost of {customers}: quote from the break-even prices in the table of offers.",
        customers=_named(book, places),
    )
    return [several]


def _free_choice(book: Book, unit: UnitNames) -> str:
    margin = money(book.result.margin_if_all_choose_cheapest, unit)
    if not book.losers:
        return say("Customers may as well choose freely: every one's cheapest package covers its cost.")
    worst = book.result.customers[book.losers[0]]
    return say_count(
        "If all chose their cheapest package, the margin would be {margin}, and {customer} would lose the "
        'retailer {loss} on "{package}".',
        "If all chose their cheapest package, the margin would be {margin}, and {count} customers would lose "
        'the retailer money. The worst is {customer}, with {loss} on "{package}".',
        len(book.losers),
        margin=margin,
        customer=book.names[book.losers[0]],
        loss=money(-worst.margin, unit),
        package=worst.cheapest,
    )


def _charts(book: Book, unit: UnitNames) -> list[Chart]:
    customers, packages = book.result.customers, book.result.packages
    charts = []
    if len(customers) <= MOST_BARS:
        margins = {
            say("With its offer"): book.offer_margin,
            say("With its cheapest"): [c.margin for c in customers],
        }
        charts.append(
            bar_chart(say("Margin on each customer"), unit.money, book.names, margins, colours=(BLUE, ORANGE))
        )
    elif worst := book.losers[:MOST_BARS]:
        names, losses = (
            [book.names[place] for place in worst],
            {"": [-customers[place].margin for place in worst]},
        )
        title = say("The largest losses if all choose their cheapest")
        charts.append(bar_chart(title, unit.money, names, losses, colours=[RED]))
    title = say("Margin if all took one package")
    charts.append(
        bar_chart(title, unit.money, [p.name for p in packages], {"": [p.margin for p in packages]})
    )
    prices = np.array([customer.break_even_price for customer in customers], dtype=np.float64)
    if (priced := np.flatnonzero(~np.isnan(prices))).size:
        names = [book.names[place] for place in priced]
        charts.append(by_item(say("Break-even price"), unit.price, say("customers"), names, prices[priced]))
    return charts


REPORTER = Reporter(describe, title=phrase("Comparison of packages"))
