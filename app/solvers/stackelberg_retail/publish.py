"""An outcome as the fields of the result."""

from typing import Any

from app.solvers.stackelberg_retail.problem import Market, Outcome


def publish(market: Market, outcome: Outcome) -> dict[str, Any]:
    spec, flat_price = market.spec, outcome.flat_price.tolist()
    chance, profit = outcome.win_probability.tolist(), outcome.profit.tolist()
    retailers = [
        {
            "name": seller.name,
            "win_probability": chance[retailer],
            "profit": profit[retailer],
            "profit_by_slot": outcome.profit_by_slot[retailer],
            "gas_amount": outcome.gas_amount[retailer],
            "classes": [
                {
                    "name": item.name,
                    "price": outcome.price[retailer, index],
                    "demand": outcome.demand[retailer, index],
                    "welfare": outcome.welfare[retailer, index],
                    "gas_share": outcome.gas_share[retailer, index],
                    "interruption": outcome.interruption[retailer, index]
                    if index in market.interruptible
                    else None,
                    "flat_price": flat_price[retailer][index],
                    "flat_demand": outcome.flat_demand[retailer, index],
                }
                for index, item in enumerate(spec.classes)
            ],
        }
        for retailer, seller in enumerate(spec.retailers)
    ]
    return {
        "auction": {
            "winner": spec.retailers[outcome.winner].name,
            "winner_index": outcome.winner,
            "price": outcome.wholesale_price,
        },
        "retailers": retailers,
        "trace": outcome.trace and [iterate._asdict() for iterate in outcome.trace],
    }
