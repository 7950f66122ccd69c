"""Finds out whether a contract gains without end, and says which one and in which slots."""

import numpy as np

from app.arrays import Floats
from app.language import say
from app.solvers.base import SolveError
from app.solvers.common.risk import risk_adjusted
from app.solvers.cvar_purchase.bound import resale_margin, tie_margin
from app.solvers.cvar_purchase.market import Market, listing


def _valued(market: Market, gains: Floats) -> Floats:
    return risk_adjusted(gains, market.scenarios.probability, market.aversion, market.confidence)


def require_bounded_alone(market: Market) -> None:
    """Raise `unbounded` if any contract gains without end by itself, in one slot or along its shape."""
    contracts, days = market.contracts, market.scenarios
    uncapped = np.isinf(contracts.most[:, 0])
    if market.deviation.limit is not None or not uncapped.any():
        return
    margin, tie = resale_margin(market), tie_margin(market)
    # No risk attitude values a unit above its mean, so most specs stop here.
    mean_margin = margin + days.probability @ days.spot_price
    if not (mean_margin[uncapped] > 0).any():
        return
    direction = (margin + _valued(market, days.spot_price.T) > tie).astype(np.float64)
    shape_gain = np.vecdot(contracts.shape, (margin - tie)[contracts.shaped])
    shape_gain += _valued(market, contracts.shape @ days.spot_price.T)
    direction[contracts.shaped] = contracts.shape * (shape_gain > 0)[:, None]
    require_no_gain_along(market, direction)


def require_no_gain_along(market: Market, volume: Floats) -> None:
    """Raise `unbounded` if ever larger multiples of `volume`, less its capped contracts, keep gaining."""
    contracts = market.contracts
    volume = np.where(np.isinf(contracts.most), volume, 0.0)
    total = volume.sum()
    if market.deviation.limit is not None or total == 0:
        return
    share = volume / total
    price = float(np.vdot(share, contracts.price))
    gain = np.vdot(share, resale_margin(market))
    gain += _valued(market, market.scenarios.spot_price @ share.sum(axis=0))
    if gain <= np.vdot(share, tie_margin(market)):
        return
    matters = share > 1e-3 * share.max()
    names = contracts.mention(np.flatnonzero(matters.any(axis=1)))
    raise SolveError(
        "unbounded",
        say(
            "Contract {contracts} has no max, and in slot {slots} "
            "a unit costs {price} on average but sells for {resale} after penalty and risk. "
            "Give it a max, or set /deviation/limit or a higher /deviation/under_rate.",
            contracts=names,
            slots=listing(np.flatnonzero(matters.any(axis=0))),
            price=price,
            resale=price + gain,
        ),
    )
