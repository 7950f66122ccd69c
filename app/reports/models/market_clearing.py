"""Who trades how much, and where supply meets demand."""

from collections.abc import Sequence

import numpy as np

from app.language import phrase, say
from app.reports.bars import bar_chart
from app.reports.charts import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    Rule,
)
from app.reports.description import Breakdown, Figure, Item, Report, Reporter, Term
from app.reports.models.market_clearing_curves import award_chart, cross_chart, curve, stairs
from app.reports.tables import Column, Table, fields
from app.reports.wording import (
    UnitNames,
    amount,
    coded,
    labels,
    span,
)
from app.schemas.market_clearing import (
    HighLowClearingSpec,
    MarketClearingResult,
    MarketClearingSpec,
    SealedBid,
    SecondPriceClearingSpec,
    UniformClearingSpec,
)

_SIDES = {"bid": phrase("Bid"), "offer": phrase("Offer")}
_SURPLUS = Term(
    phrase("Gain from trade"),
    phrase("What a buyer pays below its bid, or a seller gets above its offer. Without a trade both are 0."),
)
_AS_STATED = phrase(
    "Gains are measured against the prices in the orders, which may differ from true values and costs."
)
_TIES = phrase("At equal prices the earlier order goes first, and then the one with the lower rank.")


def describe(spec: MarketClearingSpec, result: MarketClearingResult) -> Report:
    unit = UnitNames(result.units)
    match terms := spec.root:
        case UniformClearingSpec():
            return _uniform(terms, result, unit)
        case HighLowClearingSpec():
            return _high_low(terms, result, unit)
        case SecondPriceClearingSpec():
            return _second_price(terms, result, unit)


def _uniform(terms: UniformClearingSpec, result: MarketClearingResult, unit: UnitNames) -> Report:
    asked = [offer.price + offer.price_slope * terms.curtailed for offer in terms.offers]
    names, awarded = labels(terms.offers, say("Offer")), [offer.awarded for offer in result.offers or []]
    answer = [_headline(result, unit, is_mean=False)]
    paid, wanted = (result.price or 0.0) * sum(awarded), float(np.dot(asked, awarded))
    why, money = [], None
    if result.price is not None:
        answer.append(
            say(
                "Against no trade, the sellers gain {gain} over what they asked.",
                gain=amount(paid - wanted, unit.money),
            )
        )
        why.append(
            say("Offers taken: {taken}. Each is paid that price, whatever it asked.", taken=_taken(awarded))
        )
        why.append(say("The demand names no price, so the buyers' gain is not known."))
        items = [Item(say("What the sellers asked"), wanted), Item(say("Sellers' gain"), paid - wanted)]
        money = Breakdown(say("Value traded"), unit.money, items)
    if result.unmet:
        answer.append(say("Demand is short by {energy}.", energy=amount(result.unmet, unit.energy)))
    supply = curve(terms.offers, asked, say("Supply"), ORANGE)
    columns = [
        Column("offer", names, title=say("seller")),
        Column("asked_price", asked, unit.price),
        *fields(terms.offers, quantity=unit.energy),
        Column("awarded", awarded, unit.energy),
        Column("revenue", np.multiply(awarded, result.price or 0.0), unit.money),
        *_tie_breaks(terms.offers),
    ]
    return Report(
        answer,
        [
            *_figures(result, unit, say("Clearing price")),
            Figure(say("Unmet demand"), result.unmet, unit.energy),
        ],
        [
            cross_chart(
                [supply, Rule("x", terms.demand, label=say("Demand"), colour=BLUE)],
                result,
                say("Clearing point"),
            ),
            *award_chart(say("Sold by offer"), terms.offers, names, awarded, ORANGE, unit),
        ],
        [Table("orders", say("Offers and their awards"), columns)],
        main="orders",
        why=why,
        money=money,
        assumptions=[
            say(
                "A demand of {energy} is bought at any price, from the cheapest offers.",
                energy=amount(terms.demand, unit.energy),
            ),
            say(_TIES),
            say(_AS_STATED),
        ],
        terms=[_SURPLUS],
    )


def _high_low(terms: HighLowClearingSpec, result: MarketClearingResult, unit: UnitNames) -> Report:
    trades, orders = result.trades or [], [*terms.bids, *terms.offers]
    buyers, sellers = labels(terms.bids, say("Bid")), labels(terms.offers, say("Offer"))
    bought, sold = ([order.awarded for order in side or []] for side in (result.bids, result.offers))
    prices, pairwise = [trade.price for trade in trades], terms.pricing == "pairwise"
    answer = [_headline(result, unit, pairwise)]
    paid = sum(trade.quantity * trade.price for trade in trades)
    gains = [
        Item(say("Buyers' gain"), float(np.dot([bid.price for bid in terms.bids], bought)) - paid),
        Item(say("Sellers' gain"), paid - float(np.dot([offer.price for offer in terms.offers], sold))),
    ]
    money, why = Breakdown(say("Gain from trade"), unit.money, gains), []
    marks: list[Mark] = [
        curve(terms.offers, [offer.price for offer in terms.offers], say("Supply"), ORANGE),
        curve(terms.bids, [bid.price for bid in terms.bids], say("Demand"), BLUE, falling=True),
    ]
    if trades:
        answer.append(
            say(
                "Against no trade, buyers and sellers together gain {gain}.",
                gain=amount(money.sum.amount, unit.money),
            )
        )
        why.append(
            say(
                "Trades: {count:,}, at {prices}. Bids served: {served}. Offers taken: {taken}.",
                count=len(trades),
                prices=span(min(prices), max(prices), unit.price),
                served=_taken(bought),
                taken=_taken(sold),
            )
        )
        volume = stairs([trade.quantity for trade in trades])
        marks.append(Line(volume, np.repeat(prices, 2), dashed=True, label=say("Trade prices"), colour=GREEN))
    columns = [
        Column("side", [coded("bid", _SIDES)] * len(buyers) + [coded("offer", _SIDES)] * len(sellers)),
        Column("name", buyers + sellers),
        *fields(orders, price=unit.price, quantity=unit.energy),
        Column("awarded", bought + sold, unit.energy),
        *_tie_breaks(orders),
    ]
    pairs = [
        Column("buyer", _relabelled([trade.buyer for trade in trades], buyers, terms.bids, "/bids")),
        Column("seller", _relabelled([trade.seller for trade in trades], sellers, terms.offers, "/offers")),
        *fields(trades, quantity=unit.energy, price=unit.price),
    ]
    return Report(
        answer,
        [
            *_figures(result, unit, say("Mean price") if pairwise else say("Clearing price")),
            Figure(money.total, money.sum.amount, unit.money, leading=True),
        ],
        [
            cross_chart(marks, result, say("Volume and mean price") if pairwise else say("Clearing point")),
            *award_chart(say("Bought by bid"), terms.bids, buyers, bought, BLUE, unit),
            *award_chart(say("Sold by offer"), terms.offers, sellers, sold, ORANGE, unit),
        ],
        [Table("trades", say("Trades"), pairs), Table("orders", say("Orders and their awards"), columns)],
        main="orders",
        why=why,
        money=money if trades else None,
        assumptions=[
            say(
                "The highest bid is paired with the lowest offer, and each pair trades at the mean of its "
                "two prices."
            )
            if pairwise
            else say(
                "The highest bid is paired with the lowest offer, and all trade at the last pair's price."
            ),
            say(_TIES),
            say(_AS_STATED),
        ],
        terms=[_SURPLUS],
    )


def _second_price(terms: SecondPriceClearingSpec, result: MarketClearingResult, unit: UnitNames) -> Report:
    names, prices = labels(terms.bids, say("Bid")), np.array([bid.price for bid in terms.bids])
    reserve, money, why = amount(terms.reserve_price, unit.price), None, []
    answer = [say("Nobody wins: no bid reaches the reserve price of {price}.", price=reserve)]
    if result.winner_index is not None and result.price is not None:
        name, bid = names[result.winner_index], prices[result.winner_index]
        gains = [
            Item(say("Winner's gain"), bid - result.price),
            Item(say("Seller's gain"), result.price - terms.reserve_price),
        ]
        money = Breakdown(say("Gain from trade"), unit.price, gains)
        answer = [
            say("{name} wins and pays {price}.", name=name, price=amount(result.price, unit.price)),
            say(
                "Against no trade, the winner gains {winner} on its bid, and the seller {seller} on the "
                "reserve price.",
                winner=amount(gains[0].amount, unit.price),
                seller=amount(gains[1].amount, unit.price),
            ),
        ]
        why.append(
            say(
                "It bid {bid}, and pays the reserve price."
                if result.price == terms.reserve_price
                else "It bid {bid}, and pays the next best bid.",
                bid=amount(bid, unit.price),
            )
        )
    order = np.argsort(-prices, kind="stable")
    ranked, top = [names[place] for place in order], prices.max(initial=terms.reserve_price)
    marks: list[Mark] = [
        Line(
            [0, 1, 1],
            [terms.reserve_price, terms.reserve_price, top],
            label=say("Supply: one lot, from the reserve price"),
            colour=ORANGE,
        ),
        Line(stairs([1] * len(names)), prices[order].repeat(2), label=say("Demand: the bids"), colour=BLUE),
        *([] if result.price is None else [Points([1], [result.price], label=say("Price paid"), colour=INK)]),
    ]
    cross = Chart(
        say("Supply and demand"), Axis(say("Lots"), whole=True, including=[0]), Axis(unit.price), marks
    )
    columns = [
        Column("bidder", names),
        Column("price", prices, unit.price),
        Column("wins", [place == result.winner_index for place in range(len(names))]),
        *_tie_breaks(terms.bids),
    ]
    return Report(
        answer,
        [Figure(say("Price paid"), result.price, unit.price), Figure(say("Bids"), len(names))],
        [cross, bar_chart(say("Bids for the one lot"), unit.price, ranked, {"": prices[order]})]
        if names
        else [],
        [Table("orders", say("Bids"), columns)],
        main="orders",
        why=why,
        money=money,
        assumptions=[
            say("One lot is sold, for at least the reserve price of {price}.", price=reserve),
            say(_TIES),
            say(_AS_STATED),
        ],
        terms=[_SURPLUS],
    )


def _headline(result: MarketClearingResult, unit: UnitNames, is_mean: bool) -> str:
    if result.price is None:
        return say("Nothing is traded, so there is no price.")
    return say(
        "{energy} clears at a mean price of {price}."
        if is_mean
        else "{energy} clears at a price of {price}.",
        energy=amount(result.cleared or 0, unit.energy),
        price=amount(result.price, unit.price),
    )


def _figures(result: MarketClearingResult, unit: UnitNames, price: str) -> list[Figure]:
    return [
        Figure(price, result.price, unit.price),
        Figure(say("Volume cleared"), result.cleared, unit.energy),
        Figure(say("Value traded"), (result.price or 0) * (result.cleared or 0), unit.money),
    ]


def _taken(awards: list[float]) -> str:
    return say("{some:,} of {all:,}", some=np.count_nonzero(awards), all=len(awards))


def _tie_breaks(orders: Sequence[SealedBid]) -> list[Column]:
    times = [order.submitted_at and order.submitted_at.isoformat() for order in orders]
    return [Column("submitted_at", times), *fields(orders, rank="")]


def _relabelled(parties: list[str], names: list[str], orders: Sequence[SealedBid], pointer: str) -> list[str]:
    """The result calls an order without a name by its pointer."""
    called = (order.name or f"{pointer}/{place}" for place, order in enumerate(orders))
    label_of = dict(zip(called, names, strict=True))
    return [label_of[party] for party in parties]


REPORTER = Reporter(describe, title=phrase("Market clearing"))
