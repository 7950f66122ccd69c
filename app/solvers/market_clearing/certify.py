"""Judges a clearing by what its rule promises, without sorting or walking the books.

Volumes are measured as shares of the volume cleared, and prices as shares of the prices compared.
"""

import math

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.auctions import EDGE
from app.solvers.market_clearing.market import Book, Clearing, Market, Trades

TOLERANCE = 10 * EDGE

Mask = NDArray[np.bool_]


def certify(market: Market, answer: Clearing) -> list[Check]:
    terms = market.terms
    if terms.rule == "uniform":
        faults = _uniform(market.offers, terms.demand, answer)
    elif terms.rule == "high_low":
        faults = _high_low(market, answer, marginal=terms.pricing == "marginal")
    else:
        faults = _second_price(market.bids, terms.reserve_price, answer)
    return [check(name, value, TOLERANCE) for name, value in faults.items()]


def _uniform(offers: Book, demand: float, answer: Clearing) -> dict[str, float]:
    taken, spare = answer.sold > 0, (offers.quantity - answer.sold).sum()
    dearest = float(offers.price[taken].max()) if taken.any() else None
    # However little of it is taken, an offer must not set the price if cheaper ones meet the demand.
    needless = dearest is not None and math.fsum(offers.quantity[offers.price < dearest]) >= demand * (
        1 - EDGE / 2
    )
    return _awards([(offers, answer.sold)], answer.cleared) | {
        "demand_accounted_for": _share(
            max(abs(answer.cleared + answer.unmet - demand), -answer.unmet), demand
        ),
        "no_profitable_pair_left": _share(min(answer.unmet, spare), demand),
        "price_follows_rule": 1.0 if needless else _price_error(answer.price, dearest),
    }


def _high_low(market: Market, answer: Clearing, *, marginal: bool) -> dict[str, float]:
    bids, offers, trades = market.bids, market.offers, answer.trades
    assert trades is not None
    bid, ask = bids.price[trades.buyer], offers.price[trades.seller]
    due = (bid + ask) / 2
    if marginal and due.size:
        due[:] = (bid.min() + ask.max()) / 2
    mean = float(due @ (trades.quantity / trades.quantity.sum())) if due.size else None
    scale = np.abs(due).max(initial=0)
    mispriced = _share(np.abs(trades.price - due).max(initial=0), scale)
    out_of_turn = (bid < ask).sum() + (np.diff(bid) > 0).sum() + (np.diff(ask) < 0).sum()
    return _awards([(bids, answer.bought), (offers, answer.sold)], answer.cleared) | {
        "trades_match_awards": _share(_unmatched(trades, answer), answer.cleared),
        "highest_bid_meets_lowest_offer": out_of_turn,
        "no_profitable_pair_left": _share(_still_tradable(market, answer), answer.cleared),
        "price_follows_rule": max(mispriced, _price_error(answer.price, mean, scale)),
    }


def _second_price(bids: Book, reserve: float, answer: Clearing) -> dict[str, float]:
    eligible = bids.price >= reserve
    if answer.winner is None:
        return {"best_bid_wins": eligible.sum(), "price_follows_rule": _price_error(answer.price, None)}
    place = np.arange(bids.price.size)
    better, tied = _compared_with(bids, answer.winner)
    passed_over = (better | (tied & (place < answer.winner))).sum()
    due = max([reserve, *bids.price[place != answer.winner].tolist()])
    return {
        "best_bid_wins": passed_over + (not eligible[answer.winner]),
        "price_follows_rule": _price_error(answer.price, due),
    }


def _awards(sides: list[tuple[Book, Floats]], cleared: float) -> dict[str, float]:
    """The conditions on each side's awards, at their worst over the sides."""
    faults = [
        (
            abs(awards.sum() - cleared),
            np.maximum(awards - book.quantity, -awards).max(initial=0),
            *_unfairness(book, awards),
        )
        for book, awards in sides
    ]
    names = (
        "awards_balance",
        "awards_within_orders",
        "better_orders_served_first",
        "ties_share_in_proportion",
    )
    return {name: _share(worst, cleared) for name, worst in zip(names, np.max(faults, axis=0), strict=True)}


def _unfairness(book: Book, awards: Floats) -> tuple[float, float]:
    """What orders better than the worst one served still lack, and how unevenly its equals share."""
    worst = np.flatnonzero(awards > 0)
    if worst.size == 0:
        return 0.0, 0.0
    for key in book.priority:
        worst = worst[key[worst] == key[worst].max()]
    better, tied = _compared_with(book, int(worst[0]))
    even = book.quantity[tied] / (book.quantity[tied].sum() or 1) * awards[tied].sum()
    return (book.quantity - awards)[better].sum(), np.abs(awards[tied] - even).max()


def _compared_with(book: Book, order: int) -> tuple[Mask, Mask]:
    """The orders that go before `order`, and those that tie with it."""
    better, tied = np.zeros(book.price.size, dtype=bool), np.ones(book.price.size, dtype=bool)
    for key in book.priority:
        better |= tied & (key < key[order])
        tied &= key == key[order]
    return better, tied


def _unmatched(trades: Trades, answer: Clearing) -> float:
    """The most by which an order's trades differ from its award."""
    worst = float(-trades.quantity.min(initial=0))
    for party, awards in ((trades.buyer, answer.bought), (trades.seller, answer.sold)):
        # In extended precision, since one order may have a million trades.
        traded = np.zeros(awards.size, dtype=np.longdouble)
        np.add.at(traded, party, trades.quantity.astype(np.longdouble))
        worst = max(worst, float(np.abs(traded - awards).max(initial=0)))
    return worst


def _still_tradable(market: Market, answer: Clearing) -> float:
    """What the best bid with volume left could still buy from offers with volume left."""
    wanted, spare = market.bids.quantity - answer.bought, market.offers.quantity - answer.sold
    waiting = wanted > TOLERANCE * answer.cleared
    if not waiting.any():
        return 0.0
    best = market.bids.price[waiting].max()
    return float(min(wanted[market.bids.price >= best].sum(), spare[market.offers.price <= best].sum()))


def _price_error(price: float | None, due: float | None, scale: float = 0.0) -> float:
    if price is None or due is None:
        return float(price is not due)
    return _share(abs(price - due), max(abs(due), scale))


def _share(fault: float, whole: float) -> float:
    """`fault` as a share of `whole`, and at most 1, so that a whole of 0 needs no special case."""
    return 0.0 if fault <= 0 else fault / max(whole, fault)
