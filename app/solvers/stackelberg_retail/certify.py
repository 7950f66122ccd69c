"""The definition of the equilibrium, checked on the published numbers.

Each value is the worst over all retailers, classes and slots, as a share of the turnover concerned, so that
a large class cannot hide an error in a small one.
"""

import numpy as np

from app.schemas.base import Check
from app.schemas.series import Floats
from app.solvers.base import check
from app.solvers.stackelberg_retail import bounds
from app.solvers.stackelberg_retail.gradient import TOLERANCES_FORGONE
from app.solvers.stackelberg_retail.market import Market, Outcome, Turbine
from app.solvers.stackelberg_retail.prepare import SHARE_ROUNDING

TOLERANCE = 1e-9
# A class's gain is quadratic in an error in its demand, so it is held to a finer tolerance.
CLASS_TOLERANCE = 1e-12
# Demand follows from a difference of prices, and so is known only to about 1e-14 of its full range.
_UNRESOLVED = 1e-14 / TOLERANCE
_TINY = np.finfo(float).tiny


def certify(market: Market, outcome: Outcome) -> list[Check]:
    books = _Books(market, outcome)
    class_gain = _class_gain(market, outcome.price, outcome.demand, list(market.stepped))
    flat_gain = _class_gain(market, outcome.flat_price[..., None], outcome.flat_demand, [])
    flat_error = _mismatch(outcome.flat_price, outcome.price.mean(axis=2), np.abs(outcome.price).mean(axis=2))
    return [
        check("auction", _auction_error(market, outcome), TOLERANCE),
        check("bounds", _bounds_error(market, outcome), 2 * SHARE_ROUNDING),
        check("class_gain", class_gain, CLASS_TOLERANCE),
        *_retailer_gains(market, outcome, books),
        check("interruption_gain", _interruption_gain(market, outcome), TOLERANCE),
        check("accounts", _accounts_error(market, outcome, books), TOLERANCE),
        check("flat_price", max(flat_error, flat_gain), CLASS_TOLERANCE),
    ]


class _Books:
    """Each retailer's expected profit from each class and slot, apart from its interruptions."""

    def __init__(self, market: Market, outcome: Outcome) -> None:
        curves, price, demand = market.curves, outcome.price, outcome.demand
        won, wholesale = outcome.win_probability[:, None, None], outcome.wholesale_price
        shortfall = market.shortfall_compensation
        self.terms = _packed(won[..., 0], market.revenue_kept[:, 0], wholesale, shortfall[:, 0])
        self.cover = market.gas_cover(outcome.gas_amount, outcome.gas_share)
        served = np.minimum(self.cover, demand)
        self.profit = price * (won * market.revenue_kept * demand + (1 - won) * served)
        self.profit -= (demand - served) * (won * wholesale + (1 - won) * shortfall)
        self.unit_worth = np.abs(curves.willingness) + abs(wholesale) + shortfall
        span = np.abs(curves.willingness) / curves.slope + market.substitution * demand.sum(axis=0)
        unresolved = _UNRESOLVED * np.minimum(span / (1 - market.substitution), curves.max_demand)
        self.turnover = (self.unit_worth + np.abs(price)) * demand + (self.unit_worth * unresolved + _TINY)
        no_bill = np.zeros_like(outcome.gas_amount)
        self.gas_bill = market.turbine.table.bill(outcome.gas_amount) if market.turbine else no_bill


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
        _outside(outcome.price[:, market.priced], own.min_price, own.max_price),
        _outside(outcome.demand, curves.min_demand, curves.max_demand),
        _outside(outcome.flat_demand, curves.min_demand, curves.max_demand),
        _outside(outcome.gas_amount, *amounts),
        _outside(outcome.gas_share, *((0.0, 1.0) if shares is None else (shares, shares))),
        _outside(outcome.gas_share.sum(axis=1), 0.0, 1.0),
        _outside(outcome.interruption, least, most),
    )


def _class_gain(market: Market, price: Floats, demand: Floats, stepped: list[int]) -> float:
    """A bound on what a class gains from any other demands, facing the `stepped` classes' block bills.

    Its utility curves down by at least γ·(1 − σ) in every direction. That gives a bound which separates
    by retailer, and is exact when σ = 0.
    """
    curves, alike = market.curves, market.substitution
    felt = demand + alike * (demand.sum(axis=0) - demand) if alike else demand
    marginal, bend = curves.willingness - curves.slope * felt, curves.slope * (1 - alike)
    margin = marginal - price
    move = np.clip(margin / bend, curves.min_demand - demand, curves.max_demand - demand)
    gain = (margin - bend / 2 * move) * move
    for index in stepped:
        gain[:, index], move[:, index] = _stepped_gain(market, index, marginal[:, index], demand[:, index])
    size = (np.abs(curves.willingness) + np.abs(marginal)) * (demand + np.abs(move))
    return float((gain / (size + _TINY)).max())


def _stepped_gain(market: Market, index: int, marginal: Floats, demand: Floats) -> tuple[Floats, Floats]:
    """The bill is convex, so it lies above its tangents on either side of the demand."""
    curve, table = market.curves.take(index), market.stepped[index]
    bend = curve.slope * (1 - market.substitution)
    last_unit = table.prices[table.step_of(demand)]
    next_unit = table.prices[np.searchsorted(table.upper[:-1], demand, side="right")]
    margin = np.maximum(marginal - next_unit, 0) + np.minimum(marginal - last_unit, 0)
    move = np.clip(margin / bend, curve.min_demand - demand, curve.max_demand - demand)
    return (margin - bend / 2 * move) * move, move


def _retailer_gains(market: Market, outcome: Outcome, books: _Books) -> list[Check]:
    curves = _packed(*market.pinned_curves(outcome.price[0], outcome.demand[0]))
    cover, best = np.broadcast_to(books.cover, market.shape).copy(), np.empty(market.shape)
    if market.substitution:
        by_game = outcome.price.transpose(1, 2, 0)
        rank = np.ascontiguousarray(by_game.argsort(axis=2).argsort(axis=2), dtype=float)
        ranked = np.ascontiguousarray(np.sort(by_game, axis=2))
        bounds.bound_rival_prices(books.terms, curves, cover, market.substitution, ranked, rank, best)
    else:
        bounds.bound_prices(books.terms, curves, cover, best)
    best[:, list(market.stepped)] = books.profit[:, list(market.stepped)]
    gain, size = best - books.profit, books.turnover + np.abs(best)
    if market.gradient:
        energy = (gain - TOLERANCE * size) / (books.unit_worth + _TINY)
        checks = [check("price_gain", energy.max(initial=0), TOLERANCES_FORGONE * market.gradient.tolerance)]
    else:
        checks = [check("price_gain", (gain / size).max(initial=0), TOLERANCE)]
    if market.turbine and market.chooses_gas:
        earned, size = best.sum(axis=1) - books.gas_bill, size.sum(axis=1) + np.abs(books.gas_bill)
        bound = _gas_bound(market, market.turbine, books.terms, curves, earned + TOLERANCE / 2 * size)
        checks.append(check("gas_gain", ((bound - earned) / size).max(initial=0), TOLERANCE))
    return checks


def _gas_bound(market: Market, turbine: Turbine, terms: Floats, curves: Floats, targets: Floats) -> Floats:
    """A bound on each retailer's profit in each slot over all gas and prices, if it is within its target."""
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
    return bound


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
    curves, price, demand = market.curves, outcome.price, outcome.demand
    items = [-market.service_cost * market.service_level**2 / 2]
    for index, terms in market.interruptible.items():
        table, chosen = terms.compensation, outcome.interruption[:, index]
        items.append(-_interruption_cost(market, outcome, index, chosen, table.prices[table.step_of(chosen)]))
        items.append(outcome.win_probability * (1 - terms.honour_probability) * terms.breach_fee)
    profit = books.profit.sum(axis=1) - books.gas_bill + np.sum(items, axis=0)[:, None]
    size = books.turnover.sum(axis=1) + np.abs(books.gas_bill) + np.abs(items).sum(axis=0)[:, None]
    service = np.log(market.service_level)[:, None, None]
    felt = demand + market.substitution * (demand.sum(axis=0) - demand) if market.substitution else demand
    welfare = (curves.willingness - curves.slope / 2 * felt - price) * demand + service
    errors = [
        _mismatch(outcome.profit_by_slot, profit, size),
        _mismatch(outcome.profit, profit.sum(axis=1), size.sum(axis=1)),
        _mismatch(outcome.welfare, welfare, books.turnover + np.abs(welfare) + np.abs(service)),
    ]
    for index, table in market.stepped.items():
        bought, mean = demand[:, index], np.full(price[:, index].shape, table.prices[0])
        np.divide(table.bill(bought), bought, out=mean, where=bought > 0)
        errors.append(_mismatch(price[:, index], mean, np.abs(mean) + abs(table.prices[0])))
    return max(errors)
