"""Checks a market's spec, and lays its orders out as arrays."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import numpy as np

from app.arrays import Integers
from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.market_clearing import MarketClearingSpec, SealedBid, SlopedOffer
from app.solvers.market_clearing.problem import NEVER, Book, Market


def prepare(spec: MarketClearingSpec, limits: Limits) -> Market:
    terms = spec.root
    bids = [] if terms.rule == "uniform" else terms.bids
    offers = [] if terms.rule == "second_price" else terms.offers
    longer = "/bids" if len(bids) > len(offers) else "/offers"
    require_size(len(bids) + len(offers), limits.cells, longer, say("the number of orders"))
    if terms.rule == "uniform":
        asked = [_asked_price(offer, terms.curtailed) for offer in terms.offers]
    else:
        asked = [offer.price for offer in offers]
    return Market(terms, _book("/bids", bids, [bid.price for bid in bids]), _book("/offers", offers, asked))


def _asked_price(offer: SlopedOffer, curtailed: float) -> float:
    """price + price_slope × curtailed, in decimals, so that 0.1 + 0.2 × 1 ties with 0.3."""
    if not offer.price_slope:
        return offer.price
    return float(Fraction(str(offer.price)) + Fraction(str(offer.price_slope)) * Fraction(str(curtailed)))


def _book(pointer: str, orders: Sequence[SealedBid], prices: list[float]) -> Book:
    price = np.array(prices, dtype=np.float64)
    rank = np.array([order.rank for order in orders], dtype=np.int64)
    return Book(
        pointer=pointer,
        names=unique_names(orders, pointer),
        price=price,
        # A sealed bid is for the one lot.
        quantity=np.array([getattr(order, "quantity", 1) for order in orders], dtype=np.float64),
        priority=(-price if pointer == "/bids" else price, _microseconds(orders, pointer), rank),
    )


def _microseconds(orders: Sequence[SealedBid], pointer: str) -> Integers:
    times = np.full(len(orders), NEVER)
    stamps = {index: order.submitted_at for index, order in enumerate(orders) if order.submitted_at}
    zoned = [index for index, stamp in stamps.items() if stamp.tzinfo]
    if 0 < len(zoned) < len(stamps):
        local = next(index for index, stamp in stamps.items() if not stamp.tzinfo)
        other = f"{pointer}/{zoned[0]}/submitted_at"
        detail = say("has no UTC offset, but {other} has one: give all an offset, or none", other=other)
        raise SpecError(f"{pointer}/{local}/submitted_at", detail)
    epoch, tick = datetime(1970, 1, 1, tzinfo=UTC if zoned else None), timedelta(microseconds=1)
    times[list(stamps)] = [(stamp - epoch) // tick for stamp in stamps.values()]
    return times
