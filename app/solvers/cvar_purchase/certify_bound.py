"""For the certificate: one day's objective that no plan passes, by weak duality, for any witness at all.

With u = used and h = held in a cell, and its scenario's weight w, every feasible plan's objective is at most

    Σ over cells [ w·(retail·u − spot·(u − h) − surplus_price·y)
                   − over·(u − ceiling·h) − under·(floor·h − u)      0 ≤ over, under ≤ w·their price
                   + |limit|·deviation.limit − limit·(u − h)
                   + extra_only·(E − y) ]                            extra_only ≥ 0
    + Σ order·(qₙ₊₁ − qₙ) − contracts' cost − payments               order ≥ 0

as long as the weights sum to 1 and (1 − τ)·p ≤ w ≤ (1 − τ)·p + τ·p/(1 − μ). The witness is forced into
these ranges. Each y, volume, multiplier of a shape and tier then stands alone, and is set to its best.
"""

import numpy as np

from app.arrays import Floats
from app.solvers.cvar_purchase.market import Market
from app.solvers.cvar_purchase.problem import PackedPrices

# A margin below this share of the price is a tie, and counts up to this many times the energy scale.
_TIE, _TIE_HORIZON = 1e-9, 20
# A gain of this share of the terms that cancel in it is rounding, which no cap may multiply.
_DUST = 1e-14


def dual_bound(market: Market, prices: PackedPrices) -> float:
    """In currency for one day. It may be infinite."""
    days, rules, weight = market.scenarios, market.deviation, _weights(market, prices.weight)[:, None]
    over, under, limit, extra_only = _unpacked(market, prices)
    over, under = over.clip(0, weight * rules.over_price), under.clip(0, weight * rules.under_price)
    # `limit` has no top, so its rounding is charged too: a huge one must not cancel its way to a low bound.
    rounding = 1e-15 * (days.load + market.energy_scale)
    leeway = 0.0 if rules.limit is None else np.vdot(np.abs(limit), rules.limit + rounding)
    # What a unit of u − h costs, and what a unit of h saves besides by widening the band.
    short = weight * days.spot_price + (over - under) + limit * (rules.limit is not None)
    widened = (rules.ceiling - 1) * over + (1 - rules.floor) * under
    on_used, on_held, asked = (
        weight * market.retail_price - short,
        short + widened,
        weight * days.surplus_price,
    )
    on_surplus = np.maximum(on_held - asked, 0)
    passed_on = extra_only.clip(0, on_surplus) * market.extra_demand_only
    on_surplus -= passed_on + _DUST * (np.abs(asked) + over + under)
    cells = np.vdot(on_used, days.load) + np.vdot(on_surplus.clip(0), days.curtailed)
    contracts = _contracts_gain(market, on_held.sum(axis=0), weight[:, 0] @ days.spot_price)
    return float(
        leeway + cells + contracts + _menu_gain(market, (on_used + passed_on).sum(axis=0), prices.order)
    )


def gains_without_end(market: Market) -> bool:
    """In a market of one scenario: whether some contract without a max can be resold at a gain."""
    contracts = market.contracts
    lead = _resale_lead(market, market.scenarios.spot_price[0]) - _ties(market) / 2
    gains = np.asarray((lead > 0).any(axis=1))
    gains[contracts.shaped] = np.vecdot(lead[contracts.shaped], contracts.shape) > 0
    return market.deviation.limit is None and bool((gains & np.isinf(contracts.most[:, 0])).any())


def _weights(market: Market, hint: Floats) -> Floats:
    """The hint within its range, moved towards one end of that until it sums to 1."""
    probability, aversion = market.scenarios.probability, market.aversion
    lowest = probability - aversion * probability
    highest = lowest + aversion * np.minimum(probability / (1 - market.confidence), 1)
    weight = hint.clip(lowest, highest)
    way = (lowest if weight.sum() > 1 else highest) - weight
    return np.asarray(weight + way * np.clip((1 - weight.sum()) / (way.sum() or 1.0), 0, 1))


def _unpacked(market: Market, prices: PackedPrices) -> list[Floats]:
    """over, under, limit and extra_only, each (scenarios, slots). ∞ stands for the top of a range."""
    days, rules, band = market.scenarios, market.deviation, prices.digits % 4
    lead = (band == 3) * prices.weight[:, None] * (days.spot_price - days.surplus_price)
    tables = {
        "over": np.where(band == 1, np.inf, -lead / rules.ceiling),
        "under": np.where(band == 2, np.inf, lead / (rules.floor or 1.0)),
        "limit": np.zeros(band.shape),
        "extra_only": np.where(prices.digits >= 4, np.inf, 0.0),
    }
    for name, (cells, values) in prices.exact.items():
        tables[name].put(cells, values)
    return list(tables.values())


def _ties(market: Market) -> Floats:
    return np.asarray(_TIE * np.abs(market.contracts.price).clip(market.price_scale))


def _resale_lead(market: Market, spot_price: Floats) -> Floats:
    """For each contract and slot, what a unit gains when every scenario is below the band."""
    return spot_price - market.deviation.floor * market.deviation.under_price - market.contracts.price


def _contracts_gain(market: Market, value: Floats, spot_price: Floats) -> float:
    """The most that contracts gain when a unit held is worth `value` (slots,).

    No best plan passes what the limit allows, nor what puts every scenario below the band unless resale pays.
    """
    contracts, load, rules = market.contracts, market.scenarios.load, market.deviation
    extra = market.response.count.sum() * market.response.most
    needed = (load.max(axis=0) + extra) / (rules.floor or 1.0)
    allowed = load.min(axis=0) + extra + (np.inf if rules.limit is None else rules.limit)
    ties = _ties(market)
    terms = np.array([value - contracts.price, ties, _resale_lead(market, spot_price) - _DUST / _TIE * ties])

    def gain(terms: Floats, least: Floats, most: Floats, needed: Floats, allowed: Floats) -> float:
        margin, tie, resale = terms
        most = np.minimum(most, np.where(resale > 0, allowed, np.minimum(allowed, needed)))
        most = np.where(margin > tie, most, most.clip(max=_TIE_HORIZON * market.energy_scale))
        return float(np.sum(margin * np.where(margin > 0, most.clip(least), least)))

    flexible, shape = ~contracts.shaped, contracts.shape
    total = gain(terms[:, flexible], contracts.least[flexible], contracts.most[flexible], needed, allowed)
    if len(shape):
        needed = np.divide(needed, shape, out=np.zeros_like(shape), where=shape > 0).max(axis=1)
        allowed = np.divide(allowed, shape, out=np.full_like(shape, np.inf), where=shape > 0).min(axis=1)
        total += gain(
            np.vecdot(terms[:, contracts.shaped], shape), *contracts.multiplier_range, needed, allowed
        )
    return total


def _menu_gain(market: Market, value: Floats, order: Floats) -> float:
    """The most of Σ count·((value − virtual_cost)·q − q²/(2·elasticity)) + Σ order·(qₙ₊₁ − qₙ)."""
    response = market.response
    nudge = np.zeros(len(response.count))
    nudge[1:] += order.clip(0)
    nudge[:-1] -= order.clip(0)
    slope = value + (nudge / response.count - response.virtual_cost)[:, None]
    best = (slope * response.elasticity).clip(0, response.most)
    return float(np.sum(response.count @ (slope * best - best**2 / (2 * response.elasticity))))
