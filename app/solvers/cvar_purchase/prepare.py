"""Checks a spec's sizes and its rules across fields, and lays it out as arrays."""

import math

import numpy as np

from app.arrays import Floats
from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.cvar_purchase import (
    CvarPurchaseSpec,
    PurchaseScenario,
    SurplusMarket,
)
from app.schemas.errors import SpecError
from app.schemas.series import Values, count_slots, spread
from app.solvers.common.clustering import require_clusterable
from app.solvers.common.history import Tables, history_tables
from app.solvers.cvar_purchase.market import Market
from app.solvers.cvar_purchase.problem import Problem
from app.solvers.cvar_purchase.scenarios import priced
from app.solvers.cvar_purchase.terms import contracts_of, deviation_of, response_of, rows_of

PROBABILITY_SLACK = 1e-3
# Each step of the method factors a dense matrix with a row for each shaped contract.
MOST_SHAPED = 1_000
OFFERS_FOR_EACH_CELL = 20
_SCENARIO_SERIES = ("load", "curtailed", "spot_price", "surplus_price")


def prepare(spec: CvarPurchaseSpec, limits: Limits) -> Problem:
    tables = _tables(spec, limits)
    rows, slots = tables["load"].shape
    _require_sizes(spec, rows, slots, limits)
    probability, probability_sum = _probabilities(spec.scenarios or [], rows)
    _require_surplus_prices(tables, spec.surplus, "/history" if spec.history else "/scenarios/{}")
    market = Market(
        retail_price=spread(spec.retail_price, slots),
        contracts=contracts_of(spec.contracts, slots),
        response=response_of(spec.response, slots),
        deviation=deviation_of(spec.deviation, spread(spec.deviation.reference_price, slots)),
        extra_demand_only=spec.surplus.extra_demand_only,
        scenarios=priced(spec, probability, tables),
        aversion=spec.risk.aversion,
        confidence=spec.risk.confidence,
    )
    return Problem(spec, market, tables, probability_sum)


def _tables(spec: CvarPurchaseSpec, limits: Limits) -> Tables:
    if spec.history is not None:
        if spec.scenarios is not None:
            raise SpecError("/history", say("give either scenarios or history, not both"))
        tables = history_tables(spec.history, "/history", limits)
        if spec.clusters is not None:
            require_clusterable(tables, spec.clusters, "/history")
        source = "/history/periods" if spec.history.periods else "/history/load/0"
        slots = tables["load"].shape[1]
        if spec.slots not in (None, slots):
            raise SpecError(
                "/slots",
                say(
                    "/slots is {stated}, but {source} has {slots}",
                    stated=spec.slots,
                    source=source,
                    slots=slots,
                ),
            )
        _count_slots(spec, {source: tables["load"][0].tolist()})
        return tables
    if spec.scenarios is None:
        raise SpecError("/scenarios", say("is required, unless history is given"))
    if spec.clusters is not None:
        raise SpecError("/clusters", say("applies to history, but this spec gives scenarios"))
    slots = _count_slots(spec, {})
    at = "/slots" if spec.slots and spec.slots > len(spec.scenarios) else "/scenarios"
    require_size(len(spec.scenarios) * slots, limits.cells, at, say("the number of scenarios × slots"))
    columns = {name: [getattr(day, name) for day in spec.scenarios] for name in _SCENARIO_SERIES}
    return {name: rows_of(column, slots) for name, column in columns.items()}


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
    require_size(
        len(spec.contracts) * slots, limits.cells, "/contracts", say("the number of contracts × slots")
    )
    require_size(shaped, MOST_SHAPED, "/contracts", say("the number of contracts with a shape"))
    require_size(shaped * rows, limits.cells, "/contracts", say("the number of shaped contracts × scenarios"))
    require_size(types * slots, limits.cells, "/response/types", say("the number of types × slots"))
    require_size(
        len(spec.surplus.offers) * rows * slots,
        OFFERS_FOR_EACH_CELL * limits.cells,
        "/surplus/offers",
        say("the number of offers × scenarios × slots"),
    )


def _probabilities(scenarios: list[PurchaseScenario], rows: int) -> tuple[Floats, float]:
    stated = [scenario.probability for scenario in scenarios]
    given = [probability for probability in stated if probability is not None]
    if not given:
        return np.full(rows, 1 / rows), 1.0
    if len(given) < rows:
        raise SpecError(
            f"/scenarios/{stated.index(None)}/probability",
            say("is missing: give a probability for every scenario, or for none to make them equal"),
        )
    total = math.fsum(given)
    if round(abs(total - 1), 12) > PROBABILITY_SLACK:
        detail = say("the probabilities sum to {total:.10g}, not to 1", total=total)
        if abs(total - 100) < 1:
            detail = say("{fault}; they look like percentages, so divide them by 100", fault=detail)
        raise SpecError("/scenarios", detail)
    return np.array(given) / total, total


def _require_surplus_prices(tables: Tables, surplus: SurplusMarket, owner: str) -> None:
    unique_names(surplus.offers, "/surplus/offers")
    if surplus.offers and surplus.market_demand is None:
        raise SpecError("/surplus/market_demand", say("is required, to clear /surplus/offers against"))
    if "curtailed" not in tables:
        return
    is_offered = any(offer.share for offer in surplus.offers)
    clears = np.greater(surplus.market_demand or 0, 0) & is_offered
    unpriced = (tables["curtailed"] > 0) & np.isnan(tables.get("surplus_price", np.nan)) & ~clears
    if not unpriced.any():
        return
    row, slot = np.argwhere(unpriced)[0]
    at = owner.format(row)
    fault = say("{day} has curtailed energy in slot {slot} and no surplus_price", day=at, slot=slot)
    if is_offered:
        raise SpecError(
            "/surplus/market_demand", say("{fault}, and with a demand of 0 no offer sets one", fault=fault)
        )
    raise SpecError(
        f"{at}/surplus_price", say("{fault}: give one, or /surplus/offers with a share above 0", fault=fault)
    )
