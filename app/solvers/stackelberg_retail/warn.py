"""What a trader should know about an answer. Each kind of warning appears once, however large the spec."""

from collections.abc import Callable, Iterator

import numpy as np

from app.schemas.base import Notice, listed
from app.solvers.stackelberg_retail.market import Flags, Market, Outcome

_MOST_NAMED = 3
# Differences below this share of the amounts concerned are rounding.
_ROUNDING = 1e-9
# Shares that are given to a few decimals leave less than this of the output idle.
_NOTABLY_IDLE = 1e-3

Finding = tuple[str, Flags, str]


def warn(market: Market, outcome: Outcome) -> list[Notice]:
    groups = (
        (market.retailer, _about_retailers(market, outcome)),
        (market.customer_class, _about_classes(market, outcome)),
    )
    return [
        Notice(code=code, detail=f"{_listed(name, concerned)}: {detail}")
        for name, findings in groups
        for code, concerned, detail in findings
        if concerned.any()
    ]


def _listed(name: Callable[[int], str], concerned: Flags) -> str:
    indices = np.flatnonzero(concerned)
    return listed(map(name, map(int, indices)), indices, _MOST_NAMED)


def _about_retailers(market: Market, outcome: Outcome) -> Iterator[Finding]:
    bids, (low, high) = market.bids, market.value_range
    yield "loses_money", outcome.profit < 0, "the expected profit is negative even at the best prices."
    yield "cannot_win", outcome.win_probability == 0, "there is no chance of winning the auction."
    yield (
        "bid_outside_range",
        np.isnan(market.stated_win_probability) & ((bids < low) | (bids > high)),
        "the bid is outside the auction's range of values, so the win probability is clipped.",
    )
    highest = bids == bids.max()
    yield "tied_bids", highest & (highest.sum() > 1), "the highest bid is tied, and the first listed wins."
    if market.turbine:
        output = outcome.gas_amount * market.turbine.energy_per_kg
        used = np.minimum(market.gas_cover(outcome.gas_amount, outcome.gas_share), outcome.demand).sum(axis=1)
        yield (
            "idle_gas",
            (used < (1 - _NOTABLY_IDLE) * output).any(axis=1),
            "in some slots gas is paid for whose output serves no demand.",
        )


def _about_classes(market: Market, outcome: Outcome) -> Iterator[Finding]:
    curves, price = market.curves, outcome.price
    classes = np.arange(len(market.class_names))
    is_priced = np.isin(classes, market.priced)
    fewest, most = outcome.demand.min(axis=(0, 2)), outcome.demand.max(axis=(0, 2))
    sells = outcome.demand > 0
    at_floor = price <= curves.min_price + _ROUNDING * np.abs(curves.willingness)
    yield (
        "price_at_bound",
        is_priced & (sells & (at_floor | (price >= curves.max_price))).any(axis=(0, 2)),
        "min_price or max_price holds a price in some slots.",
    )
    yield (
        "demand_at_bound",
        (most >= curves.max_demand[:, 0]) | ((fewest > 0) & (fewest <= curves.min_demand[:, 0])),
        "min_demand, max_demand or the tariff's last edge holds the demand in some slots.",
    )
    yield "no_demand", fewest == 0, "in some slots nothing is bought from at least one retailer."
    yield (
        "interruption_exceeds_demand",
        (outcome.interruption > outcome.demand.min(axis=2)).any(axis=0),
        "in some slots the interruption is more than the demand.",
    )
    yield (
        "lower_edge_pays",
        np.isin(classes, [index for index in market.stepped if _lower_edge_pays(market, outcome, index)]),
        "under all_units billing, stopping at a lower step's edge would pay better in some slots than "
        "the demand shown, which is chosen against the block bill.",
    )
    yield (
        "price_bounds_unused",
        np.isin(classes, market.unused_price_bounds),
        "a stepped tariff is regulated, so min_price and max_price have no effect.",
    )


def _lower_edge_pays(market: Market, outcome: Outcome, index: int) -> bool:
    """Whether the class gains by cutting its purchase from one retailer back to an edge."""
    table, curve = market.stepped[index], market.curves.take(index)
    if table.billing == "block":
        return False
    price, demand = outcome.price[0, index], outcome.demand[0, index]
    first_unit = curve.willingness - curve.slope * market.substitution * (len(market.bids) - 1) * demand
    surplus = (first_unit - price - curve.slope * demand / 2) * demand
    surplus += _ROUNDING * np.abs(curve.willingness) * demand
    return any(
        ((edge < demand) & ((first_unit - step_price - curve.slope * edge / 2) * edge > surplus)).any()
        for edge, step_price in zip(table.upper[:-1], table.prices, strict=False)
        if edge >= curve.min_demand[0]
    )
