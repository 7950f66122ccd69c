"""Among plans that tie, prefers one that contracts no more than is used.

A contract at the spot price with no penalty for excess earns the same at any volume, and an
interior-point method ends in the middle of such a range, far above any load.
"""

import numpy as np

from app.solvers.cvar_purchase.bound import resale_margin, tie_margin
from app.solvers.cvar_purchase.market import Market, Plan


def trimmed(market: Market, plan: Plan) -> Plan | None:
    """The plan less volume that no scenario uses and whose resale breaks even, if it has any."""
    contracts, days = market.contracts, market.scenarios
    idle = plan.volume.sum(axis=0) - days.load.max(axis=0) - market.response.count @ plan.quantity
    lead = resale_margin(market) + days.probability @ days.spot_price
    tie = tie_margin(market)
    spare = np.where(np.abs(lead) <= tie, plan.volume - contracts.least, 0.0)
    spare[contracts.shaped] = 0
    cut = np.clip(idle - (spare.cumsum(axis=0) - spare), 0, spare)
    idle = np.maximum(idle - cut.sum(axis=0), 0)
    shaped = zip(
        np.flatnonzero(contracts.shaped), contracts.shape, contracts.multiplier_range[0], strict=True
    )
    for index, shape, least in shaped:
        if shape.any() and abs(shape @ lead[index]) <= shape @ tie[index]:
            multiplier = min(plan.volume[index].max() - least, np.min(idle[shape > 0] / shape[shape > 0]))
            cut[index] = multiplier * shape
            idle -= cut[index]
    return Plan(np.maximum(plan.volume - cut, contracts.least), plan.quantity) if cut.any() else None
