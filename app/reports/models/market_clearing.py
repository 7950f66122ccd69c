"""Who trades how much, and where supply meets demand."""

from collections.abc import Sequence

import numpy as np

from app.reports.bars import bar_chart
from app.reports.charts import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MOST_BARS,
    ORANGE,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    Rule,
    from_zero,
)
from app.reports.description import Figure, Report, Reporter
from app.reports.tables import Column, Table, fields
from app.reports.wording import UnitNames, amount, counted, labels, span
from app.schemas.market_clearing import (
    HighLowClearingSpec,
    MarketClearingResult,
    MarketClearingSpec,
    MarketOrder,
    SealedBid,
    SecondPriceClearingSpec,
    UniformClearingSpec,
)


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
    names, awarded = labels(terms.offers, "Offer"), [offer.awarded for offer in result.offers or []]
    answer = [_headline(result, unit, "a price")]
    if result.price is not None:
        answer.append(f"Offers taken: {_taken(awarded)}. Each is paid that price, whatever it asked.")
    if result.unmet:
        answer.append(f"Demand is short by {amount(result.unmet, unit.energy)}.")
    supply = _curve(terms.offers, asked, "Supply", ORANGE)
    columns = [
        Column("offer", names),
        Column("asked_price", asked, unit.price),
        *fields(terms.offers, quantity=unit.energy),
        Column("awarded", awarded, unit.energy),
        Column("revenue", np.multiply(awarded, result.price or 0.0), unit.money),
        *_tie_breaks(terms.offers),
    ]
    return Report(
        answer,
        [*_figures(result, unit, "Clearing price"), Figure("Unmet demand", result.unmet, unit.energy)],
        [
            _cross([supply, Rule("x", terms.demand, label="Demand", colour=BLUE)], result, "Clearing point"),
            *_award_chart("Sold by offer", terms.offers, names, awarded, ORANGE, unit),
        ],
        [Table("orders", "Offers and their awards", columns)],
        main="orders",
    )


def _high_low(terms: HighLowClearingSpec, result: MarketClearingResult, unit: UnitNames) -> Report:
    trades, orders = result.trades or [], [*terms.bids, *terms.offers]
    buyers, sellers = labels(terms.bids, "Bid"), labels(terms.offers, "Offer")
    bought, sold = ([order.awarded for order in side or []] for side in (result.bids, result.offers))
    prices, pairwise = [trade.price for trade in trades], terms.pricing == "pairwise"
    answer = [_headline(result, unit, "a mean price" if pairwise else "a price")]
    marks: list[Mark] = [
        _curve(terms.offers, [offer.price for offer in terms.offers], "Supply", ORANGE),
        _curve(terms.bids, [bid.price for bid in terms.bids], "Demand", BLUE, falling=True),
    ]
    if trades:
        answer.append(
            f"That is {counted(len(trades), 'trade')} at {span(min(prices), max(prices), unit.price)}. "
            f"Bids served: {_taken(bought)}. Offers taken: {_taken(sold)}."
        )
        volume = _stairs([trade.quantity for trade in trades])
        marks.append(Line(volume, np.repeat(prices, 2), dashed=True, label="Trade prices", colour=GREEN))
    columns = [
        Column("side", ["bid"] * len(buyers) + ["offer"] * len(sellers)),
        Column("name", buyers + sellers),
        *fields(orders, price=unit.price, quantity=unit.energy),
        Column("awarded", bought + sold, unit.energy),
        *_tie_breaks(orders),
    ]
    pairs = [
        Column("buyer", _relabelled([trade.buyer for trade in trades], terms.bids, "Bid")),
        Column("seller", _relabelled([trade.seller for trade in trades], terms.offers, "Offer")),
        *fields(trades, quantity=unit.energy, price=unit.price),
    ]
    return Report(
        answer,
        _figures(result, unit, "Mean price" if pairwise else "Clearing price"),
        [
            _cross(marks, result, "Volume and mean price" if pairwise else "Clearing point"),
            *_award_chart("Bought by bid", terms.bids, buyers, bought, BLUE, unit),
            *_award_chart("Sold by offer", terms.offers, sellers, sold, ORANGE, unit),
        ],
        [Table("trades", "Trades", pairs), Table("orders", "Orders and their awards", columns)],
        main="orders",
    )


def _second_price(terms: SecondPriceClearingSpec, result: MarketClearingResult, unit: UnitNames) -> Report:
    names, prices = labels(terms.bids, "Bid"), np.array([bid.price for bid in terms.bids])
    answer = [f"Nobody wins: no bid reaches the reserve price of {amount(terms.reserve_price, unit.price)}."]
    if result.winner_index is not None and result.price is not None:
        answer = [
            f"{names[result.winner_index]} wins and pays {amount(result.price, unit.price)}.",
            f"It bid {amount(prices[result.winner_index], unit.price)}, and pays "
            f"{'the reserve price' if result.price == terms.reserve_price else 'the next best bid'}.",
        ]
    order = np.argsort(-prices, kind="stable")
    ranked, top = [names[place] for place in order], prices.max(initial=terms.reserve_price)
    marks: list[Mark] = [
        Line(
            [0, 1, 1],
            [terms.reserve_price, terms.reserve_price, top],
            label="Supply: one lot, from the reserve price",
            colour=ORANGE,
        ),
        Line(_stairs([1] * len(names)), prices[order].repeat(2), label="Demand: the bids", colour=BLUE),
        *([] if result.price is None else [Points([1], [result.price], label="Price paid", colour=INK)]),
    ]
    cross = Chart("Supply and demand", Axis("Lots", whole=True, including=[0]), Axis(unit.price), marks)
    columns = [
        Column("bidder", names),
        Column("price", prices, unit.price),
        Column("wins", [place == result.winner_index for place in range(len(names))]),
        *_tie_breaks(terms.bids),
    ]
    return Report(
        answer,
        [Figure("Price paid", result.price, unit.price), Figure("Bids", len(names))],
        [cross, bar_chart("Bids for the one lot", unit.price, ranked, {"": prices[order]})] if names else [],
        [Table("orders", "Bids", columns)],
        main="orders",
    )


def _headline(result: MarketClearingResult, unit: UnitNames, price: str) -> str:
    if result.price is None:
        return "Nothing is traded, so there is no price."
    return (
        f"{amount(result.cleared or 0, unit.energy)} clears at {price} of {amount(result.price, unit.price)}."
    )


def _figures(result: MarketClearingResult, unit: UnitNames, price: str) -> list[Figure]:
    return [
        Figure(price, result.price, unit.price),
        Figure("Volume cleared", result.cleared, unit.energy),
        Figure("Value traded", (result.price or 0) * (result.cleared or 0), unit.money),
    ]


def _taken(awards: list[float]) -> str:
    return f"{np.count_nonzero(awards):,} of {len(awards):,}"


def _stairs(quantities: Sequence[float]) -> list[float]:
    """Where each step of a curve starts and ends."""
    ends: list[float] = np.cumsum([0.0, *quantities]).repeat(2)[1:-1].tolist()
    return ends


def _curve(
    orders: Sequence[MarketOrder], prices: list[float], label: str, colour: str, falling: bool = False
) -> Line:
    steps = [(price, order.quantity) for order, price in zip(orders, prices, strict=True) if order.quantity]
    steps.sort(reverse=falling)
    heights = np.repeat([price for price, _ in steps], 2)
    return Line(_stairs([quantity for _, quantity in steps]), heights, label=label, colour=colour)


def _cross(marks: list[Mark], result: MarketClearingResult, label: str) -> Chart:
    unit = UnitNames(result.units)
    if result.price is not None:
        marks = [*marks, Points([result.cleared or 0], [result.price], label=label, colour=INK)]
    return Chart("Supply and demand", from_zero(f"Volume ({unit.energy})"), Axis(unit.price), marks)


def _award_chart(
    title: str,
    orders: Sequence[MarketOrder],
    names: list[str],
    awards: list[float],
    colour: str,
    unit: UnitNames,
) -> list[Chart]:
    groups = {"Ordered": [order.quantity for order in orders], "Awarded": awards}
    if not any(awards) or len(names) > MOST_BARS:
        return []
    return [bar_chart(title, unit.energy, names, groups, colours=(GREY, colour))]


def _tie_breaks(orders: Sequence[SealedBid]) -> list[Column]:
    times = [order.submitted_at and order.submitted_at.isoformat() for order in orders]
    return [Column("submitted_at", times), *fields(orders, rank="")]


def _relabelled(parties: list[str], orders: Sequence[SealedBid], noun: str) -> list[str]:
    """The result calls an order without a name by its pointer."""
    called = (order.name or f"/{noun.lower()}s/{place}" for place, order in enumerate(orders))
    label_of = dict(zip(called, labels(orders, noun), strict=True))
    return [label_of[party] for party in parties]


REPORTER = Reporter(describe)
