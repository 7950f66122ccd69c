"""From a problem to its answer: the best plan, what hedging is worth, and the replay."""

from typing import NamedTuple

import numpy as np

from app.language import say
from app.solvers.base import Context, SolveError
from app.solvers.common.clustering import cluster_days
from app.solvers.cvar_purchase.market import Market, Namer, listing
from app.solvers.cvar_purchase.problem import Answer, Optimum, Problem
from app.solvers.cvar_purchase.scenarios import mean_market, namer, planned_market
from app.solvers.cvar_purchase.search import Found, best_plan
from app.solvers.cvar_purchase.settlement import payments, settle, tail_edge


class _Rival(NamedTuple):
    """The best plan for the mean scenario, with one day's objective over all scenarios or why it has none."""

    optimum: Optimum | None = None
    objective: float | None = None
    reason: str | None = None
    unsolved: bool = False


def solve(problem: Problem, context: Context) -> Answer:
    clusters, days = problem.spec.clusters, problem.spec.days
    reduction = None if clusters is None else cluster_days(problem.tables, clusters)
    groups = reduction.days if reduction else None
    market, name = planned_market(problem, groups), namer(problem, groups)
    found = best_plan(market, name, context)
    plan, outcome, probability = found.optimum.plan, found.settlement, market.scenarios.probability
    tiers = np.argsort(market.response.place)
    quantity, payment = plan.quantity[tiers], payments(market.response, plan.quantity)[tiers]
    rival = _rival(market, found, name, context)
    replayed = settle(problem.market, plan) if reduction else None
    return Answer(
        objective=days * outcome.objective,
        upper_bound=days * max(found.bound, outcome.objective),
        expected_profit=days * outcome.expected_profit,
        tail_profit=days * outcome.tail_profit,
        cvar=days * max(outcome.expected_profit - outcome.tail_profit, 0.0),
        value_at_risk=days * (outcome.expected_profit - tail_edge(market, outcome.profit)),
        contracted=plan.volume.sum(axis=0),
        extra=market.response.count @ plan.quantity,
        volume=plan.volume,
        quantity=quantity,
        payment=days * payment,
        unit_incentive=np.divide(payment, quantity, out=np.zeros_like(payment), where=quantity > 0),
        probability=probability,
        profit=days * outcome.profit,
        penalty=days * outcome.penalty,
        surplus_bought=outcome.surplus_bought,
        deviation=outcome.deviation,
        expected_clean_energy_absorbed=float(probability @ outcome.surplus_bought.sum(axis=1)),
        hedge_value=None if rival.objective is None else days * max(outcome.objective - rival.objective, 0.0),
        replay=(days * replayed.expected_profit, days * replayed.tail_profit) if replayed else None,
        groups=groups,
        merges=reduction.merges if reduction else None,
        shadow_prices=found.optimum.shadow_prices,
        converged=found.converged,
        mean_optimum=rival.optimum,
        mean_unsolved=rival.unsolved,
        no_hedge_reason=rival.reason,
    )


def _rival(market: Market, found: Found, name: Namer, context: Context) -> _Rival:
    late = _Rival(reason=say("the time limit came before the mean scenario was solved"), unsolved=True)
    if found.converged and len(market.scenarios.probability) > 1:
        try:
            # Its steps are few and quick, and their progress would set the run's back.
            quiet = Context(context.seconds_left())
            found = best_plan(mean_market(market), lambda _: say("the mean scenario"), quiet)
        except SolveError as error:
            if error.code == "unbounded":
                return _Rival(
                    reason=say(
                        "in the mean scenario, which has no risk, a contract with no max gains without end"
                    )
                )
            reason = say("the mean scenario was not solved ({cause})", cause=error.detail)
            return late if error.code == "time_limit" else _Rival(reason=reason, unsolved=True)
    if not found.converged:
        return late
    outcome = settle(market, found.optimum.plan)
    if not outcome.over_limit:
        return _Rival(found.optimum, outcome.objective)
    reason = say(
        "the plan that is best for the mean scenario breaks /deviation/limit in {scenarios}",
        scenarios=listing([name(row) for row in outcome.over_limit]),
    )
    return _Rival(found.optimum, reason=reason)
