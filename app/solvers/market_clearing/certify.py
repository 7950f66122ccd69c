"""Judges a clearing by what its rule promises, without sorting or walking the books.

Volumes are measured as shares of the volume cleared, and prices as shares of the prices compared.
"""

import math

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.common.auctions import DUST, EDGE
from app.solvers.market_clearing.certify_awards import Fault, award_faults, compared_with, share
from app.solvers.market_clearing.problem import Book, Clearing, Market, Trades

TOLERANCE = 10 * EDGE


def certify(market: Market, answer: Clearing) -> list[Check]:
    terms = market.terms
    if terms.rule == "uniform":
        faults = _uniform(market.offers, terms.demand, answer)
    elif terms.rule == "high_low":
        faults = _high_low(market, answer, marginal=terms.pricing == "marginal")
    else:
        faults = _second_price(market.bids, terms.reserve_price, answer)
    return [check(name, size, TOLERANCE, pointer) for name, (size, pointer) in faults.items()]


def _uniform(offers: Book, demand: float, answer: Clearing) -> dict[str, Fault]:
    real = offers.quantity >= DUST * min(offers.quantity.max(initial=0), demand)
    setting, spare = real & (answer.sold > 0), (offers.quantity - answer.sold).sum()
    dearest = float(offers.price[setting].max()) if setting.any() else None
    mispriced = _price_error(answer.price, dearest)
    # However little of it is taken, an offer must not set the price if cheaper ones meet the demand.
    if dearest is not None and math.fsum(offers.quantity[offers.price < dearest]) >= demand * (1 - EDGE / 2):
        mispriced = Fault(1.0, "/price")
    unaccounted = max(abs(answer.cleared + answer.unmet - demand), -answer.unmet)
    return award_faults([(offers, answer.sold)], answer.cleared) | {
        "demand_accounted_for": Fault(share(unaccounted, demand), "/unmet"),
        "no_profitable_pair_left": Fault(share(min(answer.unmet, spare), demand), "/unmet"),
        "price_follows_rule": mispriced,
    }


def _high_low(market: Market, answer: Clearing, *, marginal: bool) -> dict[str, Fault]:
    bids, offers, trades = market.bids, market.offers, answer.trades
    assert trades is not None
    largest = np.concatenate([bids.quantity, offers.quantity]).max(initial=0)
    real_bid, real_offer = (
        (book.quantity >= DUST * largest) & (book.quantity > 0) for book in (bids, offers)
    )
    # Dust sets no price, so there is trade only if a real bid reaches a real offer.
    is_open = (bids.price[real_bid] >= offers.price[real_offer].min(initial=np.inf)).any()
    bid, ask = bids.price[trades.buyer], offers.price[trades.seller]
    due = (bid + ask) / 2
    if marginal and due.size:
        setting = real_bid[trades.buyer] & real_offer[trades.seller]
        setting &= trades.quantity >= DUST * min(largest, answer.cleared)
        setting |= not setting.any()
        due[:] = (bid[setting].min() + ask[setting].max()) / 2
    mean = float(due @ (trades.quantity / trades.quantity.sum())) if due.size else None
    scale, error = np.abs(due).max(initial=0), np.abs(trades.price - due)
    mispriced = Fault(share(error.max(initial=0), scale), _trade(error, "/price"))
    out_of_turn = (
        (bid < ask) | (not is_open) | _goes_back(bids, trades.buyer) | _goes_back(offers, trades.seller)
    )
    out_of_turn[1:] |= (np.diff(trades.buyer) == 0) & (np.diff(trades.seller) == 0)
    left = _still_tradable(market, answer) if is_open else 0.0
    return award_faults([(bids, answer.bought), (offers, answer.sold)], answer.cleared) | {
        "trades_match_awards": _unmatched(market, trades, answer),
        "highest_bid_meets_lowest_offer": Fault(out_of_turn.sum(), _trade(out_of_turn)),
        "no_profitable_pair_left": Fault(share(left, answer.cleared), "/cleared"),
        "price_follows_rule": max(mispriced, _price_error(answer.price, mean, scale)),
    }


def _second_price(bids: Book, reserve: float, answer: Clearing) -> dict[str, Fault]:
    eligible = bids.price >= reserve
    passed_over, due = eligible.sum(), None
    if answer.winner is not None:
        place = np.arange(bids.price.size)
        better, tied = compared_with(bids, answer.winner)
        passed_over = (better | (tied & (place < answer.winner))).sum() + (not eligible[answer.winner])
        due = max([reserve, *bids.price[place != answer.winner].tolist()])
    return {
        "best_bid_wins": Fault(passed_over, "/winner_index"),
        "price_follows_rule": _price_error(answer.price, due),
    }


def _goes_back(book: Book, party: Integers) -> Flags:
    """The trades whose order stands ahead of the previous trade's, by priority and then by its place."""
    ahead = np.zeros(party.size, dtype=bool)
    for key in (party, *(key[party] for key in reversed(book.priority))):
        ahead[1:] = np.where(key[1:] == key[:-1], ahead[1:], key[1:] < key[:-1])
    return ahead


def _unmatched(market: Market, trades: Trades, answer: Clearing) -> Fault:
    """The most by which an order's trades differ from its award. Every trade is for something."""
    if (empty := trades.quantity <= 0).any():
        return Fault(1.0, _trade(empty, "/quantity"))
    worst, gaps = Fault(0.0, "/trades"), []
    for book, party, awards in (
        (market.bids, trades.buyer, answer.bought),
        (market.offers, trades.seller, answer.sold),
    ):
        # In extended precision, since one order may have a million trades.
        traded = np.zeros(awards.size, dtype=np.longdouble)
        np.add.at(traded, party, trades.quantity.astype(np.longdouble))
        if (gap := np.abs(traded - awards)).any():
            worst = max(
                worst, Fault(share(gap.max(), answer.cleared), f"{book.pointer}/{gap.argmax()}/awarded")
            )
        gaps.append(gap[party])
    # A trade is itself at fault when both of its orders are out.
    on_both = np.minimum(*gaps) > TOLERANCE * answer.cleared
    return Fault(worst.size, _trade(on_both, "/quantity")) if on_both.any() else worst


def _still_tradable(market: Market, answer: Clearing) -> float:
    """What the best bid with volume left could still buy from offers with volume left."""
    wanted, spare = market.bids.quantity - answer.bought, market.offers.quantity - answer.sold
    waiting = wanted > TOLERANCE * answer.cleared
    if not waiting.any():
        return 0.0
    best = market.bids.price[waiting].max()
    return float(min(wanted[market.bids.price >= best].sum(), spare[market.offers.price <= best].sum()))


def _trade(faults: Floats | Flags, field: str = "") -> str:
    return f"/trades/{faults.argmax()}{field}" if faults.size else "/trades"


def _price_error(price: float | None, due: float | None, scale: float = 0.0) -> Fault:
    if price is None or due is None:
        return Fault(float(price is not due), "/price")
    return Fault(share(abs(price - due), max(abs(due), scale)), "/price")
