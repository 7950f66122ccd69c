"""What a given plan earns: the menu's payments, each day's best surplus purchase, and the tail."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.solvers.common.risk import tail_mean
from app.solvers.cvar_purchase.market import Market, Plan, Response

# A deviation may pass its limit by this share of the volumes involved, which is rounding.
LIMIT_SLACK = 1e-9


@dataclass(frozen=True)
class Settlement:
    """One day's figures in each scenario."""

    surplus_bought: Floats
    deviation: Floats
    penalty: Floats
    profit: Floats
    expected_profit: float
    tail_profit: float
    objective: float
    # The scenarios in which no surplus purchase keeps the deviation within its limit.
    over_limit: list[int]


def payments(response: Response, quantity: Floats) -> Floats:
    """cost_n·q_n + q_n²/(2·elasticity) + Σ_{m<n} (cost_m − cost_{m+1})·q_m, for each type and slot."""
    payment: Floats = quantity * (response.cost[:, None] + quantity / (2 * response.elasticity))
    payment[1:] += np.cumsum(-np.diff(response.cost)[:, None] * quantity[:-1], axis=0)
    return payment


def settle(market: Market, plan: Plan) -> Settlement:
    """With the best surplus y in each slot, used = load + extra and held = contracted + y, a day's profit is

    Σ retail·used − contracts' cost − payments − surplus_price·y − spot·(used − held)
      − over_price·max(0, used − ceiling·held) − under_price·max(0, floor·held − used)
    """
    days, rules = market.scenarios, market.deviation
    contracted, extra = plan.volume.sum(axis=0), market.response.count @ plan.quantity
    used = days.load + extra
    bought = _best_surplus(market, contracted, extra, used)
    held = contracted + bought
    deviation = used - held
    penalty = np.maximum(used - rules.ceiling * held, 0) @ rules.over_price
    penalty += np.maximum(rules.floor * held - used, 0) @ rules.under_price
    committed = np.vdot(market.contracts.price, plan.volume)
    committed += market.response.count @ payments(market.response, plan.quantity).sum(axis=1)
    settled = np.vecdot(days.surplus_price, bought) + np.vecdot(days.spot_price, deviation)
    profit = used @ market.retail_price - committed - settled - penalty
    expected, tail = (
        float(days.probability @ profit),
        float(tail_mean(profit, days.probability, market.confidence)),
    )
    objective = (1 - market.aversion) * expected + market.aversion * tail
    over_limit = []
    if rules.limit is not None:
        excess = np.abs(deviation) - rules.limit - LIMIT_SLACK * max(used.max(), market.energy_scale)
        over_limit = np.flatnonzero(excess.max(axis=1) > 0).tolist()
    return Settlement(bought, deviation, penalty, profit, expected, tail, objective, over_limit)


def _best_surplus(market: Market, contracted: Floats, extra: Floats, used: Floats) -> Floats:
    """Buy while one more unit pays; where the limit cannot be met, come as near to it as possible.

    A unit saves spot − surplus price, plus the penalty above the band, less the penalty below it. So
    profit is concave in the energy held, and peaks at an edge of the band or at an end of the range.
    """
    days, rules = market.scenarios, market.deviation
    saving = days.spot_price - days.surplus_price
    wanted = used / np.where(saving > 0, rules.floor or 1.0, rules.ceiling)
    wanted[saving > rules.floor * rules.under_price] = np.inf
    wanted[saving <= -rules.ceiling * rules.over_price] = -np.inf
    if rules.limit is not None:
        wanted = wanted.clip(used - rules.limit, used + rules.limit)
    available = np.minimum(days.curtailed, extra) if market.extra_demand_only else days.curtailed
    return np.minimum(np.maximum(wanted - contracted, 0.0), available)


def tail_edge(market: Market, profit: Floats) -> float:
    """The highest profit that is reached with a probability of `confidence` or more."""
    probability = market.scenarios.probability
    order = np.argsort(-profit)
    order = order[probability[order] > 0]
    # 19 days of 20 are 0.95, however their sum rounds.
    edge = int(np.searchsorted(probability[order].cumsum(), market.confidence - 1e-12))
    return float(profit[order[min(edge, len(order) - 1)]])
