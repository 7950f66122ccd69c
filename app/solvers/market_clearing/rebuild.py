"""Reads a clearing back from a result, and checks the books against the spec."""

import math
from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.market_clearing import SealedBid
from app.solvers.market_clearing.problem import NEVER, Book, Clearing, Market, Trades
from app.solvers.published import Misfit, Published

_ABSENT = {
    "uniform": ("/bids", "/trades", "/winner", "/winner_index"),
    "high_low": ("/unmet", "/winner", "/winner_index"),
    "second_price": ("/cleared", "/unmet", "/bids", "/offers", "/trades"),
}


def rebuild(market: Market, published: Published) -> Clearing:
    terms, bids, offers = market.terms, market.bids, market.offers
    for figure in _ABSENT[terms.rule]:
        published.equal(figure, None)
    for book in (bids, offers):
        if not _is_as_specified(book, getattr(terms, book.pointer[1:], []), getattr(terms, "curtailed", 0.0)):
            published.refute(
                book.pointer, say("was cleared with other prices or times than those of the spec")
            )
    price = None if published.value("/price") is None else published.number("/price")
    if terms.rule == "second_price":
        winner = None
        if published.value("/winner_index") is not None:
            winner = int(published.indices("/winner_index", below=len(bids.names)))
        published.equal("/winner", None if winner is None else bids.label(winner))
        return Clearing(price, winner=winner)
    cleared, sold = published.number("/cleared"), _awards(offers, published)
    published.match("/cleared", sold.sum())
    if terms.rule == "uniform":
        return Clearing(price, cleared, published.number("/unmet"), sold=sold)
    bought, count = _awards(bids, published), published.count("/trades")
    trades = Trades(
        _parties(bids, bought, "buyer", published),
        _parties(offers, sold, "seller", published),
        published.array("/trades/*/quantity", count),
        published.array("/trades/*/price", count),
    )
    return Clearing(price, cleared, bought=bought, sold=sold, trades=trades)


def _awards(book: Book, published: Published) -> Floats:
    published.equal(f"{book.pointer}/*/name", book.names)
    return published.array(f"{book.pointer}/*/awarded", len(book.names))


def _parties(book: Book, awards: Floats, role: str, published: Published) -> Integers:
    """The order behind each trade's buyer or seller, which must be one with an award."""
    served = np.flatnonzero(awards > 0).tolist()
    labels, figure = published.value(f"/trades/*/{role}"), f"/trades/{{}}/{role}"
    places = {book.label(order): order for order in served}
    if len(places) < len(served):
        # An order is named like another's place, "/bids/2". Only the queue tells their trades apart.
        return _in_turn(book, awards, labels, figure, published.array("/trades/*/quantity", len(labels)))
    orders = [places.get(label, -1) for label in labels]
    if -1 in orders:
        raise Misfit(figure.format(orders.index(-1)), say("must name an order that has an award"))
    return np.array(orders, dtype=np.int64)


def _in_turn(book: Book, awards: Floats, labels: list[str], figure: str, quantities: Floats) -> Integers:
    """Each trade goes to the first order in the queue that has its label and an award not yet used up."""
    waiting: dict[str, list[int]] = {}
    for order in np.lexsort(book.priority[::-1])[::-1].tolist():
        if awards[order] > 0:
            waiting.setdefault(book.label(order), []).append(order)
    orders, left = [], awards.copy()
    for trade, (label, quantity) in enumerate(zip(labels, quantities, strict=True)):
        if not (queue := waiting.get(label)):
            raise Misfit(figure.format(trade), say("must name an order that has an award"))
        if len(queue) > 1 and left[queue[-1]] < quantity / 2:
            queue.pop()
        left[queue[-1]] -= quantity
        orders.append(queue[-1])
    return np.array(orders, dtype=np.int64)


def _is_as_specified(book: Book, orders: Sequence[SealedBid], curtailed: float) -> bool:
    """Whether the keys of priority are the spec's: price + price_slope × curtailed, and the time."""
    key, times, _ = book.priority
    base = np.array([order.price for order in orders])
    rise = curtailed * np.array([getattr(order, "price_slope", 0) for order in orders]) if curtailed else 0.0
    # Only the gaps between times matter.
    stamps = [(order.submitted_at, int(times[at])) for at, order in enumerate(orders) if order.submitted_at]
    first, start = stamps[0] if stamps else (None, 0)
    return bool(
        (np.abs(book.price - base - rise) <= 8 * math.ulp(1) * (np.abs(base) + np.abs(rise)) + 1e-300).all()
        and (key == (-book.price if book.pointer == "/bids" else book.price)).all()
        and np.count_nonzero(times != NEVER) == len(stamps)
        and all(first and stamp - first == timedelta(microseconds=time - start) for stamp, time in stamps)
    )
