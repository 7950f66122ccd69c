"""What a trader should know about a plan, and about how far it is proven."""

import numpy as np

from app.arrays import Flags
from app.language import say, say_count
from app.schemas.base import Notice, listed, mention
from app.solvers.common.demand import meter_findings
from app.solvers.common.records import notices
from app.solvers.consumption_plan.problem import Answer, Problem

_LARGE_GAP = 0.01
_MOST_LISTED = 8


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    return notices(_about_the_search(answer) | _about_the_market(problem, answer))


def _about_the_search(answer: Answer) -> dict[str, str]:
    found = {}
    standing = say("The plan is feasible, and within {gap:.2g} % of upper_bound.", gap=100 * answer.gap)
    if answer.stopped_by == "time_limit":
        found["time_limit"] = say(
            "The search ended at time_limit with the best plan so far. {standing}", standing=standing
        )
    elif answer.stopped_by and answer.search_complete:
        found["proof_limit"] = say(
            "The search ruled out every better schedule, but its proof is too large to publish, so the plan "
            "is not called optimal. Only this much can be checked: {standing}",
            standing=standing,
        )
    elif answer.stopped_by:
        found["proof_limit"] = say(
            "The search gave up on a proof, and a better plan may exist. {standing} Narrower windows for the "
            "appliances make a proof shorter.",
            standing=standing,
        )
    if answer.gap > _LARGE_GAP and not answer.search_complete:
        advice = say("Raise time_limit.") if answer.stopped_by == "time_limit" else say("Narrow the windows.")
        found["large_gap"] = say(
            "The gap is above 1 %, so a better plan may exist. {standing} {advice}",
            standing=standing,
            advice=say("Raise iga.generations or iga.population.") if answer.method == "iga" else advice,
        )
    return found


def _about_the_market(problem: Problem, answer: Answer) -> dict[str, str]:
    found = meter_findings(problem.demand_fields, problem.names)
    binds, by_supply = answer.shadow_price > 0, problem.supply_cap == problem.cap
    for limit, where in (("supply_limit", binds & by_supply), ("bill_limit", binds & ~by_supply)):
        if where.any():
            found[f"{limit}_binds"] = say(
                "{limit} holds consumption down in {slots}.", limit=limit, slots=_slots(where)
            )
    if (negative := problem.price < 0).any():
        found["negative_price"] = say(
            "The price is negative in {slots}. Demand there ends at willingness/slope.",
            slots=_slots(negative),
        )
    if losers := np.count_nonzero(answer.customer_welfare < 0):
        worst = int(answer.customer_welfare.argmin())
        found["negative_welfare"] = say_count(
            "{count} customer pays more than its benefit, for its min or its appliances. {name} loses"
            " {loss}.",
            "{count} customers pay more than their benefit, for their min or their appliances. {name}"
            " loses the most: {loss}.",
            int(losers),
            name=mention(problem.names, worst, "/customers"),
            loss=-answer.customer_welfare[worst],
        )
    return found


def _slots(where: Flags) -> str:
    slots = np.flatnonzero(where)
    return say_count("slot {slots}", "slots {slots}", len(slots), slots=listed(slots, most=_MOST_LISTED))
