"""The days that a plan faces: with their missing prices filled in, clustered, or averaged."""

from dataclasses import replace

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.cvar_purchase import CvarPurchaseSpec, SurplusMarket
from app.schemas.series import spread
from app.solvers.common.auctions import uniform_prices
from app.solvers.common.history import Tables
from app.solvers.cvar_purchase.market import Market, Namer, Scenarios
from app.solvers.cvar_purchase.problem import Problem

_OFFERS_CLEARED_AT_ONCE = 200_000


def priced(spec: CvarPurchaseSpec, probability: Floats, tables: Tables) -> Scenarios:
    """Complete tables (scenarios, slots) in which a missing price is NaN, or whose key is absent."""
    load = tables["load"]
    missing = np.full_like(load, np.nan)
    curtailed = tables.get("curtailed", np.zeros_like(load))
    spot = tables.get("spot_price", missing)
    surplus = _cleared(spec.surplus, curtailed, tables.get("surplus_price", missing))
    # A cell with no price has nothing to sell. Its slot's mean leaves the mean scenario as it is.
    known = ~np.isnan(surplus)
    chance = probability @ known
    mean = probability @ np.where(known, surplus, 0.0) / np.where(chance > 0, chance, 1.0)
    spot = np.where(np.isnan(spot), spec.deviation.reference_price, spot)
    return Scenarios(probability, load, curtailed, spot, np.where(known, surplus, mean))


def _cleared(market: SurplusMarket, curtailed: Floats, given: Floats) -> Floats:
    offers = np.array([(offer.share, offer.price, offer.price_slope) for offer in market.offers])
    share, price, price_slope = offers.reshape(-1, 3).T
    prices, demand = given.copy(), spread(market.market_demand, given.shape[1], absent=0.0)
    cells = np.flatnonzero(np.isnan(given) & (curtailed > 0))
    batch = 1 + _OFFERS_CLEARED_AT_ONCE // max(len(share), 1)
    for start in range(0, len(cells), batch):
        at = np.unravel_index(cells[start : start + batch], given.shape)
        energy = curtailed[at][:, None]
        prices[at] = uniform_prices(price + price_slope * energy, share * energy, demand[at[1]])
    return prices


def planned_market(problem: Problem, groups: list[Integers] | None) -> Market:
    """The market that the plan is made for: with clusters, it faces each group's mean day."""
    if groups is None:
        return problem.market
    sizes = np.array([len(days) for days in groups])
    order, starts = np.concatenate(groups), sizes.cumsum() - sizes
    means = {
        name: np.add.reduceat(rows[order], starts) / sizes[:, None] for name, rows in problem.tables.items()
    }
    return replace(problem.market, scenarios=priced(problem.spec, sizes / sizes.sum(), means))


def mean_market(market: Market) -> Market:
    """The market whose one scenario is the mean of all."""
    days = market.scenarios
    tables = (days.load, days.curtailed, days.spot_price, days.surplus_price)
    return replace(market, scenarios=Scenarios(np.ones(1), *((days.probability @ t)[None] for t in tables)))


def namer(problem: Problem, groups: list[Integers] | None) -> Namer:
    rows = "/history/load" if problem.spec.history else "/scenarios"
    if groups is None:
        return lambda row: f"{rows}/{row}"
    return lambda row: say("scenario {row} (the cluster with {day})", row=row, day=f"{rows}/{groups[row][0]}")
