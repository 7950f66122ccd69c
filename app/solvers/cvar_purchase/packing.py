"""Shrinks the shadow prices to a witness. Nearly every cell's are at one of a few values, up to the gap."""

import numpy as np

from app.solvers.cvar_purchase.bound import upper_bound
from app.solvers.cvar_purchase.market import Market, ShadowPrices
from app.solvers.cvar_purchase.problem import CELL_PRICES, PackedPrices

# How far a multiplier may be moved onto such a value, as a share of the mean weight × the price scale.
_SNAPS = (1e-5, 1e-7, 1e-9)


def packed(market: Market, prices: ShadowPrices, most: float) -> tuple[PackedPrices, float]:
    """The smallest of a few packings whose bound on one day's objective is at most `most`, and that bound."""
    for snap in _SNAPS:
        packing, snapped = _snapped(market, prices, snap * market.price_scale / len(prices.weight))
        if (bound := upper_bound(market, snapped)) <= most:
            return packing, bound
    return _snapped(market, prices, -np.inf)[0], upper_bound(market, prices)


def _snapped(market: Market, prices: ShadowPrices, reach: float) -> tuple[PackedPrices, ShadowPrices]:
    days, rules, weight = market.scenarios, market.deviation, prices.weight[:, None]
    over, under = prices.over, prices.under
    if rules.floor == rules.ceiling and reach > 0:
        # Without a band, only their difference counts.
        over, under = np.maximum(over - under, 0), np.maximum(under - over, 0)
    saving = weight * (days.spot_price - days.surplus_price)
    nil = np.zeros(1)
    overs = (nil, weight * rules.over_price, nil, np.maximum(-saving, 0) / rules.ceiling)
    unders = (nil, nil, weight * rules.under_price, np.maximum(saving, 0) / (rules.floor or 1.0))
    digits = np.argmin(
        [np.abs(over - a) + np.abs(under - b) for a, b in zip(overs, unders, strict=True)], axis=0
    )
    gain = saving + prices.limit + rules.ceiling * over - rules.floor * under
    passes_on = market.extra_demand_only & (prices.extra_only >= gain - reach)
    stated = (over, under, prices.limit, np.where(passes_on, 0.0, prices.extra_only))
    exact, snapped = {}, []
    for name, values, usual in zip(
        CELL_PRICES, stated, (digits.choose(overs), digits.choose(unders), 0.0, 0.0), strict=True
    ):
        strays = np.abs(values - usual) > max(reach, 0)
        exact[name] = np.flatnonzero(strays), values[strays]
        snapped.append(np.where(strays, values, usual))
    snapped[-1][passes_on] = np.inf
    packing = PackedPrices(prices.weight, prices.order, (digits + 4 * passes_on).astype(np.uint8), exact)
    return packing, ShadowPrices(prices.weight, prices.order, *snapped)
