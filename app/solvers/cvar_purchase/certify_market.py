"""For the certificate: the market, worked out from the spec again, so that a slip in `prepare` shows."""

from dataclasses import replace

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.cvar_purchase import CvarPurchaseSpec, DeviationBand
from app.schemas.series import Values
from app.solvers.common.sums import running_sums
from app.solvers.cvar_purchase.market import Contracts, Deviation, Market, Response, Scenarios
from app.solvers.cvar_purchase.problem import Problem

# The model's own rules: the share of a shape's peak that is none, how near a total meets a demand, and the
# share of the largest offer, or of the demand, below which an offer sets no price.
_NO_DELIVERY, _MEETS, _DUST = 1e-18, 1e-13, 1e-9
_OFFERS_AT_ONCE = 200_000


def stated_market(problem: Problem) -> Market:
    """Facing the spec's scenarios, or every day of its history."""
    spec, (rows, slots) = problem.spec, problem.tables["load"].shape
    rules = spec.deviation
    band = (
        rules.band
        if isinstance(rules.band, DeviationBand)
        else DeviationBand(over=rules.band, under=rules.band)
    )
    under_price, over_price = np.outer(
        [rules.under_rate, rules.over_rate], np.full(slots, rules.reference_price)
    )
    limit = None if rules.limit is None else np.full(slots, rules.limit)
    chances = [1.0 if day.probability is None else day.probability for day in spec.scenarios or []]
    return Market(
        retail_price=np.full(slots, spec.retail_price),
        contracts=_contracts(spec, slots),
        response=_response(spec, slots),
        deviation=Deviation(1 - band.under, 1 + band.over, under_price, over_price, limit),
        extra_demand_only=spec.surplus.extra_demand_only,
        scenarios=_scenarios(spec, np.array(chances or [1.0] * rows), problem.tables),
        aversion=spec.risk.aversion,
        confidence=spec.risk.confidence,
    )


def clustered(market: Market, problem: Problem, groups: list[Integers]) -> Market:
    """Facing each group's mean day. Offers clear on the mean curtailment."""
    means = {
        name: np.array([rows[days].mean(axis=0) for days in groups]) for name, rows in problem.tables.items()
    }
    return replace(market, scenarios=_scenarios(problem.spec, np.array(list(map(len, groups))), means))


def averaged(market: Market) -> Market:
    """Facing the mean scenario alone."""
    probability, *tables = vars(market.scenarios).values()
    means = (np.average(table, axis=0, weights=probability, keepdims=True) for table in tables)
    return replace(market, scenarios=Scenarios(np.ones(1), *means))


def _table(column: list[Values | None], slots: int, absent: float = np.inf) -> Floats:
    table = np.full((len(column), slots), absent)
    for row, values in zip(table, column, strict=True):
        row[:] = absent if values is None else values
    return table


def _contracts(spec: CvarPurchaseSpec, slots: int) -> Contracts:
    price, least, most, shape = (
        _table([getattr(contract, key) for contract in spec.contracts], slots)
        for key in ("price", "min", "max", "shape")
    )
    shaped = np.isfinite(shape[:, 0])
    shape, lowest, highest = shape[shaped], *np.zeros((2, shaped.sum()))
    for index, (profile, floor, cap) in enumerate(zip(shape, least[shaped], most[shaped], strict=True)):
        if profile.any():
            profile /= profile.max()
            profile *= (on := profile >= _NO_DELIVERY)
            lowest[index], highest[index] = (floor[on] / profile[on]).max(), (cap[on] / profile[on]).min()
    names = [contract.name for contract in spec.contracts]
    return Contracts(names, price, least, most, shaped, shape, (lowest, highest))


def _response(spec: CvarPurchaseSpec, slots: int) -> Response:
    types = spec.response.types if spec.response else []
    place = sorted(range(len(types)), key=lambda index: -types[index].cost)
    virtual_cost, cheaper, next_cost = [], 0.0, 0.0
    for kind in (types[index] for index in reversed(place)):
        virtual_cost.append(kind.cost + (kind.cost - next_cost) * cheaper / kind.count)
        cheaper, next_cost = cheaper + kind.count, kind.cost
    return Response(
        names=[kind.name for kind in types],
        place=np.array(place, dtype=np.int64),
        count=np.array([types[index].count for index in place]),
        cost=np.array([types[index].cost for index in place]),
        virtual_cost=np.array(virtual_cost[::-1]),
        elasticity=np.full(slots, spec.response.elasticity if spec.response else 1.0),
        most=np.full(slots, spec.response.max if spec.response else 0.0),
    )


def _scenarios(spec: CvarPurchaseSpec, chances: Floats, tables: dict[str, Floats]) -> Scenarios:
    load, probability = tables["load"], chances / chances.sum()
    curtailed, spot, surplus = (
        np.full(load.shape, tables.get(name, absent))
        for name, absent in (("curtailed", 0.0), ("spot_price", np.nan), ("surplus_price", np.nan))
    )
    np.copyto(spot, spec.deviation.reference_price, where=np.isnan(spot))
    if (sold := np.isnan(surplus) & (curtailed > 0)).any():
        demand = np.full(load.shape, spec.surplus.market_demand)
        surplus[sold] = _clearing_prices(spec, curtailed[sold], demand[sold])
    if (unpriced := np.isnan(surplus)).any():
        weights = probability[:, None] * ~unpriced
        total = weights.sum(axis=0)
        np.copyto(surplus, np.nansum(weights * surplus, axis=0) / (total + (total == 0)), where=unpriced)
    return Scenarios(probability, load, curtailed, spot, surplus)


def _clearing_prices(spec: CvarPurchaseSpec, curtailed: Floats, demand: Floats) -> Floats:
    """For each cell, the price of the dearest offer whose cheaper rivals leave some demand unmet."""
    offers = [(offer.share, offer.price, offer.price_slope) for offer in spec.surplus.offers if offer.share]
    share, price, slope = np.transpose(offers)
    prices, step = np.empty(len(demand)), 1 + _OFFERS_AT_ONCE // len(offers)
    for cells in (slice(first, first + step) for first in range(0, len(demand), step)):
        asked = price + np.outer(curtailed[cells], slope)
        offered, wanted = share[asked.argsort()] * curtailed[cells, None], demand[cells, None]
        counts = offered >= _DUST * np.minimum(offered.max(axis=1, keepdims=True), wanted)
        counts[:, 1:] &= running_sums(offered)[:, :-1] < wanted * (1 - _MEETS)
        prices[cells] = np.sort(asked).max(axis=1, where=counts, initial=-np.inf)
    return prices
