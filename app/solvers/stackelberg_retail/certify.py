"""The definition of the equilibrium, checked on the published numbers.

Each value is the worst over all retailers, classes and slots, as a share of the turnover concerned, so that
a large class cannot hide an error in a small one.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.schemas.steps import StepTable
from app.solvers.base import check
from app.solvers.stackelberg_retail import audit, bounds
from app.solvers.stackelberg_retail.gradient import TOLERANCES_FORGONE
from app.solvers.stackelberg_retail.market import Market, Outcome, Turbine
from app.solvers.stackelberg_retail.prepare import SHARE_ROUNDING

TOLERANCE = 1e-9
# A class's gain is quadratic in an error in its demand, so it is held to a finer tolerance.
CLASS_TOLERANCE = 1e-12
_TINY = np.finfo(float).tiny


class _Books(NamedTuple):
    """By retailer and slot, with the gas bill but without interruptions and service; then the worst cells."""

    profit: Floats
    at_best_prices: Floats
    turnover: Floats
    price_gain: float
    price_gain_in_energy: float
    welfare_error: float


def certify(market: Market, outcome: Outcome) -> list[Check]:
    won, shortfall = outcome.win_probability[:, None], market.shortfall_compensation[:, 0]
    terms = _packed(won, market.revenue_kept[:, 0], outcome.wholesale_price, shortfall)
    curves = _packed(*market.curves)
    books = _books(market, outcome, terms, curves)
    class_gain = _class_gain(market, curves, outcome.price, outcome.demand, market.stepped)
    flat_gain = _class_gain(market, curves, outcome.flat_price[..., None], outcome.flat_demand, {})
    dearest = np.maximum(outcome.price.max(axis=2), -outcome.price.min(axis=2))
    flat_error = _mismatch(outcome.flat_price, outcome.price.mean(axis=2), dearest)
    checks = [
        check("auction", _auction_error(market, outcome), TOLERANCE),
        check("bounds", _bounds_error(market, outcome), 2 * SHARE_ROUNDING),
        check("class_gain", class_gain, CLASS_TOLERANCE),
        check("price_gain", books.price_gain_in_energy, TOLERANCES_FORGONE * market.gradient.tolerance)
        if market.gradient
        else check("price_gain", books.price_gain, TOLERANCE),
        check("interruption_gain", _interruption_gain(market, outcome), TOLERANCE),
        check("accounts", _accounts_error(market, outcome, books), TOLERANCE),
        check("flat_price", max(flat_error, flat_gain), CLASS_TOLERANCE),
    ]
    if market.turbine and market.chooses_gas:
        checks.append(check("gas_gain", _gas_gain(market, market.turbine, outcome, terms, books), TOLERANCE))
    return checks


def _packed(*fields: Floats | float) -> Floats:
    return np.ascontiguousarray(np.stack(np.broadcast_arrays(*fields), axis=-1))


def _mismatch(stated: Floats, true: Floats, size: Floats) -> float:
    return float((np.abs(stated - true) / (size + _TINY)).max())


def _outside(values: Floats, low: Floats | float, high: Floats | float) -> float:
    """The furthest that a value lies outside its bounds, relative to the larger of the two."""
    if ((low <= values) & (values <= high)).all():
        return 0.0
    nearest = np.clip(values, low, high)
    return _mismatch(values, nearest, np.maximum(np.abs(values), np.abs(nearest)))


def _auction_error(market: Market, outcome: Outcome) -> float:
    bids, stated, (low, high) = market.bids, market.stated_win_probability, market.value_range
    ranking = np.argsort(-bids, kind="stable")
    if outcome.winner != ranking[0] or outcome.wholesale_price != bids[ranking[1]]:
        return 1.0
    beats_one = np.clip((bids - low) / (high - low), 0, 1)
    chance = np.where(np.isnan(stated), beats_one ** (len(bids) - 1), stated)
    return _mismatch(outcome.win_probability, chance, chance)


def _bounds_error(market: Market, outcome: Outcome) -> float:
    curves, own, turbine = market.curves, market.curves.take(market.priced), market.turbine
    amount, shares = turbine.amount if turbine else 0.0, market.gas_shares
    amounts = (0.0, turbine.table.upper[-1]) if turbine and amount is None else (amount or 0.0,) * 2
    least, most = np.zeros((2, market.shape[1]))
    for index, terms in market.interruptible.items():
        least[index], most[index] = terms.least, terms.most
    return max(
        _outside(outcome.price.min(axis=0)[market.priced], own.min_price, np.inf),
        _outside(outcome.price.max(axis=0)[market.priced], -np.inf, own.max_price),
        _outside(outcome.demand, curves.min_demand, curves.max_demand),
        _outside(outcome.flat_demand, curves.min_demand, curves.max_demand),
        _outside(outcome.gas_amount, *amounts),
        _outside(outcome.gas_share, *((0.0, 1.0) if shares is None else (shares, shares))),
        _outside(outcome.gas_share.sum(axis=1), 0.0, 1.0),
        _outside(outcome.interruption, least, most),
    )


def _class_gain(
    market: Market, curves: Floats, price: Floats, demand: Floats, tables: dict[int, StepTable]
) -> float:
    counts = np.zeros(len(curves), np.intp)
    steps = np.zeros((len(curves), max((len(table.prices) for table in tables.values()), default=1), 2))
    for index, table in tables.items():
        counts[index] = count = len(table.prices)
        steps[index, :count, 0], steps[index, :count, 1] = table.upper, table.prices
        steps[index, count - 1, 0] = np.inf
    price, demand = np.ascontiguousarray(price), np.ascontiguousarray(demand)
    return audit.class_gain(curves, steps, counts, market.substitution, price, demand, demand.sum(axis=0))


def _books(market: Market, outcome: Outcome, terms: Floats, curves: Floats) -> _Books:
    alike, price, demand = market.substitution, outcome.price, outcome.demand
    cover = np.ascontiguousarray(market.gas_cover(outcome.gas_amount, outcome.gas_share))
    # Without rivalry no retailer looks at another's price.
    by_game = price.transpose(1, 2, 0) if alike else np.empty((0, 0, 0))
    order, ranked = np.ascontiguousarray(by_game.argsort()), np.ascontiguousarray(np.sort(by_game))
    best, sums = np.full(market.shape, -np.inf), np.zeros((3, *outcome.profit_by_slot.shape))
    bounds.bound_prices(terms, curves, cover, market.priced, alike, order, ranked, best)
    service, total = np.log(market.service_level), demand.sum(axis=0)
    worst = audit.keep_books(
        terms, curves, alike, service, price, demand, total, cover, outcome.welfare, best, TOLERANCE, sums
    )
    bill = market.turbine.table.bill(outcome.gas_amount) if market.turbine else 0.0
    return _Books(sums[0] - bill, sums[1] - bill, sums[2] + np.abs(bill), *worst)


def _gas_gain(market: Market, turbine: Turbine, outcome: Outcome, terms: Floats, books: _Books) -> float:
    """A bound on what a retailer gains in a slot from other gas and shares, each with its best prices."""
    curves = _packed(*market.pinned_curves(outcome.price[0], outcome.demand[0]))
    targets = books.at_best_prices + TOLERANCE / 2 * books.turnover
    table, per_kg = turbine.table, turbine.energy_per_kg
    if turbine.amount is None:
        least, most, cost = table.lower, np.minimum(table.upper, turbine.most), table.opening_bills()
    else:
        least = most = np.array([turbine.amount])
        cost = table.bill(least)
    offers = _packed(least * per_kg, most * per_kg, cost, table.prices[: len(least)] / per_kg)
    bound, (stack, splits) = np.full(targets.shape, -np.inf), bounds.scratch(len(curves))
    if market.gas_shares is None:
        bounds.bound_allocation(terms, curves, offers, targets, stack, splits, bound)
    else:
        bounds.bound_output(terms, curves, market.gas_shares[:, 0].copy(), offers, targets, stack, bound)
    return float(((bound - books.at_best_prices) / books.turnover).max(initial=0))


def _interruption_cost(market: Market, outcome: Outcome, index: int, amount: Floats, price: Floats) -> Floats:
    """What interrupting `amount` at the compensation `price` costs each retailer (the last axis)."""
    won, honoured = outcome.win_probability, market.interruptible[index].honour_probability
    return np.asarray(honoured * amount * (won * price + (1 - won) * market.shortfall_compensation[index]))


def _interruption_gain(market: Market, outcome: Outcome) -> float:
    worst = 0.0
    for index, terms in market.interruptible.items():
        if terms.least == terms.most:
            continue
        table, chosen = terms.compensation, outcome.interruption[:, index]
        paid = _interruption_cost(market, outcome, index, chosen, table.prices[table.step_of(chosen)])
        first, last = table.step_of(np.array([terms.least, terms.most]))
        ends = np.clip([table.lower, table.upper], terms.least, terms.most)[:, first : last + 1, None]
        costs = _interruption_cost(market, outcome, index, ends, table.prices[first : last + 1, None])
        cheapest = costs.min(axis=(0, 1))
        size = chosen * (np.abs(table.prices).max() + market.shortfall_compensation[index]) + np.abs(cheapest)
        worst = max(worst, float(((paid - cheapest) / (size + _TINY)).max()))
    return worst


def _accounts_error(market: Market, outcome: Outcome, books: _Books) -> float:
    """How far the stated profits, welfare and stepped prices are from what the choices imply."""
    items = [-market.service_cost * market.service_level**2 / 2]
    for index, terms in market.interruptible.items():
        table, chosen = terms.compensation, outcome.interruption[:, index]
        items.append(-_interruption_cost(market, outcome, index, chosen, table.prices[table.step_of(chosen)]))
        items.append(outcome.win_probability * (1 - terms.honour_probability) * terms.breach_fee)
    profit = books.profit + np.sum(items, axis=0)[:, None]
    size = books.turnover + np.abs(items).sum(axis=0)[:, None]
    errors = [
        _mismatch(outcome.profit_by_slot, profit, size),
        _mismatch(outcome.profit, profit.sum(axis=1), size.sum(axis=1)),
        books.welfare_error,
    ]
    for index, table in market.stepped.items():
        # Every retailer must sell the same, as the class's utility is symmetric and strictly concave.
        bought, mean = outcome.demand[0, index], np.full(market.slots, table.prices[0])
        np.divide(table.bill(bought), bought, out=mean, where=bought > 0)
        errors.append(_mismatch(outcome.price[:, index], mean, np.abs(mean) + abs(table.prices[0])))
        errors.append(_mismatch(outcome.demand[:, index], bought, bought))
    return float(np.max(errors))
