"""An outcome as the fields of the result."""

from typing import Any

import numpy as np

from app.arrays import Floats
from app.solvers.stackelberg_retail.market import Market, Outcome


def publish(market: Market, outcome: Outcome) -> dict[str, Any]:
    def by_slot(values: Floats, shape: tuple[int, ...]) -> Floats:
        return np.ascontiguousarray(np.broadcast_to(values, shape))

    gas_amount = by_slot(outcome.gas_amount, outcome.profit_by_slot.shape)
    gas_share = by_slot(outcome.gas_share, market.shape)
    interruption = by_slot(outcome.interruption[..., None], market.shape)
    retailers = [
        {
            "name": name,
            "win_probability": outcome.win_probability[retailer],
            "profit": outcome.profit[retailer],
            "profit_by_slot": outcome.profit_by_slot[retailer],
            "gas_amount": gas_amount[retailer],
            "classes": [
                {
                    "name": class_name,
                    "price": outcome.price[retailer, index],
                    "demand": outcome.demand[retailer, index],
                    "welfare": outcome.welfare[retailer, index],
                    "gas_share": gas_share[retailer, index],
                    "interruption": interruption[retailer, index] if index in market.interruptible else None,
                    "flat_price": outcome.flat_price[retailer, index],
                    "flat_demand": outcome.flat_demand[retailer, index],
                }
                for index, class_name in enumerate(market.class_names)
            ],
        }
        for retailer, name in enumerate(market.retailer_names)
    ]
    return {
        "auction": {
            "winner": market.retailer_names[outcome.winner],
            "winner_index": outcome.winner,
            "price": outcome.wholesale_price,
        },
        "retailers": retailers,
        "trace": outcome.trace and [iterate._asdict() for iterate in outcome.trace],
    }
