"""Clears a market's books under its rule."""

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.base import Context
from app.solvers.common.auctions import DUST, fill, reaches, running_totals, second_price
from app.solvers.market_clearing.problem import Book, Clearing, Market, Trades


class _Queue:
    """A book from its best order to its worst, in levels of orders that are equal in priority."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.order = np.lexsort(book.priority[::-1])
        opens_level = np.arange(self.order.size) == 0
        for key in book.priority:
            opens_level[1:] |= np.diff(key[self.order]) != 0
        self.level_of = np.empty_like(self.order)
        self.level_of[self.order] = opens_level.cumsum() - 1
        self.level_price = book.price[self.order[opens_level]]
        self.level_quantity = np.add.reduceat(book.quantity[self.order], np.flatnonzero(opens_level))

    def awards(self, volume: float) -> Floats:
        """Each order's part of `volume`: whole levels first, and the last level in proportion."""
        taken = fill(self.level_quantity, volume)[self.level_of]
        offered, own = self.level_quantity[self.level_of], self.book.quantity
        partial = np.flatnonzero(taken < offered)
        awards = own.copy()
        awards[partial] = taken[partial] * (own[partial] / offered[partial])
        return awards


def solve(market: Market, context: Context) -> Clearing:
    terms, dust = market.terms, dust_limit(market)
    if terms.rule == "uniform":
        return _uniform(_Queue(market.offers), terms.demand, dust)
    if terms.rule == "high_low":
        return _high_low(_Queue(market.bids), _Queue(market.offers), dust, terms.pricing == "marginal")
    order = _Queue(market.bids).order
    if sale := second_price(market.bids.price[order], terms.reserve_price):
        return Clearing(price=sale[1], winner=int(order[sale[0]]))
    return Clearing(price=None)


def dust_limit(market: Market) -> float:
    """The energy below which an order never sets the price. An offer counts for no more than the demand."""
    largest = float(max(market.bids.quantity.max(initial=0), market.offers.quantity.max(initial=0)))
    return DUST * (min(largest, market.terms.demand) if market.terms.rule == "uniform" else largest)


def _uniform(offers: _Queue, demand: float, dust: float) -> Clearing:
    """Clears min(demand, supply), at the price of the dearest offer taken that is not dust."""
    sold = offers.awards(demand)
    supply = running_totals(offers.level_quantity)[-1]
    cleared = demand if reaches(supply, np.asarray(demand)) else float(supply)
    asked = offers.book.price[(sold > 0) & (offers.book.quantity >= dust)]
    price = float(asked.max()) if asked.size else None
    return Clearing(price=price, cleared=cleared, unmet=demand - cleared, sold=sold)


def _high_low(bids: _Queue, offers: _Queue, dust: float, marginal: bool) -> Clearing:
    """Pairing stops where the curves cross: at the most, over prices, of min(demand, supply)."""
    demand = running_totals(bids.level_quantity)[1:]
    affordable = np.searchsorted(offers.level_price, bids.level_price, side="right")
    cleared = float(np.minimum(demand, running_totals(offers.level_quantity)[affordable]).max(initial=0))
    real_bid, real_offer = bids.book.quantity >= dust, offers.book.quantity >= dust
    if bids.book.price[real_bid].max(initial=-np.inf) < offers.book.price[real_offer].min(initial=np.inf):
        cleared = 0.0  # Only dust could trade, and it sets no price.
    bought, sold = bids.awards(cleared), offers.awards(cleared)
    in_bids, in_offers, quantity = _pair(bought[bids.order], sold[offers.order])
    buyer, seller = bids.order[in_bids], offers.order[in_offers]
    prices = (bids.book.price[buyer] + offers.book.price[seller]) / 2
    price = None
    if quantity.size:
        if marginal:
            # Dust early in a queue pushes a sliver of a real order into one more pair, which is dust too.
            real = real_bid[buyer] & real_offer[seller] & (quantity >= min(dust, DUST * cleared))
            prices[:] = prices[::-1][real[::-1].argmax()]
        # Measured from one of the prices, so that the mean of equal prices is that price exactly.
        price = float(prices[-1] + (prices - prices[-1]) @ (quantity / quantity.sum()))
    return Clearing(price, cleared, bought=bought, sold=sold, trades=Trades(buyer, seller, quantity, prices))


def _pair(bought: Floats, sold: Floats) -> tuple[Integers, Integers, Floats]:
    """Lay both sides' awards end to end; each overlap of a bid and an offer is a trade.

    Every trade ends where an award does, so there are fewer trades than orders, whatever the ties.
    """
    bid_edges, offer_edges = running_totals(bought), running_totals(sold)
    edges = np.union1d(bid_edges, offer_edges)
    edges = edges[edges <= min(bid_edges[-1], offer_edges[-1])]
    start, end = edges[:-1], edges[1:]
    bid = np.searchsorted(bid_edges, start, side="right") - 1
    offer = np.searchsorted(offer_edges, start, side="right") - 1
    smaller = np.minimum(bought[bid], sold[offer])
    quantity = np.minimum(end - start, smaller)
    # Two edges that differ only by rounding leave a sliver. A tiny order's whole award is not one.
    real = ~reaches(start, end) | (quantity > smaller / 2)
    return bid[real], offer[real], quantity[real]
