"""Where the three players' quotes settle, and how given quotes fare."""

from fractions import Fraction

import numpy as np

from app.language import phrase, say
from app.reports.description import Breakdown, Figure, Item, Report, Reporter, Term
from app.reports.models.tripartite_quotes import OUTCOMES, QUOTES, quote_charts, quotes_of
from app.reports.models.tripartite_tables import deal_table, judged_tables, players_of, region_tables, settled
from app.reports.tables import Table
from app.reports.wording import (
    UnitNames,
    amount,
    labels,
)
from app.schemas.tripartite_nash import (
    SettledProfile,
    TripartiteNashResult,
    TripartiteNashSpec,
)

_TERMS = (
    Term(phrase("Equilibrium"), phrase("Quotes at which no player gains by changing its own alone.")),
    Term(
        phrase("Direct deal"),
        phrase(
            "The user buys power and heat from a supplier. Both pay the grid and the heating company their "
            "fees."
        ),
    ),
    Term(
        phrase("Fair deal"),
        phrase(
            "Of the equilibria with a direct deal, the one that does most for the player who gains least. "
            "Where all gain 0, the deal makes nothing to share: each gets just what it would without it."
        ),
    ),
)


def describe(spec: TripartiteNashSpec, result: TripartiteNashResult) -> Report:
    unit, suppliers, deal = UnitNames(result.units), labels(spec.suppliers, say("Supplier")), result.fair_deal
    charts, players, (idle_bill, idle) = (
        quote_charts(spec, result, unit),
        players_of(suppliers),
        _no_deal(spec),
    )
    if result.counts:
        figures = [
            Figure(say(OUTCOMES[outcome][0]), count) for outcome, count in result.counts.model_dump().items()
        ]
        listed = settled("equilibrium", result.equilibria or [], suppliers, unit)
        tables = [Table("equilibria", say("Equilibria"), listed)]
    else:
        figures, tables = [], region_tables(result.regions or [], suppliers[0], unit)
    if deal:
        figures += [
            Figure(say(name), quote, unit.price)
            for name, quote in zip(QUOTES.values(), quotes_of([deal])[0], strict=True)
        ]
        figures.append(Figure(say("User's bill"), deal.user_cost, unit.money))
        tables.insert(0, deal_table(deal, players, unit))
    why = _why(result)
    if result.profiles:
        stable = sum(profile.is_equilibrium for profile in result.profiles)
        why.append(
            say(
                "Equilibria among the judged profiles: {some:,} of {all:,}.",
                some=stable,
                all=len(result.profiles),
            )
        )
        tables += judged_tables(result.profiles, suppliers, unit)
    deals = [one for one in result.equilibria or [] if one.outcome == "direct"]
    chosen = deal or max(
        deals, key=lambda one: sorted(np.subtract(_payoffs(one), idle).round(9)), default=None
    )
    if chosen:
        items = [
            *map(Item, players, _payoffs(chosen), idle),
            Item(say("User's bill"), -chosen.user_cost, -idle_bill),
        ]
        money = Breakdown(say("All together"), unit.money, items, (say("The deal"), say("No deal")))
        answer = _deal_answer(chosen, chosen is deal, money, suppliers, unit)
    else:
        money, answer = None, _no_deal_answer(result, amount(idle_bill, unit.money))
    assumptions = [
        say(
            "The user needs {power} of power and {heat} of heat, and takes the cheapest way to get them. "
            "Without a deal it pays {bill}.",
            power=amount(spec.user.power, unit.energy),
            heat=amount(spec.user.heat, unit.energy),
            bill=amount(idle_bill, unit.money),
        ),
        say("All players quote at once, in the steps given.")
        if result.counts
        else say("All players quote at once, anywhere within their ranges."),
    ]
    return Report(
        answer,
        figures,
        charts,
        tables,
        "equilibria",
        why=why,
        money=money,
        assumptions=assumptions,
        terms=_TERMS,
    )


def _payoffs(profile: SettledProfile) -> list[float]:
    return [*profile.supplier_payoffs, profile.grid_payoff, profile.heating_payoff]


def _no_deal(spec: TripartiteNashSpec) -> tuple[float, list[float]]:
    """The user's bill and each player's payoff when all the suppliers' output is sold back."""
    user, grid, heating = spec.user, spec.grid, spec.heating
    # Ties are the heart of this game, so the choice is made on the numbers as decimals.
    heat_price, power_price, efficiency = (
        Fraction(repr(float(x))) for x in (heating.retail_price, grid.retail_price, user.heater_efficiency)
    )
    buys_heat = heat_price * efficiency <= power_price
    power, heat = (
        (user.power, user.heat) if buys_heat else (user.power + user.heat / user.heater_efficiency, 0)
    )
    made = [user.heat / one.heat_to_power for one in spec.suppliers]
    payoffs = [
        own * (grid.buyback_price - one.power_cost) + user.heat * (heating.buyback_price - one.heat_cost)
        for one, own in zip(spec.suppliers, made, strict=True)
    ]
    for company, sold, bought in ((grid, power, sum(made)), (heating, heat, user.heat * len(made))):
        payoffs.append(
            (company.retail_price - company.cost) * sold + (company.cost - company.buyback_price) * bought
        )
    return power * grid.retail_price + heat * heating.retail_price, payoffs


def _deal_answer(
    deal: SettledProfile, is_fair: bool, money: Breakdown, suppliers: list[str], unit: UnitNames
) -> list[str]:
    place, size = deal.supplier or 0, max(abs(item.amount) for item in money.items)
    price, grid, heat = (amount(quote, unit.price) for quote in quotes_of([deal])[0])
    gains = [item.amount - item.baseline for item in (money.items[place], *money.items[-3:])]
    gains = [gain if abs(gain) > 1e-9 * size else 0.0 for gain in gains]
    named = dict(
        zip(("own", "grid", "heating", "user"), (amount(gain, unit.money) for gain in gains), strict=True)
    )
    worth = say(
        "Against no deal, {name} gains {own}, the grid {grid}, the heating company {heating} and the user "
        "{user}.",
        name=suppliers[place],
        **named,
    )
    if not any(gains):
        worth = say(
            "Against no deal, everyone gains 0. The deal only moves money between them, and each gets back "
            "just what it gives up. It is stable, but nobody has a reason to seek it."
        )
    headline = say(
        "The fair deal: {name} quotes {price}, the grid a fee of {grid} and the heating company {heat}."
        if is_fair
        else "The fairest deal listed: {name} quotes {price}, the grid a fee of {grid} and the heating "
        "company {heat}.",
        name=suppliers[place],
        price=price,
        grid=grid,
        heat=heat,
    )
    return [headline, worth]


def _no_deal_answer(result: TripartiteNashResult, bill: str) -> list[str]:
    if result.counts and result.counts.direct:
        return [
            say(
                "Some equilibria are direct deals, but none of those is listed. List more to see what they "
                "gain."
            )
        ]
    if not (result.regions or (result.counts and any(result.counts.model_dump().values()))):
        return [say("There is no equilibrium: whatever the quotes, some player gains by changing its own.")]
    return [
        say("Expect no direct deal: no equilibrium is one."),
        say(
            "The user goes on buying as it does, for {bill}, and nobody gains over doing nothing.", bill=bill
        ),
    ]


def _why(result: TripartiteNashResult) -> list[str]:
    if not result.counts:
        regions = result.regions or []
        deals = sum(region.outcome == "direct" for region in regions)
        return [
            say(
                "Regions of equilibria: {deals:,} with a deal, and {others:,} without.",
                deals=deals,
                others=len(regions) - deals,
            )
        ]
    total, listed = sum(result.counts.model_dump().values()), len(result.equilibria or [])
    why = [
        say(
            "Equilibria in steps: {count:,}, of which {deals:,} have a direct deal.",
            count=total,
            deals=result.counts.direct,
        )
    ]
    if listed < total:
        why.append(
            say(
                "The charts and tables hold the first {count:,}. Raise the most listed for more.",
                count=listed,
            )
        )
    return why


REPORTER = Reporter(describe, title=phrase("Quotes for heat and power"))
