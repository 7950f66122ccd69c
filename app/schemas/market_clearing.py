"""The spec and result of `market-clearing`."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, RootModel

from app.language import say
from app.schemas.base import (
    ENERGY,
    PRICE,
    SLOPE,
    Index,
    Integer,
    Name,
    NonNegative,
    Number,
    Part,
    Result,
    Spec,
    field,
)

_PLACE = "place in the list, from 0"


def _moment(value: Any) -> datetime:
    try:
        return datetime.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError(
            say('must be an ISO 8601 date and time, such as "2025-06-01T09:00:00+08:00"')
        ) from None


Moment = Annotated[datetime, BeforeValidator(_moment)]


class SealedBid(Part):
    """A price, and what breaks a tie in price."""

    name: Name | None = field("Who placed the order.", default=None)
    price: Number = field("The most that a buyer pays, or the least that a seller takes.", PRICE)
    submitted_at: Moment | None = field(
        "At equal prices the earlier order goes first, and one without a time last.", default=None
    )
    rank: Integer = field(
        "Environmental priority: after price and time, the lower goes first.", "rank", default=0
    )


class MarketOrder(SealedBid):
    """An order to buy or sell. Orders equal in price, time and rank share in proportion."""

    quantity: NonNegative = field("The most that it trades.", ENERGY)


class SlopedOffer(MarketOrder):
    """An offer whose price may move with the energy curtailed."""

    price_slope: Number = field("It asks price + price_slope × curtailed.", SLOPE, default=0.0)


class UniformClearingSpec(Spec):
    """Offers are taken from the cheapest until demand is met, and all get the last price taken."""

    rule: Literal["uniform"] = field("The auction.")
    demand: NonNegative = field("What is bought, at any price.", ENERGY)
    offers: list[SlopedOffer] = field("The offers to sell.")
    curtailed: NonNegative = field(
        "The curtailed energy that each `price_slope` multiplies.", ENERGY, default=0.0
    )


class HighLowClearingSpec(Spec):
    """The highest bid is paired with the lowest offer for as long as it is at least that offer."""

    rule: Literal["high_low"] = field("The auction.")
    bids: list[MarketOrder] = field("The bids to buy.")
    offers: list[MarketOrder] = field("The offers to sell.")
    pricing: Literal["pairwise", "marginal"] = field(
        "Each pair trades at the mean of its own two prices, or all at the last pair's.", default="pairwise"
    )


class SecondPriceClearingSpec(Spec):
    """The best bid wins one lot and pays the next best."""

    rule: Literal["second_price"] = field("The auction.")
    bids: list[SealedBid] = field("The bids. The first listed wins a full tie.")
    reserve_price: Number = field("The least that the lot is sold for.", PRICE, default=0.0)


ClearingRule = UniformClearingSpec | HighLowClearingSpec | SecondPriceClearingSpec


class MarketClearingSpec(RootModel[Annotated[ClearingRule, Field(discriminator="rule")]]):
    """An auction, chosen by `rule`."""


class OrderAward(Part):
    """What one order trades."""

    name: str | None = field("The order's name.")
    awarded: float = field("How much of it is traded.", ENERGY)


class MatchedTrade(Part):
    """One bid matched with one offer."""

    buyer: str = field('The bid\'s name, or without one its place, such as "/bids/2".')
    seller: str = field('The offer\'s name, or without one its place, such as "/offers/0".')
    quantity: float = field("What they trade.", ENERGY)
    price: float = field("What the buyer pays the seller.", PRICE)


class MarketClearingResult(Result):
    """Who trades how much, at what price. Fields that a rule does not have are left out."""

    price: float | None = field(
        "The price, under `high_low` the mean by volume. Null without a trade.", PRICE
    )
    cleared: float | None = field("`uniform` and `high_low`: the volume traded.", ENERGY, default=None)
    unmet: float | None = field("`uniform`: the demand that no offer covers.", ENERGY, default=None)
    offers: list[OrderAward] | None = field("`uniform` and `high_low`: each offer's award.", default=None)
    bids: list[OrderAward] | None = field("`high_low`: each bid's award.", default=None)
    trades: list[MatchedTrade] | None = field("`high_low`: the pairs, the best first.", default=None)
    winner: str | None = field(
        "`second_price`: the winning bid's name, or without one its place. Null if none wins.", default=None
    )
    winner_index: Index | None = field("`second_price`: which bid wins.", _PLACE, default=None)
