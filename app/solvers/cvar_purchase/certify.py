"""Judges an answer by the model's definition, restated apart from the code that found it.

Energy is measured as a share of the volumes involved, and money as a share of a day's turnover.
"""

from collections.abc import Iterator

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check, holds
from app.solvers.common.certify_clustering import measured, partition_check, ward_checks
from app.solvers.common.certify_history import history_check
from app.solvers.common.residuals import Faults, judged, mismatch, share
from app.solvers.cvar_purchase.certify_books import Books, payment_terms, risk_figures
from app.solvers.cvar_purchase.certify_bound import dual_bound, gains_without_end
from app.solvers.cvar_purchase.certify_market import averaged, clustered, stated_market
from app.solvers.cvar_purchase.market import Market, Plan
from app.solvers.cvar_purchase.problem import Answer, Problem
from app.solvers.published import without_witness

_GAP, _RESIDUAL, _ROUNDING = 1e-6, 1e-8, 1e-9
_MOST_SUSPECTS = 20


def certify(problem: Problem, answer: Answer) -> list[Check]:
    spec, days = problem.spec, problem.spec.days
    market = every_day = stated_market(problem)
    checks = [history_check(spec.history, problem.tables)] if spec.history else []
    if answer.groups is not None and spec.clusters is not None:
        checks.append(partition_check("each_day_in_one_scenario", answer.groups, len(problem.tables["load"])))
        if answer.merges is not None:
            checks += ward_checks(measured(problem.tables, answer.merges), answer.groups, spec.clusters)
        market = clustered(market, problem, answer.groups)
    tiers, bought = market.response.place, answer.surplus_bought
    books = Books(market, Plan(answer.volume, answer.quantity[tiers]), answer.payment[tiers] / days)
    profit = books.profit(bought)
    figures = risk_figures(market, profit)
    spent = float(np.vdot(np.abs(market.contracts.price), answer.volume))
    money = max(market.money_scale, float(np.abs(profit).max()), spent)

    def error(published: Floats | float, one_day: Floats | float) -> Floats:
        return share(np.abs(published / days - one_day), money)

    surplus = "/scenarios/*/surplus_bought"
    money_faults = {
        **{f"/{name}": error(getattr(answer, name), value) for name, value in figures.items()},
        "/scenarios/*/profit": error(answer.profit, profit),
        "/scenarios/*/penalty": error(answer.penalty, books.penalty(bought)),
        "/scenarios/*/probability": mismatch(answer.probability, market.scenarios.probability),
        **_payment_faults(market, answer, days),
    }
    checks += [
        *judged("plan_within_bounds", books.plan_faults(), _RESIDUAL),
        *judged("surplus_within_bounds", {surplus: books.surplus_excess(bought)}, _RESIDUAL),
        *judged("deviation_within_limit", {"/scenarios/*/deviation": books.limit_excess(bought)}, _RESIDUAL),
        *_menu_checks(market, answer.quantity[tiers], answer.payment[tiers] / days),
        *judged(
            "surplus_is_best", {surplus: (books.profit(books.best_surplus()) - profit) / money}, _ROUNDING
        ),
        *judged("volumes_recomputed", _volume_faults(books, answer), _ROUNDING),
        *judged("money_recomputed", money_faults, _ROUNDING),
        *_bound_checks(market, answer, figures["objective"], days, money),
        *_hedge_checks(market, answer, figures["objective"], days, money),
    ]
    if answer.replay is not None:
        replayed = Books(every_day, books.plan)
        due = risk_figures(every_day, replayed.profit(replayed.best_surplus()))
        published = zip(("expected_profit", "tail_profit"), answer.replay, strict=True)
        faults = {f"/replay/{name}": error(value, due[name]) for name, value in published}
        checks += judged("replay_recomputed", faults, _ROUNDING)
    return checks


def _gap(market: Market, objective: float, bound: float) -> float:
    """Over the objective, or over a thousandth of the turnover where that is more."""
    return (bound - objective) / max(abs(objective), 1e-3 * market.money_scale)


def _bound_checks(
    market: Market, answer: Answer, objective: float, days: float, money: float
) -> Iterator[Check]:
    bound, claimed = max(objective, answer.objective / days), answer.upper_bound / days
    if answer.shadow_prices is None:
        yield without_witness()
    else:
        bound = float(np.maximum(bound, dual_bound(market, answer.shadow_prices)))
    yield check("upper_bound_valid", (bound - claimed) / money, _ROUNDING, "/upper_bound")
    if answer.converged:
        gap = _gap(market, min(objective, answer.objective / days), max(bound, claimed))
        yield check("optimality_gap", gap, _GAP, "/upper_bound")
    elif answer.shadow_prices is not None:
        yield check("upper_bound_recomputed", abs(_gap(market, bound, claimed)), _GAP, "/upper_bound")


def _hedge_checks(
    market: Market, answer: Answer, objective: float, days: float, money: float
) -> Iterator[Check]:
    """The rival plan is best for the mean scenario, and trails by `hedge_value` or breaks the limit."""
    name, at, mean = "hedge_value_recomputed", "/hedge_value", averaged(market)
    if answer.mean_optimum is None:
        if answer.hedge_value is None:
            yield check(name, not (answer.mean_unsolved or gains_without_end(mean)), 0, at)
        elif answer.shadow_prices is not None:
            yield check(name, 1, 0, at)
        return
    at_home, books = Books(mean, answer.mean_optimum.plan), Books(market, answer.mean_optimum.plan)
    bought = at_home.best_surplus()
    gap = _gap(mean, at_home.profit(bought)[0], dual_bound(mean, answer.mean_optimum.shadow_prices))
    fall = share(-np.diff(books.plan.quantity, axis=0), books.plan.quantity[1:])
    excesses = (*at_home.plan_faults().values(), at_home.limit_excess(bought), fall, gap)
    is_best = check(name, np.max([np.max(each, initial=0.0) for each in excesses]), _GAP, at)
    yield is_best
    bought = books.best_surplus()
    beyond_limit, rival = (
        books.limit_excess(bought).max(),
        risk_figures(market, books.profit(bought))["objective"],
    )
    if answer.hedge_value is None:
        yield check("mean_plan_breaks_limit", not beyond_limit > _ROUNDING / 2, 0, at)
    elif holds(is_best):
        lead = abs(answer.hedge_value / days - max(objective - rival, 0)) / max(money, abs(rival))
        yield check("hedge_value_is_the_lead", max(lead, beyond_limit * _ROUNDING / _RESIDUAL), _ROUNDING, at)


def _menu_checks(market: Market, quantity: Floats, payment: Floats) -> Iterator[Check]:
    """A type's gain from another tier is the sum of gains between neighbours, as long as tiers rise."""
    response = market.response
    if not len(response.count):
        return
    cost, effort = response.cost[:, None], quantity**2 / (2 * response.elasticity)
    net, in_spec = payment - effort, np.argsort(response.place)
    utility, (fall, gain) = net - cost * quantity, np.zeros((2, *net.shape))
    fall[:-1] = quantity[:-1] - quantity[1:]
    gain[:-1] += np.maximum(net[1:] - cost[:-1] * quantity[1:] - utility[:-1], 0)
    gain[1:] += np.maximum(net[:-1] - cost[1:] * quantity[:-1] - utility[1:], 0)
    # Each slot's total is laid at the door of the type that gains most.
    gain = np.where(gain < gain.max(axis=0), 0.0, gain.sum(axis=0))
    largest = quantity.max(axis=0)
    stake = np.abs(payment).max(axis=0) + effort.max(axis=0) + largest * np.abs(cost).max()
    yield from judged("tiers_rise", {"/menu/*/quantity": share(fall, largest)[in_spec]}, _ROUNDING)
    for name, amount in (("gain_from_another_tier", gain), ("gain_from_staying_out", -utility)):
        yield from judged(name, {"/menu/*/payment": share(amount, stake)[in_spec]}, _ROUNDING)


def _payment_faults(market: Market, answer: Answer, days: float) -> Faults:
    """Each payment is the least that holds its type, and its quantity × its unit incentive."""
    payment, place = answer.payment / days, market.response.place
    least = payment_terms(market.response, answer.quantity[place])[:, np.argsort(place)]
    product = mismatch(payment, answer.unit_incentive * answer.quantity)
    return {
        "/menu/*/payment": mismatch(payment, *least),
        "/menu/*/quantity": product,
        "/menu/*/unit_incentive": np.where(answer.quantity > 0, product, answer.unit_incentive != 0),
    }


def _volume_faults(books: Books, answer: Answer) -> Faults:
    bought, total = answer.surplus_bought, mismatch(answer.contracted, books.contracted)
    absorbed = books.market.scenarios.probability @ bought
    faults = {
        "/contracted": total,
        "/extra": mismatch(answer.extra, books.extra),
        "/scenarios/*/deviation": mismatch(answer.deviation, books.used, -books.contracted, -bought),
        "/expected_clean_energy_absorbed": mismatch(answer.expected_clean_energy_absorbed, absorbed.sum()),
    }
    if total.max() > _ROUNDING:
        # Any term of a wrong sum may be the wrong one.
        largest = np.argsort(-answer.volume[:, total.argmax()])[:_MOST_SUSPECTS]
        faults |= {f"/contracts/{index}/volume": total for index in largest}
    return faults
