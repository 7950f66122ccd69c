"""What a trader should know about a plan. Each kind of warning appears at most once."""

from collections.abc import Iterator

import numpy as np

from app.language import say, say_count
from app.schemas.base import Notice, mention
from app.solvers.common.records import notices
from app.solvers.cvar_purchase.market import Market, Plan, listing
from app.solvers.cvar_purchase.problem import Answer, Problem
from app.solvers.cvar_purchase.scenarios import namer, planned_market
from app.solvers.cvar_purchase.settlement import settle


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    market = planned_market(problem, answer.groups)
    found = (
        *_about_the_run(problem, answer),
        *_about_contracts(market, answer),
        *_about_incentives(problem, market, answer),
        *_about_the_replay(problem, answer),
    )
    return notices(found)


def _about_the_run(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    if not answer.converged:
        shortfall = answer.upper_bound - answer.objective
        yield (
            "time_limit",
            say(
                "The time limit ended the search. The best objective may be up to {gap} higher.",
                gap=shortfall,
            ),
        )
    if abs(problem.probability_sum - 1) > 1e-9:
        yield (
            "probabilities_rescaled",
            say(
                "The probabilities sum to {total:.10g}, and were rescaled to sum to 1.",
                total=problem.probability_sum,
            ),
        )
    if answer.no_hedge_reason:
        yield "no_hedge_value", say("hedge_value is null: {reason}.", reason=answer.no_hedge_reason)
    if answer.expected_profit < 0:
        yield "expected_loss", say("The plan loses {loss} on average.", loss=-answer.expected_profit)
    elif answer.tail_profit < 0:
        yield (
            "tail_loss",
            say("On its worst days the plan loses {loss} on average.", loss=-answer.tail_profit),
        )


def _about_contracts(market: Market, answer: Answer) -> Iterator[tuple[str, str]]:
    contracts = market.contracts
    capped = (answer.volume >= contracts.most * (1 - 1e-9)) & (contracts.most > contracts.least)
    if capped.any():
        names = contracts.mention(np.flatnonzero(capped.any(axis=1)))
        slots = listing(np.flatnonzero(capped.any(axis=0)))
        yield (
            "contract_at_max",
            say(
                "A max binds on {contracts}, in slot {slots}. Raising it may pay.",
                contracts=names,
                slots=slots,
            ),
        )
    most_used = market.scenarios.load.max(axis=0) + answer.extra
    resold = market.deviation.floor * answer.contracted > most_used + 1e-6 * market.energy_scale
    if resold.any():
        yield (
            "contracted_for_resale",
            say(
                "More is contracted than any scenario uses in slot {slots}. "
                "The plan counts on selling the rest at the spot price.",
                slots=listing(np.flatnonzero(resold)),
            ),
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
        kind = mention(response.names, tier, "/response/types")
        yield (
            "incentive_above_margin",
            say_count(
                "In {count} slot of all scenarios an incentive is above the retail price less the surplus"
                " price. It is most so in slot {slot} of {day}, where {kind} is paid {incentive} against "
                "a margin of {margin}.",
                "In {count} slots of all scenarios an incentive is above the retail price less the "
                "surplus price. It is most so in slot {slot} of {day}, where {kind} is paid {incentive} "
                "against a margin of {margin}.",
                int(broken),
                slot=slot,
                day=namer(problem, answer.groups)(row),
                kind=kind,
                incentive=incentive[tier, slot],
                margin=margin[row, slot],
            ),
        )


def _about_the_replay(problem: Problem, answer: Answer) -> Iterator[tuple[str, str]]:
    if answer.replay is None:
        return
    _, replayed_tail = answer.replay
    if answer.tail_profit - replayed_tail > 0.05 * max(abs(answer.tail_profit), abs(answer.expected_profit)):
        yield (
            "clusters_hide_tail",
            say(
                "On the original days the tail profit is {replayed}, against {planned} on the clusters. "
                "Leave out /clusters to plan for every day.",
                replayed=replayed_tail,
                planned=answer.tail_profit,
            ),
        )
    if problem.market.deviation.limit is None:
        return
    plan = Plan(answer.volume, answer.quantity[problem.market.response.place])
    if days := settle(problem.market, plan).over_limit:
        yield (
            "replay_breaks_limit",
            say(
                "The plan breaks /deviation/limit on day {days} of /history. "
                "The replay settles those days as near to the limit as they can come.",
                days=listing(days),
            ),
        )
