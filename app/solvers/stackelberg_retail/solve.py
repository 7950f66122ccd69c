"""From the auction to the prices, by backward induction, and the accounts that follow from them."""

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.schemas.stackelberg_retail import InterruptibleTariff, StackelbergRetailSpec
from app.solvers.base import Context
from app.solvers.common.auctions import second_price
from app.solvers.stackelberg_retail.demand import bill, buy_in_steps, purchases
from app.solvers.stackelberg_retail.gas_choice import choose_gas
from app.solvers.stackelberg_retail.gradient import climb
from app.solvers.stackelberg_retail.pricing import Games, curve_of, price_alone, profit, sales_at, seller_of
from app.solvers.stackelberg_retail.problem import Market, Outcome
from app.solvers.stackelberg_retail.rivalry import price_exactly


def solve(market: Market, context: Context) -> Outcome:
    spec, (retailers, classes, slots) = market.spec, market.shape
    award = second_price(np.array([item.bid for item in spec.retailers]), reserve=-np.inf)
    assert award is not None, "every bid meets a reserve of −∞"
    price, demand, cover, gas_share, interruption, welfare, flat_demand = (
        np.zeros((retailers, classes, slots)) for _ in range(7)
    )
    chance = win_probabilities(spec)
    games = Games(chance, award[1], market.classes, market.willingness, cover, spec.substitution)
    for index, table in market.stepped.items():
        buy_in_steps(games, index, table.upper, table.prices, table.billing == "all_units", price, demand)

    gas_amount, profit_by_slot = np.zeros((retailers, slots)), np.zeros((retailers, slots))
    gas_share[:] = market.classes["gas_share"][:, None]
    if spec.gas and (steps := market.gas_table):
        if spec.gas.amount is None or spec.classes[0].gas_share is None:
            price_alone(games, price, demand)
            gas_amount[:], gas_share[:] = choose_gas(market, steps, games, price, demand, context)
            profit_by_slot -= steps.bill(gas_amount)
        else:
            gas_amount.fill(spec.gas.amount)
            profit_by_slot.fill(
                -bill(steps.upper, steps.prices, steps.billing == "all_units", spec.gas.amount)[0]
            )
        np.multiply(gas_share, gas_amount[:, None] * market.energy_per_kg, out=cover)

    trace, finished_exactly = None, list[int]()
    if spec.method == "gradient":
        trace, finished_exactly = climb(market, games, price, demand, context)
    else:
        price_exactly(market, games, price, demand, context)

    fixed = np.array([-item.service_cost * item.service_level**2 / 2 for item in spec.retailers])
    for index in market.interruptible:
        fixed += _interrupt(market, index, chance, interruption)
    service, flat_price = np.array([item.service_level for item in spec.retailers]), price.sum(axis=2) / slots
    _keep_accounts(games, fixed, service, price, demand, flat_price, profit_by_slot, welfare, flat_demand)
    return Outcome(
        *award,
        win_probability=chance,
        profit=profit_by_slot.sum(axis=1),
        profit_by_slot=profit_by_slot,
        gas_amount=gas_amount,
        flat_price=flat_price,
        price=price,
        demand=demand,
        welfare=welfare,
        flat_demand=flat_demand,
        gas_share=gas_share,
        interruption=interruption,
        trace=trace,
        finished_exactly=finished_exactly,
    )


def win_probabilities(spec: StackelbergRetailSpec) -> Floats:
    """θ = clip((b − B₁)/(B₂ − B₁), 0, 1)ⁿ⁻¹, the chance of outbidding every rival, unless it is stated."""
    low, high, rivals = spec.auction.value_min, spec.auction.value_max, len(spec.retailers) - 1
    return np.array(
        [
            ((min(max(item.bid, low), high) - low) / (high - low)) ** rivals
            if item.win_probability is None
            else item.win_probability
            for item in spec.retailers
        ]
    )


def _interrupt(market: Market, index: int, chance: Floats, interruption: Floats) -> Floats:
    """Write each retailer's interruption ΔQ of a class, and return what that earns it in a slot.

    It earns θ·(1 − δ)·R − δ·ΔQ·(θ·c(ΔQ) + (1 − θ)·s), which is free of the prices and linear in each step.
    """
    item, (least, most, table) = market.spec.classes[index], market.interruptible[index]
    assert isinstance(item.tariff, InterruptibleTariff)
    if least == most:
        interruption[:, index] = least
        if_won, if_lost = bill(table.upper, table.prices, True, least)[0], item.shortfall_compensation * least
        cost = chance * if_won + (1 - chance) * if_lost
    else:
        options = np.unique(np.clip([table.lower, table.least_amounts(), table.upper], least, most))
        won = chance[:, None]
        costs = won * table.bill(options) + (1 - won) * item.shortfall_compensation * options
        interruption[:, index], cost = options[costs.argmin(axis=1), None], costs.min(axis=1)
    honoured = item.tariff.honour_probability
    return chance * ((1 - honoured) * item.tariff.breach_fee) - honoured * cost


@kernel
def _keep_accounts(
    games: Games,
    fixed: Floats,
    service_level: Floats,
    price: Floats,
    demand: Floats,
    flat_price: Floats,
    profit_by_slot: Floats,
    welfare: Floats,
    flat_demand: Floats,
) -> None:
    """Add each retailer's `fixed` earnings and its sales' profit to `profit_by_slot`, and write the last two.

    Welfare is (ω − p − γ·(1 − σ)·x/2 − γ·σ·X/2)·x + ln k: two retailers split their cross term evenly.
    """
    retailers, classes, slots = price.shape
    flat, bought, service = np.empty(retailers), np.empty(retailers), np.empty(retailers)
    for index in range(classes):
        for retailer in range(retailers):
            flat[retailer], service[retailer] = flat_price[retailer, index], np.log(service_level[retailer])
        for slot in range(slots):
            curve, total = curve_of(games, index, slot), 0.0
            if curve.cross_slope:
                purchases(curve, flat, bought)
                for retailer in range(retailers):
                    total += demand[retailer, index, slot]
            for retailer in range(retailers):
                cell = retailer, index, slot
                earned = profit(seller_of(games, retailer, index, slot), price[cell], demand[cell])
                profit_by_slot[retailer, slot] += earned + (0.0 if index else fixed[retailer])
                worth = curve.willingness - (curve.own_slope * demand[cell] + curve.cross_slope * total) / 2
                welfare[cell] = (worth - price[cell]) * demand[cell] + service[retailer]
                alone = sales_at(curve, curve.willingness, flat[retailer])
                flat_demand[cell] = bought[retailer] if curve.cross_slope else alone
