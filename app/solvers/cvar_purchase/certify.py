"""Judges an answer by the model's definition, restated here apart from the code that found it.

Energy is measured as a share of the largest volume, and money as a share of a day's turnover.
"""

from collections.abc import Iterator

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.cvar_purchase.bound import GAP_TOLERANCE, relative_gap, upper_bound
from app.solvers.cvar_purchase.market import Indices, Market, Plan
from app.solvers.cvar_purchase.problem import Answer, Problem

_RESIDUAL = 1e-8
_ROUNDING = 1e-9


def certify(problem: Problem, answer: Answer) -> list[Check]:
    checks = []
    if answer.groups is not None:
        uses = np.bincount(np.concatenate(answer.groups), minlength=len(problem.market.scenarios.load))
        checks.append(check("each_day_in_one_scenario", np.abs(uses - 1).max(), 0))
    market, days = problem.planned_market(answer.groups), problem.days
    plan = Plan(answer.volume, answer.quantity)
    books = _Books(market, plan, answer.payment / days)
    profit = books.profit(answer.surplus_bought)
    objective = _objective(market, profit)
    spent = float(np.vdot(np.abs(market.contracts.price), plan.volume))
    money = max(market.money_scale, float(np.abs(profit).max()), spent)
    bound = upper_bound(market, answer.shadow_prices)
    checks += [
        check("plan_within_bounds", _plan_residual(market, plan) / books.energy, _RESIDUAL),
        check("surplus_within_bounds", books.surplus_residual(answer.surplus_bought), _RESIDUAL),
        check("deviation_within_limit", books.limit_residual(answer.surplus_bought), _RESIDUAL),
        *_menu_checks(market, answer.quantity, answer.payment / days),
        check("surplus_is_best", (books.profit(books.best_surplus()) - profit).max() / money, _ROUNDING),
        check("volumes_recomputed", _volume_error(market, books, answer), _ROUNDING),
        check("money_recomputed", _money_error(market, books, answer, profit, days) / money, _ROUNDING),
        check("upper_bound_valid", (bound - answer.upper_bound / days) / money, _ROUNDING),
    ]
    if answer.converged:
        gap = relative_gap(market, objective, max(bound, answer.upper_bound / days))
        checks.append(check("optimality_gap", gap, GAP_TOLERANCE))
    if answer.hedge_value is not None:
        checks.append(
            check("hedge_value_recomputed", _hedge_error(market, answer, days, money), GAP_TOLERANCE)
        )
    if answer.replay is not None:
        replayed = _best_profit(problem.market, plan)
        figures = problem.market.scenarios.probability @ replayed, _tail(problem.market, replayed)
        error = np.abs(np.divide(answer.replay, days) - figures).max()
        checks.append(check("replay_recomputed", error / money, _ROUNDING))
    return checks


class _Books:
    """One plan's accounts, for any surplus purchases."""

    def __init__(self, market: Market, plan: Plan, payment: Floats) -> None:
        self._market, days = market, market.scenarios
        self.contracted, self.extra = plan.volume.sum(axis=0), market.response.count @ plan.quantity
        self.used = days.load + self.extra
        self.energy = max(market.energy_scale, self.used.max(), self.contracted.max())
        self._available = (
            np.minimum(days.curtailed, self.extra) if market.extra_demand_only else days.curtailed
        )
        self._committed = np.sum(market.contracts.price * plan.volume) + np.sum(
            market.response.count @ payment
        )

    def penalty(self, bought: Floats) -> Floats:
        return np.asarray(self._penalty(self.used, self.contracted + bought, slice(None)).sum(axis=1))

    def profit(self, bought: Floats) -> Floats:
        days, deviation = self._market.scenarios, self.used - self.contracted - bought
        costs = np.vecdot(days.spot_price, deviation) + np.vecdot(days.surplus_price, bought)
        return np.asarray(
            self.used @ self._market.retail_price - self._committed - costs - self.penalty(bought)
        )

    def best_surplus(self) -> Floats:
        """The cost is piecewise linear, so try both ends of the range and both edges of the band."""
        days, rules = self._market.scenarios, self._market.deviation
        cells = np.flatnonzero(self._available > 0)
        slot = cells % len(self.contracted)
        used, contracted = self.used.take(cells), self.contracted[slot]
        least, most = np.zeros(len(cells)), self._available.take(cells)
        if rules.limit is not None:
            least, most = (np.clip(used - contracted + side * rules.limit[slot], 0, most) for side in (-1, 1))
        edges = [used / share - contracted for share in (rules.ceiling, rules.floor) if share > 0]
        options = np.array([least, *(np.minimum(np.maximum(edge, least), most) for edge in edges), most])
        cost = (days.surplus_price.take(cells) - days.spot_price.take(cells)) * options
        cost += self._penalty(used, contracted + options, slot)
        best = np.zeros(self.used.shape)
        best.put(cells, np.take_along_axis(options, cost.argmin(axis=0)[None], axis=0))
        return best

    def surplus_residual(self, bought: Floats) -> float:
        return float(max(-bought.min(), (bought - self._available).max(), 0) / self.energy)

    def limit_residual(self, bought: Floats) -> float:
        if (limit := self._market.deviation.limit) is None:
            return 0.0
        return float((np.abs(self.used - self.contracted - bought) - limit).max(initial=0) / self.energy)

    def _penalty(self, used: Floats, held: Floats, slot: Indices | slice) -> Floats:
        rules = self._market.deviation
        above, below = np.maximum(used - rules.ceiling * held, 0), np.maximum(rules.floor * held - used, 0)
        return np.asarray(rules.over_price[slot] * above + rules.under_price[slot] * below)


def _plan_residual(market: Market, plan: Plan) -> float:
    contracts, response = market.contracts, market.response
    shaped, count = plan.volume[contracts.shaped], response.count[:, None]
    excesses = (
        contracts.least - plan.volume,
        plan.volume - contracts.most,
        np.abs(shaped - shaped.max(axis=1, keepdims=True) * contracts.shape),
        -count * plan.quantity,
        count * (plan.quantity - response.most),
    )
    return float(max(excess.max(initial=0) for excess in excesses))


def _menu_checks(market: Market, quantity: Floats, payment: Floats) -> Iterator[Check]:
    """A type's gain from another tier is the sum of gains between neighbours, as long as tiers rise."""
    response = market.response
    if not len(response.count):
        return
    cost, largest = response.cost[:, None], quantity.max(initial=np.finfo(float).tiny)
    net = payment - quantity**2 / (2 * response.elasticity)
    utility = net - cost * quantity
    upward, downward = net[1:] - cost[:-1] * quantity[1:], net[:-1] - cost[1:] * quantity[:-1]
    gains = (upward - utility[:-1], downward - utility[1:])
    switching = max(np.maximum(gain, 0).sum(axis=0).max() for gain in gains)
    scale = max(np.abs(payment).max(), largest * max(np.abs(cost).max(), market.price_scale, 1e-9))
    yield check("tiers_rise", (quantity[:-1] - quantity[1:]).max(initial=0) / largest, _ROUNDING)
    yield check("gain_from_another_tier", switching / scale, _ROUNDING)
    yield check("gain_from_staying_out", max(-utility.min(), 0) / scale, _ROUNDING)


def _tail(market: Market, profit: Floats) -> float:
    """Rockafellar and Uryasev: the tail's mean is the highest v − E[max(0, v − profit)]/(1 − μ).

    That is concave in v with its kinks at the profits, so they are tried.
    """
    order = np.argsort(profit)
    levels, chance = profit[order], np.cumsum(market.scenarios.probability[order])
    shortfall = np.append(0.0, np.cumsum(chance[:-1] * np.diff(levels)))
    return float(np.max(levels - shortfall / (1 - market.confidence)))


def _objective(market: Market, profit: Floats) -> float:
    expected = float(market.scenarios.probability @ profit)
    return expected - market.aversion * (expected - _tail(market, profit))


def _volume_error(market: Market, books: _Books, answer: Answer) -> float:
    probability, bought = market.scenarios.probability, answer.surplus_bought
    errors = (
        answer.contracted - books.contracted,
        answer.extra - books.extra,
        answer.deviation - (books.used - books.contracted - bought),
        (answer.expected_clean_energy_absorbed - np.sum(probability @ bought)) / bought.shape[1],
    )
    return float(max(np.abs(error).max() for error in errors) / max(books.energy, bought.max()))


def _money_error(market: Market, books: _Books, answer: Answer, profit: Floats, days: float) -> float:
    probability, count = market.scenarios.probability, market.response.count
    expected, tail = probability @ profit, _tail(market, profit)
    # The value at risk is the least shortfall that covers `confidence` of the probability.
    order = np.argsort(expected - profit)
    covers = (np.cumsum(probability[order]) >= market.confidence - 1e-12) & (probability[order] > 0)
    at_risk = expected - profit[order][covers].max(initial=profit[probability > 0].min())
    errors = (
        answer.objective / days - _objective(market, profit),
        answer.expected_profit / days - expected,
        answer.tail_profit / days - tail,
        answer.cvar / days - (expected - tail),
        answer.value_at_risk / days - at_risk,
        answer.profit / days - profit,
        answer.penalty / days - books.penalty(answer.surplus_bought),
        (answer.probability - probability) * market.money_scale,
        count[:, None] * (answer.payment / days - answer.unit_incentive * answer.quantity),
    )
    return float(max(np.abs(error).max(initial=0) for error in errors))


def _hedge_error(market: Market, answer: Answer, days: float, money: float) -> float:
    """The rival plan must be feasible, be best for the mean scenario, and trail by `hedge_value`."""
    if answer.mean_optimum is None or answer.hedge_value is None:
        return np.inf
    plan, mean = answer.mean_optimum.plan, market.facing(market.scenarios.mean())
    books = _cheapest_books(market, plan)
    bought = books.best_surplus()
    rival = _objective(market, books.profit(bought))
    return max(
        _plan_residual(market, plan) / books.energy,
        books.limit_residual(bought),
        relative_gap(mean, _best_profit(mean, plan)[0], upper_bound(mean, answer.mean_optimum.shadow_prices)),
        abs((answer.objective - answer.hedge_value) / days - rival) / max(money, abs(rival)),
    )


def _best_profit(market: Market, plan: Plan) -> Floats:
    books = _cheapest_books(market, plan)
    return books.profit(books.best_surplus())


def _cheapest_books(market: Market, plan: Plan) -> _Books:
    """With payments that total the least at which every type keeps to its tier."""
    response, quantity = market.response, plan.quantity
    return _Books(
        market, plan, quantity * (response.virtual_cost[:, None] + quantity / (2 * response.elasticity))
    )
