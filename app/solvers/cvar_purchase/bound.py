"""The upper bound at which the search stops, by weak duality. The certificate has its own.

1. The objective is the least of Σ w·profit over weights w that sum to 1 with
   (1 − τ)·p ≤ w ≤ (1 − τ)·p + τ·p/(1 − μ). So any such w gives a bound.
2. w·price·max(0, g) ≥ z·g for any z from 0 to w·price, which makes the penalties linear.
3. Adding (a multiplier ≥ 0) × (a constraint's slack) for the limit, for surplus ≤ extra and for
   the tiers' order can only raise a feasible plan's value.
4. A volume that puts every scenario below the band only earns its resale. Where that does not pay
   at the weights w, no more of it is needed; nor can a volume pass what the limit allows.

What is left is a sum of terms in one variable each, and each is maximised in closed form.
"""

import numpy as np

from app.arrays import Flags, Floats
from app.solvers.cvar_purchase.market import Market, ShadowPrices

GAP_TOLERANCE = 1e-6
# A contract's margin below this share of the price level is a tie, which rounding cannot resolve. Such a
# margin is counted on volumes up to a multiple of the energy scale, rather than without end.
_TIE = 1e-9
_TIE_HORIZON = 20


def gap_scale(market: Market, objective: float) -> float:
    """A gap is a share of the objective, or of a thousandth of the turnover where that is more."""
    return max(abs(objective), 1e-3 * market.money_scale)


def resale_margin(market: Market) -> Floats:
    """For each contract and slot, what a unit beyond all need earns apart from its spot price."""
    return -market.contracts.price - market.deviation.floor * market.deviation.under_price


def most_extra(market: Market) -> Floats:
    """The most demand that the menu can add in each slot."""
    return np.asarray(market.response.count.sum() * market.response.most)


def tie_margin(market: Market) -> Floats:
    """For each contract and slot, the largest margin that counts as a tie."""
    return _TIE * np.maximum(np.abs(market.contracts.price), market.price_scale)


def upper_bound(market: Market, prices: ShadowPrices) -> float:
    """One day's bound, which may be infinite."""
    days, rules = market.scenarios, market.deviation
    weight = _admissible(market, prices.weight)[:, None]
    over = np.minimum(np.maximum(prices.over, 0), weight * rules.over_price)
    under = np.minimum(np.maximum(prices.under, 0), weight * rules.under_price)
    settled, bound = weight * days.spot_price, 0.0
    if rules.limit is not None:
        settled += prices.limit
        # The second term covers the rounding of large multipliers.
        bound += np.abs(prices.limit).sum(axis=0) @ (rules.limit + 4e-15 * market.energy_scale)
    held_value = settled + rules.ceiling * over - rules.floor * under
    used_value = weight * market.retail_price - settled - over + under
    surplus_gain = np.maximum(held_value - weight * days.surplus_price, 0)
    extra_value = used_value.sum(axis=0)
    if market.extra_demand_only:
        passed_on = np.minimum(np.maximum(prices.extra_only, 0), surplus_gain)
        surplus_gain -= passed_on
        extra_value += passed_on.sum(axis=0)
    bound += np.vdot(used_value, days.load) + np.vdot(surplus_gain, days.curtailed)
    bound += _best_contracts(market, held_value.sum(axis=0), weight[:, 0] @ days.spot_price)
    return float(bound + _best_menu(market, extra_value, prices.order))


def _admissible(market: Market, weight: Floats) -> Floats:
    """Weights near those given that meet the conditions of step 1."""
    probability, aversion = market.scenarios.probability, market.aversion
    base = (1 - aversion) * probability
    most = aversion * np.minimum(probability / (1 - market.confidence), 1.0)
    tilt = np.clip(weight - base, 0, most)
    total = tilt.sum()
    if total > aversion:
        tilt *= aversion / total
    elif (room := (most - tilt).sum()) > 0:
        tilt += (most - tilt) * min((aversion - total) / room, 1.0)
    return np.asarray(base + tilt)


def _best_contracts(market: Market, value: Floats, spot_price: Floats) -> float:
    """The most that contracts can gain when a unit held in each slot is worth `value`."""
    contracts, flexible = market.contracts, ~market.contracts.shaped

    def by_choice(table: Floats) -> Floats:
        """A figure for each unit in a slot, as one for each flexible volume and each multiplier."""
        return np.append(table[flexible], np.vecdot(contracts.shape, table[contracts.shaped]))

    least, most = (
        np.append(table[flexible], multiplier)
        for table, multiplier in zip(
            (contracts.least, contracts.most), contracts.multiplier_range, strict=True
        )
    )
    margin = by_choice(value - contracts.price)
    tie = by_choice(tie_margin(market))
    most = np.where(margin > tie, most, np.minimum(most, _TIE_HORIZON * market.energy_scale))
    resale_pays = by_choice(spot_price + resale_margin(market)) > 0
    most = np.minimum(most, _most_useful(market, resale_pays))
    return float(margin @ np.where(margin > 0, np.maximum(most, least), least))


def _most_useful(market: Market, resale_pays: Flags) -> Floats:
    """A volume or multiplier that no best plan needs to pass (step 4)."""
    load, rules, shape = market.scenarios.load, market.deviation, market.contracts.shape
    flexible, delivers = len(market.contracts.price) - len(shape), shape > 0
    shape = np.where(delivers, shape, 1.0)
    needed = (load.max(axis=0) + most_extra(market)) / (rules.floor or 1.0)
    most = np.append(np.tile(needed, flexible), np.max(needed / shape, axis=1, where=delivers, initial=0.0))
    most[resale_pays] = np.inf
    if rules.limit is None:
        return most
    allowed = load.min(axis=0) + most_extra(market) + rules.limit
    multiplier = np.min(allowed / shape, axis=1, where=delivers, initial=np.inf)
    return np.asarray(np.minimum(most, np.append(np.tile(allowed, flexible), multiplier)))


def _best_menu(market: Market, value: Floats, order_prices: Floats) -> float:
    """The most that the menu can gain when a unit added in each slot is worth `value`.

    Summed over customers, the payments are Σ count·(virtual_cost·q + q²/(2·elasticity)).
    """
    response = market.response
    if not len(response.count):
        return 0.0
    order_cost = np.diff(np.maximum(order_prices, 0), prepend=0.0, append=0.0) / response.count
    margin = value - (response.virtual_cost + order_cost)[:, None]
    quantity = np.clip(response.elasticity * margin, 0, response.most)
    gain = quantity * (margin - quantity / (2 * response.elasticity))
    return float(response.count @ gain.sum(axis=1))
