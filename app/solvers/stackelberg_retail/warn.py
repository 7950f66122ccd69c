"""What a trader should know about an answer. Each kind of warning appears once, however large the spec."""

from collections.abc import Callable, Sequence

import numpy as np

from app.arrays import Flags, Floats
from app.compiled import kernel
from app.language import phrase, say
from app.schemas.base import Notice, listed
from app.solvers.stackelberg_retail.pricing import Games, curve_of
from app.solvers.stackelberg_retail.problem import Market, Outcome

_MOST_NAMED = 3
# Differences below this share of the amounts concerned are rounding.
_ROUNDING = 1e-9
# Shares that are given to a few decimals leave less than this of the output idle.
_NOTABLY_IDLE = 1e-3

_ABOUT_RETAILERS = {
    "loses_money": phrase("{who}: the expected profit is negative even at the best prices."),
    "cannot_win": phrase("{who}: there is no chance of winning the auction."),
    "bid_outside_range": phrase(
        "{who}: the bid is outside the auction's range of values, so the win probability is clipped."
    ),
    "tied_bids": phrase("{who}: the highest bid is tied, and the first listed wins."),
    "idle_gas": phrase("{who}: in some slots gas is paid for whose output serves no demand."),
}
_ABOUT_CLASSES = {
    "price_at_bound": phrase("{who}: min_price or max_price holds a price in some slots."),
    "demand_at_bound": phrase(
        "{who}: min_demand, max_demand or the tariff's last edge holds the demand in some slots."
    ),
    "no_demand": phrase("{who}: in some slots nothing is bought from at least one retailer."),
    "interruption_exceeds_demand": phrase("{who}: in some slots the interruption is more than the demand."),
    "lower_edge_pays": phrase(
        "{who}: under all_units billing, stopping at a lower step's edge would pay better in some slots than "
        "the demand shown, which is chosen against the block bill."
    ),
    "price_bounds_unused": phrase(
        "{who}: a stepped tariff is regulated, so min_price and max_price have no effect."
    ),
    "finished_exactly": phrase(
        "{who}: in some slots the gradient method did not settle, so its last step goes to the exact "
        "method's prices."
    ),
}


def warn(market: Market, outcome: Outcome) -> list[Notice]:
    spec, price, demand = market.spec, outcome.price, outcome.demand
    output = outcome.gas_amount * market.energy_per_kg
    cover, chance = outcome.gas_share * output[:, None], outcome.win_probability
    games = Games(
        chance, outcome.wholesale_price, market.classes, market.willingness, cover, spec.substitution
    )
    idle, in_classes = _look_at_cells(games, output, price, demand, outcome.interruption)
    bids, low, high = [item.bid for item in spec.retailers], spec.auction.value_min, spec.auction.value_max
    highest = max(bids)
    retailers = (
        _where([profit < 0 for profit in outcome.profit.tolist()]),
        _where([won == 0 for won in chance.tolist()]),
        _where([item.win_probability is None and not low <= item.bid <= high for item in spec.retailers]),
        _where([bid == highest for bid in bids]) if bids.count(highest) > 1 else [],
        _where(idle.tolist()),
    )
    classes = (
        *map(_where, in_classes.tolist()),
        [
            index
            for index, table in market.stepped.items()
            if table.billing == "all_units"
            and _lower_edge_pays(games, index, table.upper, table.prices, price, demand)
        ],
        [i for i in market.stepped if spec.classes[i].min_price or spec.classes[i].max_price is not None],
        outcome.finished_exactly,
    )
    return _notices(_ABOUT_RETAILERS, retailers, market.retailer) + _notices(
        _ABOUT_CLASSES, classes, market.customer_class
    )


def _where(flags: list[bool]) -> list[int]:
    return [index for index, flag in enumerate(flags) if flag] if True in flags else []


def _notices(
    templates: dict[str, str], concerned: Sequence[Sequence[int]], name: Callable[[int], str]
) -> list[Notice]:
    return [
        Notice(code=code, detail=say(template, who=listed(map(name, indices), indices, _MOST_NAMED)))
        for (code, template), indices in zip(templates.items(), concerned, strict=True)
        if indices
    ]


@kernel
def _look_at_cells(
    games: Games, output: Floats, price: Floats, demand: Floats, interruption: Floats
) -> tuple[Flags, Flags]:
    """The retailers with idle gas, and a row of classes for each of the first four warnings about them."""
    retailers, classes, slots = price.shape
    idle, found = np.zeros(retailers, np.bool_), np.zeros((4, classes), np.bool_)
    for retailer in range(retailers):
        for slot in range(slots):
            used = 0.0
            for index in range(classes):
                cell, curve = (retailer, index, slot), curve_of(games, index, slot)
                p, x = price[cell], demand[cell]
                at_bound = p <= curve.min_price + _ROUNDING * abs(curve.willingness) or p >= curve.max_price
                found[0, index] |= at_bound and x > 0 and not games.classes[index]["is_stepped"]
                found[1, index] |= x >= curve.max_demand or 0 < x <= curve.min_demand
                found[2, index] |= x == 0
                found[3, index] |= interruption[cell] > x
                used += games.cover[cell] if games.cover[cell] < x else x
            idle[retailer] |= used < (1 - _NOTABLY_IDLE) * output[retailer, slot]
    return idle, found


@kernel
def _lower_edge_pays(
    games: Games, index: int, edges: Floats, prices: Floats, price: Floats, demand: Floats
) -> bool:
    """Whether a class under all_units gains by cutting its purchase from one retailer back to an edge."""
    for slot in range(price.shape[2]):
        curve, x, slope = curve_of(games, index, slot), demand[0, index, slot], games.classes[index]["slope"]
        first_unit = curve.willingness - curve.cross_slope * (len(price) - 1) * x
        surplus = (
            first_unit - price[0, index, slot] - slope * x / 2 + _ROUNDING * abs(curve.willingness)
        ) * x
        for step in range(len(edges) - 1):
            edge = edges[step]
            if (
                curve.min_demand <= edge < x
                and (first_unit - prices[step] - slope * edge / 2) * edge > surplus
            ):
                return True
    return False
