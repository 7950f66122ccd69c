"""A market's orders as arrays, and the shape of its clearing."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.market_clearing import ClearingRule, MarketClearingSpec, SealedBid, SlopedOffer

Indices = NDArray[np.intp]

_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Book:
    """One side's orders, as the spec lists them."""

    pointer: str
    names: list[str | None]
    price: Floats
    quantity: Floats
    # Price (negated for bids), time and rank. They are compared in turn, and the lower goes first.
    priority: tuple[Floats, NDArray[np.int64], NDArray[np.int64]]


@dataclass(frozen=True)
class Market:
    """The rule with its terms, and both books. A side that the rule lacks is empty."""

    terms: ClearingRule
    bids: Book
    offers: Book


@dataclass(frozen=True)
class Trades:
    buyer: Indices
    seller: Indices
    quantity: Floats
    price: Floats


@dataclass(frozen=True)
class Clearing:
    """The answer under any rule. What a rule does not have keeps its default."""

    price: float | None
    cleared: float = 0.0
    unmet: float = 0.0
    bought: Floats = field(default_factory=lambda: np.empty(0))
    sold: Floats = field(default_factory=lambda: np.empty(0))
    trades: Trades | None = None
    winner: int | None = None


def prepare(spec: MarketClearingSpec, limits: Limits) -> Market:
    terms = spec.root
    bids = [] if terms.rule == "uniform" else terms.bids
    offers = [] if terms.rule == "second_price" else terms.offers
    longer = "/bids" if len(bids) > len(offers) else "/offers"
    require_size(len(bids) + len(offers), limits.cells, longer, "the number of orders")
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


def _microseconds(orders: Sequence[SealedBid], pointer: str) -> NDArray[np.int64]:
    times = np.full(len(orders), _NEVER)
    stamps = {index: order.submitted_at for index, order in enumerate(orders) if order.submitted_at}
    zoned = [index for index, stamp in stamps.items() if stamp.tzinfo]
    if 0 < len(zoned) < len(stamps):
        local = next(index for index, stamp in stamps.items() if not stamp.tzinfo)
        raise SpecError(
            f"{pointer}/{local}/submitted_at",
            f"has no UTC offset, but {pointer}/{zoned[0]}/submitted_at has one: give all an offset, or none",
        )
    epoch, tick = datetime(1970, 1, 1, tzinfo=UTC if zoned else None), timedelta(microseconds=1)
    times[list(stamps)] = [(stamp - epoch) // tick for stamp in stamps.values()]
    return times
