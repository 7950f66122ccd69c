"""Clears a market's books under its rule."""

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context
from app.solvers.common.auctions import fill, reaches, running_totals, second_price
from app.solvers.market_clearing.market import Book, Clearing, Indices, Market, Trades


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
    terms = market.terms
    if terms.rule == "uniform":
        return _uniform(_Queue(market.offers), terms.demand)
    if terms.rule == "high_low":
        return _high_low(_Queue(market.bids), _Queue(market.offers), marginal=terms.pricing == "marginal")
    order = _Queue(market.bids).order
    if sale := second_price(market.bids.price[order], terms.reserve_price):
        return Clearing(price=sale[1], winner=int(order[sale[0]]))
    return Clearing(price=None)


def _uniform(offers: _Queue, demand: float) -> Clearing:
    sold = offers.awards(demand)
    supply = running_totals(offers.level_quantity)[-1]
    cleared = demand if reaches(supply, np.asarray(demand)) else float(supply)
    price = float(offers.book.price[sold > 0].max()) if sold.any() else None
    return Clearing(price=price, cleared=cleared, unmet=demand - cleared, sold=sold)


def _high_low(bids: _Queue, offers: _Queue, *, marginal: bool) -> Clearing:
    """Pairing stops where the curves cross: at the most, over prices, of min(demand, supply)."""
    demand = running_totals(bids.level_quantity)[1:]
    affordable = np.searchsorted(offers.level_price, bids.level_price, side="right")
    cleared = float(np.minimum(demand, running_totals(offers.level_quantity)[affordable]).max(initial=0))
    bought, sold = bids.awards(cleared), offers.awards(cleared)
    in_bids, in_offers, quantity = _pair(bought[bids.order], sold[offers.order])
    buyer, seller = bids.order[in_bids], offers.order[in_offers]
    prices = (bids.book.price[buyer] + offers.book.price[seller]) / 2
    price = None
    if quantity.size:
        if marginal:
            prices[:] = prices[-1]
        # Measured from one of the prices, so that the mean of equal prices is that price exactly.
        price = float(prices[-1] + (prices - prices[-1]) @ (quantity / quantity.sum()))
    return Clearing(price, cleared, bought=bought, sold=sold, trades=Trades(buyer, seller, quantity, prices))


def _pair(bought: Floats, sold: Floats) -> tuple[Indices, Indices, Floats]:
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
