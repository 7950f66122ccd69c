"""From the auction to the prices, by backward induction."""

import numpy as np

from app.arrays import Floats
from app.solvers.base import Context
from app.solvers.common.auctions import second_price
from app.solvers.stackelberg_retail.demand import demand_at_prices, stepped_purchase
from app.solvers.stackelberg_retail.gas_choice import choose_gas
from app.solvers.stackelberg_retail.gradient import climb
from app.solvers.stackelberg_retail.market import Market, Outcome
from app.solvers.stackelberg_retail.pricing import Margin, best_price
from app.solvers.stackelberg_retail.rivalry import equilibrium

_CELLS_AT_ONCE = 2**15


def solve(market: Market, context: Context) -> Outcome:
    award = second_price(market.bids, reserve=-np.inf)
    assert award is not None, "every bid meets a reserve of −∞"
    winner, wholesale_price = award
    chance = win_probabilities(market)
    margin = margins(market, chance, wholesale_price)
    price, demand = np.zeros(market.shape), np.zeros(market.shape)
    for index, table in market.stepped.items():
        curve = market.curves.take(index)
        price[:, index], demand[:, index] = stepped_purchase(curve, table, market.substitution, len(chance))
    gas_amount, gas_share = _gas(market, margin, price[0], demand[0], context)
    cover = market.gas_cover(gas_amount, gas_share)

    priced, trace = market.priced, None
    own_margin, own_cover = margin.take(np.s_[:, priced]), cover[:, priced]
    if market.gradient:
        price[:, priced], demand[:, priced], trace = climb(
            market, market.gradient, own_margin, own_cover, context
        )
    elif market.substitution:
        price[:, priced], demand[:, priced] = equilibrium(market, own_margin, own_cover, context)
    else:
        curves = market.curves.take(priced)
        for rows in _batches(market):
            price[rows, priced], demand[rows, priced] = best_price(
                own_margin.take(rows), curves, own_cover[rows]
            )

    interruption, from_interruption = _interruptions(market, chance)
    fixed = from_interruption - market.service_cost * market.service_level**2 / 2
    gas_bill = market.turbine.table.bill(gas_amount) if market.turbine else 0.0
    profit_by_slot = np.zeros(market.slots) + (fixed[:, None] - gas_bill)
    for rows in _batches(market):
        profit_by_slot[rows] += margin.take(rows).profit(price[rows], demand[rows], cover[rows]).sum(axis=1)
    flat_price = price.mean(axis=2)
    for iterate in trace or ():
        iterate.prices[:, list(market.stepped)] = flat_price[:, list(market.stepped)]
    return Outcome(
        winner=winner,
        wholesale_price=wholesale_price,
        win_probability=chance,
        profit=profit_by_slot.sum(axis=1),
        profit_by_slot=profit_by_slot,
        gas_amount=gas_amount,
        interruption=interruption,
        flat_price=flat_price,
        price=price,
        demand=demand,
        welfare=_welfare(market, price, demand),
        flat_demand=demand_at_prices(market.curves, market.substitution, flat_price[..., None]),
        gas_share=gas_share,
        trace=trace,
    )


def win_probabilities(market: Market) -> Floats:
    """θ: the chance that a bid is above every rival's value, unless the spec states it."""
    low, high = market.value_range
    derived = ((np.clip(market.bids, low, high) - low) / (high - low)) ** (len(market.bids) - 1)
    return np.where(np.isnan(market.stated_win_probability), derived, market.stated_win_probability)


def margins(market: Market, win_probability: Floats, wholesale_price: float) -> Margin:
    """The coefficients of profit, each of shape (retailers, classes, 1)."""
    won = win_probability[:, None, None] + np.zeros_like(market.revenue_kept)
    unit_cost = won * wholesale_price + (1 - won) * market.shortfall_compensation
    return Margin(won * market.revenue_kept, 1 - won, unit_cost)


def _batches(market: Market) -> list[slice]:
    """Runs of retailers whose arrays stay in the processor's cache."""
    retailers, classes, slots = market.shape
    size = max(_CELLS_AT_ONCE // (classes * slots), 1)
    return [slice(start, start + size) for start in range(0, retailers, size)]


def _gas(
    market: Market, margin: Margin, stepped_price: Floats, stepped_demand: Floats, context: Context
) -> tuple[Floats, Floats]:
    turbine, shares = market.turbine, market.gas_shares
    amount = turbine.amount if turbine else 0.0
    if amount is not None and shares is not None:
        return np.full((len(market.bids), 1), amount), shares[None]
    assert turbine is not None, "without a turbine there is nothing to choose"
    return choose_gas(market, turbine, margin, market.pinned_curves(stepped_price, stepped_demand), context)


def _interruptions(market: Market, win_probability: Floats) -> tuple[Floats, Floats]:
    """Each retailer's interruption of each class, and what its interruptions earn it in a slot.

    Their cost, δ·ΔQ·(θ·c(ΔQ) + (1 − θ)·s), does not depend on the prices and is linear in each step.
    """
    won = win_probability[:, None]
    interruption, earned = np.zeros(market.shape[:2]), np.zeros(len(won))
    for index, terms in market.interruptible.items():
        table, honoured = terms.compensation, terms.honour_probability
        ends = np.concatenate([table.lower, table.least_amounts(), table.upper])
        options = np.unique(np.clip(ends, terms.least, terms.most))
        cost = won * table.bill(options) + (1 - won) * market.shortfall_compensation[index] * options
        interruption[:, index] = options[cost.argmin(axis=1)]
        earned += win_probability * (1 - honoured) * terms.breach_fee - honoured * cost.min(axis=1)
    return interruption, earned


def _welfare(market: Market, price: Floats, demand: Floats) -> Floats:
    """Under rivalry, each cross term of a class's utility is split evenly between its two retailers."""
    curves, felt = market.curves, demand
    if market.substitution:
        felt = demand + market.substitution * (demand.sum(axis=0) - demand)
    welfare = curves.slope / -2 * felt
    welfare += curves.willingness
    welfare -= price
    welfare *= demand
    welfare += np.log(market.service_level)[:, None, None]
    return welfare
