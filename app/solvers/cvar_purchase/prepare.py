"""Checks a spec's sizes and its rules across fields, and lays it out as arrays."""

import math
from collections.abc import Sequence

import numpy as np

from app.arrays import Floats
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.cvar_purchase import (
    CvarPurchaseSpec,
    DemandResponse,
    DeviationBand,
    DeviationRules,
    PurchaseContract,
    PurchaseScenario,
    SurplusMarket,
)
from app.schemas.errors import SpecError
from app.schemas.series import Values, count_slots, spread, stack
from app.solvers.common.clustering import require_clusterable
from app.solvers.common.history import Tables, history_tables
from app.solvers.cvar_purchase.market import Contracts, Deviation, Market, Response
from app.solvers.cvar_purchase.problem import Pricing, Problem

PROBABILITY_SLACK = 1e-3
# Each step of the method factors a dense matrix with a row for each shaped contract.
MOST_SHAPED = 1_000
OFFERS_FOR_EACH_CELL = 20
# A shape's entries below this share of its peak would take the multiplier out of floating point's range.
_NEGLIGIBLE_SHAPE = 1e-18
_SCENARIO_SERIES = ("load", "curtailed", "spot_price", "surplus_price")


def prepare(spec: CvarPurchaseSpec, limits: Limits) -> Problem:
    tables, rows_pointer = _tables(spec, limits)
    rows, slots = tables["load"].shape
    _require_sizes(spec, rows, slots, limits)
    probability, probability_sum = _probabilities(spec.scenarios or [], rows)
    pricing = _pricing(spec.surplus, spread(spec.deviation.reference_price, slots))
    _require_surplus_prices(tables, pricing, "/history" if spec.history else "/scenarios/{}")
    market = Market(
        retail_price=spread(spec.retail_price, slots),
        contracts=_contracts(spec.contracts, slots),
        response=_response(spec.response, slots),
        deviation=_deviation(spec.deviation, pricing.reference_price),
        extra_demand_only=spec.surplus.extra_demand_only,
        scenarios=pricing.scenarios(probability, tables),
        aversion=spec.risk.aversion,
        confidence=spec.risk.confidence,
    )
    return Problem(spec.days, market, tables, pricing, rows_pointer, spec.clusters, probability_sum)


def _tables(spec: CvarPurchaseSpec, limits: Limits) -> tuple[Tables, str]:
    if spec.history is not None:
        if spec.scenarios is not None:
            raise SpecError("/history", "give either scenarios or history, not both")
        tables = history_tables(spec.history, "/history", limits)
        if spec.clusters is not None:
            require_clusterable(tables, spec.clusters, "/history")
        source = "/history/periods" if spec.history.periods else "/history/load/0"
        slots = tables["load"].shape[1]
        if spec.slots not in (None, slots):
            raise SpecError("/slots", f"/slots is {spec.slots}, but {source} has {slots}")
        _count_slots(spec, {source: tables["load"][0].tolist()})
        return tables, "/history/load"
    if spec.scenarios is None:
        raise SpecError("/scenarios", "is required, unless history is given")
    if spec.clusters is not None:
        raise SpecError("/clusters", "applies to history, but this spec gives scenarios")
    slots = _count_slots(spec, {})
    at = "/slots" if spec.slots and spec.slots > len(spec.scenarios) else "/scenarios"
    require_size(len(spec.scenarios) * slots, limits.cells, at, "the number of scenarios × slots")
    columns = {name: [getattr(day, name) for day in spec.scenarios] for name in _SCENARIO_SERIES}
    return {name: _rows(column, slots) for name, column in columns.items()}, "/scenarios"


def _count_slots(spec: CvarPurchaseSpec, first: dict[str, Values | None]) -> int:
    series = first | {
        "/retail_price": spec.retail_price,
        "/surplus/market_demand": spec.surplus.market_demand,
        "/deviation/reference_price": spec.deviation.reference_price,
        "/deviation/limit": spec.deviation.limit,
    }
    if spec.response is not None:
        series |= {"/response/elasticity": spec.response.elasticity, "/response/max": spec.response.max}
    lists = (("scenarios", _SCENARIO_SERIES), ("contracts", ("price", "min", "max", "shape")))
    columns = {
        f"/{owner}/{{}}/{name}": [getattr(item, name) for item in getattr(spec, owner) or []]
        for owner, names in lists
        for name in names
    }
    return count_slots(spec.slots, series, columns)


def _require_sizes(spec: CvarPurchaseSpec, rows: int, slots: int, limits: Limits) -> None:
    shaped = sum(contract.shape is not None for contract in spec.contracts)
    types = len(spec.response.types) if spec.response else 0
    require_size(len(spec.contracts) * slots, limits.cells, "/contracts", "the number of contracts × slots")
    require_size(shaped, MOST_SHAPED, "/contracts", "the number of contracts with a shape")
    require_size(shaped * rows, limits.cells, "/contracts", "the number of shaped contracts × scenarios")
    require_size(types * slots, limits.cells, "/response/types", "the number of types × slots")
    require_size(
        len(spec.surplus.offers) * rows * slots,
        OFFERS_FOR_EACH_CELL * limits.cells,
        "/surplus/offers",
        "the number of offers × scenarios × slots",
    )


def _rows(column: Sequence[Values | None], slots: int, absent: float = np.nan) -> Floats:
    rows = stack(column, slots, absent)
    return rows if rows.shape[1] == slots else rows.repeat(slots, axis=1)


def _probabilities(scenarios: list[PurchaseScenario], rows: int) -> tuple[Floats, float]:
    stated = [scenario.probability for scenario in scenarios]
    given = [probability for probability in stated if probability is not None]
    if not given:
        return np.full(rows, 1 / rows), 1.0
    if len(given) < rows:
        raise SpecError(
            f"/scenarios/{stated.index(None)}/probability",
            "is missing: give a probability for every scenario, or for none to make them equal",
        )
    total = math.fsum(given)
    if round(abs(total - 1), 12) > PROBABILITY_SLACK:
        hint = "; they look like percentages, so divide them by 100" if abs(total - 100) < 1 else ""
        raise SpecError("/scenarios", f"the probabilities sum to {total:.10g}, not to 1{hint}")
    return np.array(given) / total, total


def _pricing(surplus: SurplusMarket, reference_price: Floats) -> Pricing:
    unique_names(surplus.offers, "/surplus/offers")
    if surplus.offers and surplus.market_demand is None:
        raise SpecError("/surplus/market_demand", "is required, to clear /surplus/offers against")
    offers = np.array([(offer.share, offer.price, offer.price_slope) for offer in surplus.offers])
    demand = spread(surplus.market_demand, len(reference_price), absent=0.0)
    return Pricing(reference_price, demand, *offers.reshape(-1, 3).T)


def _require_surplus_prices(tables: Tables, pricing: Pricing, owner: str) -> None:
    if "curtailed" not in tables:
        return
    clears = (pricing.market_demand > 0) & pricing.share.any()
    unpriced = (tables["curtailed"] > 0) & np.isnan(tables.get("surplus_price", np.nan)) & ~clears
    if not unpriced.any():
        return
    row, slot = np.argwhere(unpriced)[0]
    at = owner.format(row)
    fault = f"{at} has curtailed energy in slot {slot} and no surplus_price"
    if pricing.share.any():
        raise SpecError("/surplus/market_demand", f"{fault}, and with a demand of 0 no offer sets one")
    raise SpecError(f"{at}/surplus_price", f"{fault}: give one, or /surplus/offers with a share above 0")


def _contracts(contracts: list[PurchaseContract], slots: int) -> Contracts:
    least = _rows([contract.min for contract in contracts], slots)
    most = _rows([contract.max for contract in contracts], slots, absent=np.inf)
    if (least > most).any():
        index, slot = np.argwhere(least > most)[0]
        raise SpecError(
            f"/contracts/{index}/min",
            f"is {least[index, slot]:g} in slot {slot}, above /contracts/{index}/max, {most[index, slot]:g}",
        )
    shape = _rows([contract.shape for contract in contracts if contract.shape is not None], slots)
    peak = shape.max(axis=1, keepdims=True)
    shape /= np.where(peak > 0, peak, 1.0)
    return Contracts(
        names=unique_names(contracts, "/contracts"),
        price=_rows([contract.price for contract in contracts], slots),
        least=least,
        most=most,
        shaped=np.array([contract.shape is not None for contract in contracts], dtype=np.bool_),
        shape=np.where(shape < _NEGLIGIBLE_SHAPE, 0.0, shape),
    )


def _response(response: DemandResponse | None, slots: int) -> Response:
    types = response.types if response else []
    cost = np.array([kind.cost for kind in types], dtype=np.float64)
    place = np.argsort(-cost, kind="stable")
    return Response(
        names=unique_names(types, "/response/types"),
        place=place,
        count=np.array([kind.count for kind in types], dtype=np.float64)[place],
        cost=cost[place],
        elasticity=spread(response.elasticity if response else 1.0, slots),
        most=spread(response.max if response else 0.0, slots),
    )


def _deviation(rules: DeviationRules, reference_price: Floats) -> Deviation:
    if max(rules.over_rate, rules.under_rate) > 0 and reference_price.min() < 0:
        slot = int(np.argmax(reference_price < 0))
        raise SpecError(
            "/deviation/reference_price" + (f"/{slot}" if isinstance(rules.reference_price, list) else ""),
            f"is {reference_price[slot]:g}: with a rate above 0, a negative price would pay for deviating. "
            "Give negative prices as spot_price",
        )
    band = rules.band
    over, under = (band.over, band.under) if isinstance(band, DeviationBand) else (band, band)
    return Deviation(
        floor=1 - under,
        ceiling=1 + over,
        under_price=rules.under_rate * reference_price,
        over_price=rules.over_rate * reference_price,
        limit=None if rules.limit is None else spread(rules.limit, len(reference_price)),
    )
