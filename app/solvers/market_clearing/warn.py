"""What a trader should know about a clearing."""

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.base import Notice, mention
from app.solvers.common.records import notices
from app.solvers.market_clearing.problem import Book, Clearing, Market
from app.solvers.market_clearing.solve import dust_limit


def warn(market: Market, answer: Clearing) -> list[Notice]:
    found = {}
    if answer.price is None:
        found["no_trade"] = say("Nothing is traded, so there is no price.")
    if answer.unmet > 0:
        found["unmet_demand"] = say("The offers fall short of the demand by {energy}.", energy=answer.unmet)
    if answer.winner is not None and (market.bids.price == market.bids.price[answer.winner]).sum() > 1:
        found["tied_bids"] = say(
            "{winner} ties on price, and wins by its time, its rank or its place in the list.",
            winner=mention(market.bids.names, answer.winner, "/bids"),
        )
    limit = dust_limit(market)
    for book in (market.bids, market.offers):
        if (dust := (book.quantity > 0) & (book.quantity < limit)).any():
            found["dust_orders"] = say(
                "Orders for less than a billionth of the largest, such as {order}, never set the price. "
                "If the largest stands for no limit, give it a quantity nearer to the size of the market.",
                order=mention(book.names, int(dust.argmax()), book.pointer),
            )
    if trades := answer.trades:
        for book, party in ((market.bids, trades.buyer), (market.offers, trades.seller)):
            if (order := _tied_at_unequal_prices(book, party, trades.price)) is not None:
                found["ties_priced_apart"] = say(
                    "{order} and the orders tied with it share their volume in proportion, but are paired as "
                    'they are listed and so trade at different prices. With pricing "marginal" all get one '
                    "price.",
                    order=mention(book.names, order, book.pointer),
                )
    return notices(found)


def _tied_at_unequal_prices(book: Book, party: Integers, prices: Floats) -> int | None:
    """An order in a tie whose trades involve several orders and several prices."""
    in_tie = np.all([np.diff(key[party]) == 0 for key in book.priority], axis=0)
    tie = np.cumsum(~in_tie)
    uneven = np.isin(tie, tie[in_tie & (np.diff(prices) != 0)]) & in_tie & (np.diff(party) != 0)
    return int(party[uneven.argmax()]) if uneven.any() else None
