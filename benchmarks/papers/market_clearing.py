"""The auctions of Liao et al. (2022) and of Dai, Yang and Leng (2022)"""

from app.examples import example
from app.solvers.market_clearing import SOLVER
from app.solvers.pipeline import solve_document
from benchmarks.papers import Finding


def findings() -> list[Finding]:
    spec = example("market-clearing", "paper")
    sale = solve_document(SOLVER, spec)
    regret = max(_gain_from_another_bid(spec["bids"], bidder) for bidder in range(len(spec["bids"])))
    return [
        Finding(
            "Of the bids 140, 146 and 154, the third wins and pays 146",
            f"{sale['winner']} pays {sale['price']:g}",
            (sale["winner_index"], sale["price"]) == (2, 146),
        ),
        Finding(
            "Bidding one's true value is best",
            f"the most gained by any whole bid from 130 to 170 is {regret:g}",
            regret == 0,
        ),
    ]


def _gain_from_another_bid(bids: list[dict[str, float]], bidder: int) -> float:
    value = bids[bidder]["price"]

    def surplus(price: float) -> float:
        changed = [*bids[:bidder], {"price": price}, *bids[bidder + 1 :]]
        sale = solve_document(SOLVER, {"rule": "second_price", "bids": changed})
        return value - sale["price"] if sale["winner_index"] == bidder else 0

    return max(map(surplus, range(130, 171))) - surplus(value)
