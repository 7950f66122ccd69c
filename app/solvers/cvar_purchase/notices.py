"""What a trader should know about a plan. Each kind of warning appears at most once."""

from collections.abc import Iterator

import numpy as np

from app.schemas.base import Notice, mention
from app.solvers.cvar_purchase.market import Market, Plan, listing
from app.solvers.cvar_purchase.problem import Answer, Problem
from app.solvers.cvar_purchase.settlement import settle


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    market = problem.planned_market(answer.groups)
    found = (
        *_about_the_run(problem, answer),
        *_about_contracts(market, answer),
        *_about_incentives(problem, market, answer),
        *_about_the_replay(problem, answer),
    )
    return [Notice(code=code, detail=detail) for code, detail in found]


def _about_the_run(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    if not answer.converged:
        shortfall = answer.upper_bound - answer.objective
        yield (
            "time_limit",
            f"The time limit ended the search. The best objective may be up to {shortfall:.6g} higher.",
        )
    if abs(problem.probability_sum - 1) > 1e-9:
        yield (
            "probabilities_rescaled",
            f"The probabilities sum to {problem.probability_sum:.10g}, and were rescaled to sum to 1.",
        )
    if answer.no_hedge_reason:
        yield "no_hedge_value", f"hedge_value is null: {answer.no_hedge_reason}."
    if answer.expected_profit < 0:
        yield "expected_loss", f"The plan loses {-answer.expected_profit:.6g} on average."
    elif answer.tail_profit < 0:
        yield "tail_loss", f"On its worst days the plan loses {-answer.tail_profit:.6g} on average."


def _about_contracts(market: Market, answer: Answer) -> Iterator[tuple[str, str]]:
    contracts = market.contracts
    capped = (answer.volume >= contracts.most * (1 - 1e-9)) & (contracts.most > contracts.least)
    if capped.any():
        names = contracts.mention(np.flatnonzero(capped.any(axis=1)))
        slots = listing(np.flatnonzero(capped.any(axis=0)))
        yield "contract_at_max", f"A max binds on {names}, in slot {slots}. Raising it may pay."
    most_used = market.scenarios.load.max(axis=0) + answer.extra
    resold = market.deviation.floor * answer.contracted > most_used + 1e-6 * market.energy_scale
    if resold.any():
        yield (
            "contracted_for_resale",
            f"In slot {listing(np.flatnonzero(resold))} more is contracted than any scenario uses. "
            "The plan counts on selling the rest at the spot price.",
        )


def _about_incentives(problem: Problem, market: Market, answer: Answer) -> Iterator[tuple[str, str]]:
    days, response = market.scenarios, market.response
    if not answer.quantity.any():
        return
    incentive = np.where(answer.quantity > 0, answer.unit_incentive, -np.inf)
    margin = market.retail_price - days.surplus_price
    excess = np.where(days.curtailed > 0, incentive.max(axis=0) - margin, -np.inf)
    broken = np.count_nonzero(excess > 1e-9 * market.price_scale)
    if broken:
        row, slot = divmod(int(excess.argmax()), excess.shape[1])
        tier = int(incentive[:, slot].argmax())
        kind = mention(response.names, int(response.place[tier]), "/response/types")
        yield (
            "incentive_above_margin",
            f"In {broken} slot(s) of all scenarios an incentive is above the retail price less the surplus "
            f"price. It is most so in slot {slot} of {problem.namer(answer.groups)(row)}, where {kind} is "
            f"paid {incentive[tier, slot]:.6g} against a margin of {margin[row, slot]:.6g}.",
        )


def _about_the_replay(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    if answer.replay is None:
        return
    _, replayed_tail = answer.replay
    if answer.tail_profit - replayed_tail > 0.05 * max(abs(answer.tail_profit), abs(answer.expected_profit)):
        yield (
            "clusters_hide_tail",
            f"On the original days the tail profit is {replayed_tail:.6g}, against {answer.tail_profit:.6g} "
            "on the clusters. Leave out /clusters to plan for every day.",
        )
    if problem.market.deviation.limit is None:
        return
    if days := settle(problem.market, Plan(answer.volume, answer.quantity)).over_limit:
        yield (
            "replay_breaks_limit",
            f"The plan breaks /deviation/limit on day {listing(days)} of /history. "
            "The replay settles those days as near to the limit as they can come.",
        )
