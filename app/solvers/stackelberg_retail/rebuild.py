"""An outcome read back from a result. Names and nulls are compared here, and every number by `certify`."""

import numpy as np

from app.solvers.published import Published
from app.solvers.stackelberg_retail.problem import Market, Outcome

_CLASSES = "/retailers/*/classes/*"


def rebuild(market: Market, published: Published) -> Outcome:
    spec, shape = market.spec, market.shape
    retailers, classes, slots = shape
    names = [item.name for item in spec.retailers]
    # A wrong index is the `auction` check's to report.
    winner = published.value("/auction/winner_index")
    winner = int(winner) if winner in range(retailers) else -1
    published.equal("/auction/winner", names[winner])
    published.equal("/retailers/*/name", names)
    published.equal(f"{_CLASSES}/name", [[item.name for item in spec.classes]] * retailers)
    interruption = np.zeros(shape)
    for index, item in enumerate(spec.classes):
        figure = f"/retailers/*/classes/{index}/interruption"
        if item.tariff.type == "interruptible":
            interruption[:, index] = published.array(figure, retailers, slots)
        else:
            published.equal(figure, [None] * retailers)
    return Outcome(
        winner=winner,
        wholesale_price=published.number("/auction/price"),
        win_probability=published.array("/retailers/*/win_probability", retailers),
        profit=published.array("/retailers/*/profit", retailers),
        profit_by_slot=published.array("/retailers/*/profit_by_slot", retailers, slots),
        gas_amount=published.array("/retailers/*/gas_amount", retailers, slots),
        flat_price=published.array(f"{_CLASSES}/flat_price", retailers, classes),
        price=published.array(f"{_CLASSES}/price", *shape),
        demand=published.array(f"{_CLASSES}/demand", *shape),
        welfare=published.array(f"{_CLASSES}/welfare", *shape),
        flat_demand=published.array(f"{_CLASSES}/flat_demand", *shape),
        gas_share=published.array(f"{_CLASSES}/gas_share", *shape),
        interruption=interruption,
    )
