"""For the certificate: replay every customer at the published prices, one package and period at a time.

A rationed customer's plan is its demand at its price plus the shadow price. Where a demand curve is nearly
a step, rounding in that sum leaves the demand open within a range, so published figures are held to the
range that a nudge of the price gives. An axis of length 2 in front holds the two ends of such a range.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.common.residuals import Faults, mismatch, share
from app.solvers.retail_market.certify_spec import by_package, first_packages
from app.solvers.retail_market.certify_spot import spot_residual
from app.solvers.retail_market.problem import Answer, Customers, Problem

_BLOCK_CELLS = 8192
_NUDGE = 1e-13
# The shadow price is the least that rations enough, if somebody takes more at this many nudges less.
_NUDGES_TO_RESPOND = 1e4


def usual_demand(by_day: Floats, days_before: int, before: Floats) -> Floats:
    """Q̄ for demand of shape (..., days, slots): each slot's mean over all earlier days.

    `before` is Q̄ on the first of these days.
    """
    totals = by_day.cumsum(axis=-2) + days_before * before[..., None, :]
    means = totals / (days_before + 1 + np.arange(by_day.shape[-2]))[:, None]
    return np.concatenate([before[..., None, :], means[..., :-1, :]], axis=-2)


def customer_faults(problem: Problem, answer: Answer) -> dict[str, Faults]:
    """By the name of the check."""
    replay, trading = _Replay(problem, answer), answer.trading
    spot, switching = np.zeros(trading.package_price.shape), np.zeros(answer.membership.shape)
    switching[0] = answer.membership[0] != first_packages(problem)
    for period, (membership, span) in enumerate(zip(answer.membership, replay.spans, strict=True)):
        for package in np.unique(membership):
            members = np.flatnonzero(membership == package)
            forecast = replay.consume(period, package, members)
            if problem.packages.is_spot[package]:
                spot[package, span] = spot_residual(problem, trading, package, span, members, forecast)
        # Spot packages without customers all have the price for the whole market.
        if len(idle := np.setdiff1d(np.flatnonzero(problem.packages.is_spot), membership)):
            everyone, forecast = np.arange(len(membership)), np.stack([trading.forecast_demand[span]] * 2)
            spot[idle, span] = mismatch(
                trading.package_price[idle, span], trading.package_price[idle[0], span]
            )
            spot[idle[0], span] = spot_residual(problem, trading, idle[0], span, everyone, forecast)
        if period:
            switching[period] = replay.switching(period - 1)
    return {
        "customer_optimality": replay.optimality(),
        "customer_books": replay.books(),
        "spot_prices": by_package(problem, "price", spot),
        "switching": {"/customers/*/package_by_period": switching.T},
    }


class _Replay:
    def __init__(self, problem: Problem, answer: Answer) -> None:
        self.problem, self.answer = problem, answer
        self.spans = [slice(*ends) for ends in pairwise([*problem.period_starts, problem.steps])]
        self.demand = np.zeros((2, *answer.trading.package_demand.shape))
        self.bills = np.zeros((2, len(problem.customer_names)))
        self.welfare = np.zeros((2, *answer.membership.shape))
        self.welfare_by_slot = np.zeros((2, problem.steps))
        self.responds = np.zeros(problem.steps, dtype=np.bool_)
        # Each customer's Q̄ and last consumption, as of the start of the period.
        self.usual = np.stack([problem.first_forecast().T] * 2)
        self.last = self.usual[..., 0].copy()

    def _blocks(self, period: int, members: Integers) -> Iterator[tuple[Integers, Customers]]:
        """A few of the members at a time, with a row for each and a column for each step of the period."""
        span = self.spans[period]
        length = span.stop - span.start
        parts = [part[span] if len(part) > self.problem.slots else part for part in self.problem.customers]
        height = -(-_BLOCK_CELLS // length)
        for who in np.split(members, range(height, len(members), height)):
            yield who, Customers._make(np.tile(part[:, who].T, length // len(part)) for part in parts)

    def consume(self, period: int, package: int, members: Integers) -> Floats:
        """Add the members' consumption to the sums, and return their forecast demand."""
        span, slots, trading = self.spans[period], self.problem.slots, self.answer.trading
        price, shadow_price = trading.package_price[package, span], trading.shadow_price[span]
        days_before, days = span.start // slots, (span.stop - span.start) // slots
        usual_before, last_before = self.usual[:, members].sum(axis=1), self.last[:, members].sum(axis=1)
        for who, customers in self._blocks(period, members):
            nudge = _NUDGE * (customers.willingness + (np.abs(price) + shadow_price))
            ends = customers.demand_at(np.stack([nudge, -nudge]) + (price + shadow_price))
            self.demand[:, package, span] += ends.sum(axis=1)
            if shadow_price.any():
                more = customers.demand_at(price + shadow_price - _NUDGES_TO_RESPOND * nudge)
                self.responds[span] |= (more > ends[0]).any(axis=0)
            bills = price * ends
            self.bills[:, who] += bills.min(axis=0).sum(axis=1), bills.max(axis=0).sum(axis=1)
            at_ends, rounding = customers.benefit(ends) - bills, nudge * ends[1]
            welfare = np.stack([at_ends.min(axis=0) - rounding, at_ends.max(axis=0) + rounding])
            self.welfare[:, period, who] = welfare.sum(axis=2)
            self.welfare_by_slot[:, span] += welfare.sum(axis=1)
            by_slot = ends.reshape(2, len(who), days, slots).sum(axis=2)
            self.usual[:, who] = (days_before * self.usual[:, who] + by_slot) / (days_before + days)
            self.last[:, who] = ends[..., -1]
        demand, weight = self.demand[:, package, span], self.problem.market.forecast_weight
        usual = usual_demand(demand.reshape(2, days, slots), days_before, usual_before).reshape(2, -1)
        return weight * np.column_stack([last_before, demand[:, :-1]]) + (1 - weight) * usual

    def switching(self, period: int) -> Floats:
        """After this period few enough move, each to its best package, and nobody who stays gains more."""
        before, after = self.answer.membership[period : period + 2]
        moved, everyone, most_movers = before != after, np.arange(len(before)), self.problem.most_movers
        if moved.sum() > most_movers or most_movers == 0:
            return np.asarray(moved, dtype=np.float64)
        prices = self.answer.trading.package_price[:, self.spans[period]]
        worth, stake = np.empty((len(prices), len(before))), np.empty(len(before))
        for who, customers in self._blocks(period, everyone):
            worth[:, who] = [customers.welfare_at(price).sum(axis=1) for price in prices]
            stake[who] = customers.benefit(customers.most).sum(axis=1)
        best, own = worth.max(axis=0), worth[before, everyone]
        gain, stake = best - own, stake + np.abs(own) + np.abs(best)
        # With every place taken, a stayer is measured against the mover who gained least.
        last_in = np.where(moved, gain, np.inf).argmin()
        bar, bar_stake = (gain[last_in], stake[last_in]) if moved.sum() == most_movers else (0.0, 0.0)
        chosen = worth[after, everyone]
        is_first_choice = (gain > 0) & ((worth == chosen).argmax(axis=0) == after)
        as_mover = np.where(is_first_choice, share(best - chosen, stake), 1.0)
        return np.where(moved, as_mover, share(gain - bar, stake + bar_stake))

    def optimality(self) -> Faults:
        """The KKT conditions of the customers' joint plan: one shadow price, 0 unless the reserve binds."""
        market, trading = self.problem.market, self.answer.trading
        supply, rationed = market.pv_available + market.thermal_capacity, trading.shadow_price != 0
        spare = share(supply - (1 + market.reserve) * trading.demand, supply)
        off = _outside(trading.package_demand, self.demand)
        # Where demand is rationed and does not fit its price, either may be the wrong one.
        shadow = np.where(self.responds & (trading.shadow_price > 0), np.maximum(spare, off.max(axis=0)), 1.0)
        return {**by_package(self.problem, "demand", off), "/shadow_price": rationed * shadow}

    def books(self) -> Faults:
        answer, by_slot = self.answer, self.answer.welfare_by_slot
        place = self.problem.packages.retailer[answer.membership], np.arange(len(self.spans))[:, None]
        by_period = np.zeros((2, *answer.welfare_by_period.shape))
        for side in (0, 1):
            np.add.at(by_period[side], place, self.welfare[side])
        return {
            "/customers/*/bill": _outside(answer.bill_by_customer, self.bills),
            "/customers/*/welfare": _outside(answer.welfare_by_customer, self.welfare.sum(axis=1)),
            "/retailers/*/customer_welfare_by_period": _outside(answer.welfare_by_period, by_period),
            "/customer_welfare_by_slot": _outside(by_slot, self.welfare_by_slot),
            "/customer_welfare": mismatch(answer.customer_welfare, by_slot.sum(), size=np.abs(by_slot).sum()),
        }


def _outside(published: Floats, ends: Floats) -> Floats:
    return mismatch(published, published.clip(ends[0], ends[1]))
