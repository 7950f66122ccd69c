"""A clearing as the fields of a result."""

from typing import Any

from app.solvers.common.records import records
from app.solvers.market_clearing.problem import Clearing, Market


def publish(market: Market, answer: Clearing) -> dict[str, Any]:
    bids, offers = market.bids, market.offers
    if market.terms.rule == "second_price":
        winner = None if answer.winner is None else bids.label(answer.winner)
        return {"winner": winner, "winner_index": answer.winner, "price": answer.price}
    result = {"price": answer.price, "cleared": answer.cleared}
    sold = records(name=offers.names, awarded=answer.sold)
    if answer.trades is None:
        return result | {"unmet": answer.unmet, "offers": sold}
    trades = records(
        buyer=map(bids.label, answer.trades.buyer.tolist()),
        seller=map(offers.label, answer.trades.seller.tolist()),
        quantity=answer.trades.quantity,
        price=answer.trades.price,
    )
    return result | {
        "trades": trades,
        "bids": records(name=bids.names, awarded=answer.bought),
        "offers": sold,
    }
