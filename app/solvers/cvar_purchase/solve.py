"""From a problem to its answer: the best plan, what hedging is worth, and the replay."""

import numpy as np

from app.solvers.base import Context, SolveError
from app.solvers.common.clustering import cluster_days
from app.solvers.cvar_purchase.market import Market, Namer, listing
from app.solvers.cvar_purchase.problem import Answer, Optimum, Problem
from app.solvers.cvar_purchase.search import best_plan
from app.solvers.cvar_purchase.settlement import payments, settle, tail_edge

_NO_MEAN_PLAN = {
    "unbounded": "in the mean scenario, which has no risk, a contract with no max gains without end",
    "time_limit": "the time limit came before the mean scenario was solved",
}


def solve(problem: Problem, context: Context) -> Answer:
    groups = None if problem.clusters is None else cluster_days(problem.tables, problem.clusters).days
    market, name, days = problem.planned_market(groups), problem.namer(groups), problem.days
    optimum, outcome = best_plan(market, name, context)
    plan, probability = optimum.plan, market.scenarios.probability
    payment = payments(market.response, plan.quantity)

    mean_optimum, rival = _mean_plan(market, optimum, name, context)
    replay = None
    if groups is not None:
        replayed = settle(problem.market, plan)
        replay = days * replayed.expected_profit, days * replayed.tail_profit
    return Answer(
        objective=days * outcome.objective,
        upper_bound=days * max(optimum.bound, outcome.objective),
        expected_profit=days * outcome.expected_profit,
        tail_profit=days * outcome.tail_profit,
        cvar=days * max(outcome.expected_profit - outcome.tail_profit, 0.0),
        value_at_risk=days * (outcome.expected_profit - tail_edge(market, outcome.profit)),
        contracted=plan.volume.sum(axis=0),
        extra=market.response.count @ plan.quantity,
        volume=plan.volume,
        quantity=plan.quantity,
        payment=days * payment,
        unit_incentive=np.divide(payment, plan.quantity, out=np.zeros_like(payment), where=plan.quantity > 0),
        probability=probability,
        profit=days * outcome.profit,
        surplus_bought=outcome.surplus_bought,
        deviation=outcome.deviation,
        penalty=days * outcome.penalty,
        expected_clean_energy_absorbed=float(probability @ outcome.surplus_bought.sum(axis=1)),
        hedge_value=None if isinstance(rival, str) else days * max(outcome.objective - rival, 0.0),
        replay=replay,
        groups=groups,
        shadow_prices=optimum.shadow_prices,
        converged=optimum.converged,
        mean_optimum=mean_optimum,
        no_hedge_reason=rival if isinstance(rival, str) else None,
    )


def _mean_plan(
    market: Market, optimum: Optimum, name: Namer, context: Context
) -> tuple[Optimum | None, float | str]:
    """A plan that is best for the mean scenario, with its objective over all, or why it has none."""
    if not optimum.converged:
        return None, _NO_MEAN_PLAN["time_limit"]
    if len(market.scenarios.probability) > 1:
        try:
            # Its steps are few and quick, and their progress would set the run's back.
            quiet = Context(context.seconds_left())
            optimum, _ = best_plan(
                market.facing(market.scenarios.mean()), lambda _: "the mean scenario", quiet
            )
        except SolveError as error:
            return None, _NO_MEAN_PLAN.get(error.code, f"the mean scenario was not solved ({error.detail})")
    if not optimum.converged:
        return None, _NO_MEAN_PLAN["time_limit"]
    outcome = settle(market, optimum.plan)
    if outcome.over_limit:
        broken = listing([name(row) for row in outcome.over_limit])
        return None, f"the plan that is best for the mean scenario breaks /deviation/limit in {broken}"
    return optimum, outcome.objective
