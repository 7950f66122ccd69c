"""The auction, each retailer's prices and profit, and what the classes buy."""

from app.language import phrase, say
from app.reports import terms
from app.reports.description import Breakdown, Figure, Report, Reporter, Term
from app.reports.models.stackelberg_retail_money import money_of
from app.reports.models.stackelberg_retail_views import Outcome, charts, tables
from app.reports.times import Times
from app.reports.wording import amount, number, paragraph, percent, several, span
from app.schemas.stackelberg_retail import StackelbergRetailResult, StackelbergRetailSpec

_TERMS = (
    Term(
        phrase("Second-price auction"),
        phrase("The highest bid wins, and pays the second highest. Bidding one's true value is then best."),
    ),
    Term(
        phrase("Expected profit"),
        phrase(
            "The profit after a win and that after a loss, weighed by the chance of each as it was before "
            "the bids were opened."
        ),
    ),
    Term(phrase("Flat price"), phrase("The mean of a class's prices, charged in every slot.")),
)


def describe(spec: StackelbergRetailSpec, result: StackelbergRetailResult, times: Times) -> Report:
    outcome = Outcome(result, times)
    unit, winner = outcome.unit, result.auction.winner_index
    money, profit = money_of(spec, result, winner, unit.money), result.retailers[winner].profit
    gain = profit - money.sum.baseline if money.sides else None
    return Report(
        answer=_answer(outcome, money),
        figures=[
            Figure(say("Wholesale price"), result.auction.price, unit.price),
            Figure(say("Winning bid"), spec.retailers[winner].bid, unit.price),
            Figure(say("Winner's expected profit"), profit, unit.money),
            Figure(say("Winner's sales"), outcome.demand[winner].sum(), unit.energy),
            Figure(say("Gain over flat prices"), gain, unit.money, leading=True),
        ],
        charts=charts(outcome),
        tables=tables(spec, outcome),
        main="prices",
        slots=outcome.when,
        why=[
            say(
                "The breakdown is that of {name}, whose bid had a chance of {chance} to win. Each line is "
                "weighed by that chance, or by that of losing.",
                name=outcome.retailers[winner],
                chance=percent(result.retailers[winner].win_probability),
            ),
            say(
                "The retailers' expected profits are {profits}. The highest is that of {name}.",
                profits=span(outcome.profit.min(), outcome.profit.max(), unit.money),
                name=outcome.retailers[int(outcome.profit.argmax())],
            ),
        ],
        money=money,
        assumptions=_assumptions(spec, outcome),
        terms=_TERMS if money.sides else _TERMS[:2],
    )


def _answer(outcome: Outcome, money: Breakdown) -> list[str]:
    unit, auction = outcome.unit, outcome.result.auction
    winner = auction.winner_index
    name, price, profit = outcome.retailers[winner], outcome.price[winner], outcome.profit[winner]
    prices = several(
        say(
            "{price} for {name}",
            price=span(price[k].min(), price[k].max(), unit.price),
            name=outcome.classes[k],
        )
        for k in outcome.charted_classes
    )
    worth = say("Its expected profit is then {profit}.", profit=amount(profit, unit.money))
    if money.sides:
        flat = say(
            "Doing nothing, that is, keeping each class on its flat price with the same gas and "
            "interruptions, would give {profit}.",
            profit=amount(money.sum.baseline, unit.money),
        )
        worth = paragraph(worth, flat, terms.lead(profit, money.sum.baseline, unit.money))
    else:
        worth = paragraph(worth, say("Doing nothing, that is, staying out of the market, would give 0."))
    return [
        say(
            "{name} wins the wholesale auction and pays {price}.",
            name=name,
            price=amount(auction.price, unit.price),
        ),
        paragraph(
            say("It should charge {prices}.", prices=prices),
            say("The tables have the other classes.")
            if len(outcome.classes) > len(outcome.charted_classes)
            else "",
        ),
        worth,
    ]


def _assumptions(spec: StackelbergRetailSpec, outcome: Outcome) -> list[str]:
    return [
        say(
            "Retailers: {retailers:,}. Classes: {classes:,}. Slots: {slots:,}. Each retailer takes its "
            "rivals' values to lie evenly over {values}.",
            retailers=len(outcome.retailers),
            classes=len(outcome.classes),
            slots=outcome.slots,
            values=span(spec.auction.value_min, spec.auction.value_max, outcome.unit.price),
        ),
        say(
            "Customers see the retailers as alike to a degree of {degree}, so each one's prices answer the "
            "others'.",
            degree=number(spec.substitution),
        )
        if spec.substitution
        else say("Each retailer has customers of its own, who do not switch."),
        say("A gas turbine runs whether or not the auction is won.")
        if spec.gas
        else say("No retailer has a gas turbine to fall back on."),
    ]


REPORTER = Reporter(describe, takes_times=True, title=phrase("Prices of rival retailers"))
