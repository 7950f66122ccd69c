"""A certified clearing as a result, with what a trader should know about it."""

from typing import Any

import numpy as np

from app.arrays import Floats
from app.schemas.base import Notice, mention
from app.solvers.market_clearing.market import Book, Clearing, Indices, Market, Trades


def publish(market: Market, answer: Clearing) -> dict[str, Any]:
    if market.terms.rule == "second_price":
        winner = None if answer.winner is None else _label(market.bids, answer.winner)
        return {"winner": winner, "winner_index": answer.winner, "price": answer.price}
    result = {"price": answer.price, "cleared": answer.cleared}
    offers = _awards(market.offers, answer.sold)
    if answer.trades is None:
        return result | {"unmet": answer.unmet, "offers": offers}
    bids = _awards(market.bids, answer.bought)
    return result | {"trades": _trades(market, answer.trades), "bids": bids, "offers": offers}


def warn(market: Market, answer: Clearing) -> list[Notice]:
    found = {}
    if answer.price is None:
        found["no_trade"] = "Nothing is traded, so there is no price."
    if answer.unmet > 0:
        found["unmet_demand"] = f"The offers fall short of the demand by {answer.unmet:g}."
    if answer.winner is not None and (market.bids.price == market.bids.price[answer.winner]).sum() > 1:
        winner = mention(market.bids.names, answer.winner, "/bids")
        found["tied_bids"] = (
            f"{winner} ties on price, and wins by its time, its rank or its place in the list."
        )
    if trades := answer.trades:
        for book, party in ((market.bids, trades.buyer), (market.offers, trades.seller)):
            if (order := _tied_at_unequal_prices(book, party, trades.price)) is not None:
                found["ties_priced_apart"] = (
                    f"{mention(book.names, order, book.pointer)} and the orders tied with it share their "
                    "volume in proportion, but are paired as they are listed and so trade at different "
                    'prices. With pricing "marginal" all get one price.'
                )
    return [Notice(code=code, detail=detail) for code, detail in found.items()]


def _tied_at_unequal_prices(book: Book, party: Indices, prices: Floats) -> int | None:
    """An order in a tie whose trades involve several orders and several prices."""
    in_tie = np.all([np.diff(key[party]) == 0 for key in book.priority], axis=0)
    tie = np.cumsum(~in_tie)
    uneven = np.isin(tie, tie[in_tie & (np.diff(prices) != 0)]) & in_tie & (np.diff(party) != 0)
    return int(party[uneven.argmax()]) if uneven.any() else None


def _label(book: Book, order: int) -> str:
    return book.names[order] or f"{book.pointer}/{order}"


def _awards(book: Book, awards: Floats) -> list[dict[str, Any]]:
    return [{"name": name, "awarded": award} for name, award in zip(book.names, awards.tolist(), strict=True)]


def _trades(market: Market, trades: Trades) -> list[dict[str, Any]]:
    columns = (trades.buyer, trades.seller, trades.quantity, trades.price)
    return [
        {
            "buyer": _label(market.bids, buyer),
            "seller": _label(market.offers, seller),
            "quantity": quantity,
            "price": price,
        }
        for buyer, seller, quantity, price in zip(*(column.tolist() for column in columns), strict=True)
    ]
