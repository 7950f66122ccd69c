"""A simulated market: its prices, its generation, who profits, and where the customers go."""

import numpy as np

from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.description import Breakdown, Figure, Item, Report, Reporter, Term
from app.reports.models.retail_market_charts import charts
from app.reports.models.retail_market_run import PACKAGES, Market
from app.reports.models.retail_market_tables import tables
from app.reports.times import Times, date_span
from app.reports.wording import PERCENT, amount, paragraph, percent, several
from app.schemas.retail_market import RetailMarketResult, RetailMarketSpec


def describe(spec: RetailMarketSpec, result: RetailMarketResult, times: Times) -> Report:
    market, plants = Market(spec, result, times), result.generators
    unit, best = market.unit, int(market.profits.argmax())
    money = [
        Item(say("Retailers' profit"), float(market.profits.sum())),
        Item(say("PV's profit"), plants.pv.profit),
        Item(say("Thermal plant's profit"), plants.thermal.profit),
        Item(say("Generators' costs"), plants.pv.cost + plants.thermal.cost),
    ]
    return Report(
        answer=[
            say_count(
                "{name} does best, with a profit of {profit} over one day.",
                "{name} does best, with a profit of {profit} over {count} days.",
                spec.days,
                name=market.names[best],
                profit=amount(market.profits[best], unit.money),
            ),
            paragraph(
                say(
                    "It offers: {packages}.",
                    packages=several(say(PACKAGES[p.type]) for p in result.retailers[best].packages),
                ),
                say(
                    "This simulates a market and makes no choice, so there is no doing nothing to compare "
                    "with. To weigh another package, run it again with that one."
                ),
            ),
        ],
        figures=[
            *(Figure(item.label, item.amount, unit.money) for item in money[:3]),
            Figure(say("Customers' welfare"), result.customer_welfare, unit.money),
            Figure(say("Customers' bills"), result.customer_bills, unit.money),
            Figure(say("PV's share of energy"), 100 * market.pv_share, PERCENT, minor=True),
        ],
        charts=charts(market),
        tables=tables(market),
        main="retailers",
        evidence=["retailers"],
        slots=market.slots,
        days=market.days,
        why=_why(market),
        money=Breakdown(say("Customers' bills"), unit.money, money),
        assumptions=_assumptions(market),
        terms=[
            terms.WELFARE,
            Term(
                phrase("Switching period"),
                phrase("The days between two dates on which customers may change their package."),
            ),
        ],
    )


def _why(market: Market) -> list[str]:
    result, unit, why = market.result, market.unit, []
    if market.energy:
        wholesale = sum(retailer.purchase_cost for retailer in result.retailers) / market.energy
        why.append(
            say(
                "Customers use {energy}, {share} of it from PV. On average they pay {retail} for energy that "
                "costs {wholesale} wholesale.",
                energy=amount(market.energy, unit.energy),
                share=percent(market.pv_share),
                retail=amount(result.customer_bills / market.energy, unit.price),
                wholesale=amount(wholesale, unit.price),
            )
        )
    counts = np.array([retailer.customers_by_period for retailer in result.retailers])
    gainer = int((counts[:, -1] - counts[:, 0]).argmax())
    first, last = counts[gainer, 0], counts[gainer, -1]
    if last > first:
        why.append(
            say(
                "{name} gains the most customers, from {first:,} to {last:,}.",
                name=market.names[gainer],
                first=first,
                last=last,
            )
        )
    return why


def _assumptions(market: Market) -> list[str]:
    spec = market.spec
    found = [
        say(
            "Customers: {customers:,}. Retailers: {retailers:,}. Every {days:,} days, at most {share} of the "
            "customers move to the package that would have served them best.",
            customers=len(spec.customers),
            retailers=len(spec.retailers),
            days=spec.switching.every_days,
            share=percent(spec.switching.rate),
        ),
        say("The run covers {days}.", days=date_span(market.days.dates))
        if market.is_dated
        else say("The spec gives no first day, so the months are counted from {day}.", day=spec.first_day),
    ]
    if spec.pv.actual is None and spec.pv.error:
        found.append(
            say(
                "PV's output is drawn at random, within {error} of its forecast.",
                error=percent(spec.pv.error),
            )
        )
    return found


REPORTER = Reporter(describe, takes_times=True, title=phrase("Simulated retail market"))
