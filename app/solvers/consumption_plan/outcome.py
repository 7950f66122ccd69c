"""The warnings and the published form of a plan."""

from typing import Any

import numpy as np

from app.schemas.base import Notice, listed, mention
from app.solvers.common.demand import meter_findings
from app.solvers.consumption_plan.answer import Answer
from app.solvers.consumption_plan.problem import Flags, Problem

_LARGE_GAP = 0.01
_MOST_LISTED = 8


def warn(problem: Problem, answer: Answer) -> list[Notice]:
    found = {**_about_the_search(answer), **_about_the_market(problem, answer)}
    return [Notice(code=code, detail=detail) for code, detail in found.items()]


def _about_the_search(answer: Answer) -> dict[str, str]:
    found = {}
    standing = f"The plan is feasible, and within {100 * answer.gap:.2g} % of upper_bound."
    if answer.stopped_by == "time_limit":
        found["time_limit"] = f"The search ended at time_limit with the best plan so far. {standing}"
    if answer.stopped_by == "proof_limit":
        found["proof_limit"] = f"A proof of the optimum is too large to keep and check. {standing}"
    if answer.gap > _LARGE_GAP:
        advice = "Raise iga.generations or iga.population" if answer.method == "iga" else "Raise time_limit"
        found["large_gap"] = f"The gap is above 1 %, so a better plan may exist. {standing} {advice}."
    return found


def _about_the_market(problem: Problem, answer: Answer) -> dict[str, str]:
    found = meter_findings(problem.demand_fields, problem.names)
    binds, by_supply = answer.shadow_price > 0, problem.supply_cap == problem.cap
    for limit, where in (("supply_limit", binds & by_supply), ("bill_limit", binds & ~by_supply)):
        if where.any():
            found[f"{limit}_binds"] = f"{limit} holds consumption down in {_slots(where)}."
    if (negative := problem.price < 0).any():
        found["negative_price"] = (
            f"The price is negative in {_slots(negative)}. Demand there ends at willingness/slope."
        )
    if (losers := np.flatnonzero(answer.customer_welfare < 0)).size:
        worst = int(answer.customer_welfare.argmin())
        found["negative_welfare"] = (
            f"{len(losers):,} customer(s) pay more than their benefit, for their min or their appliances. "
            f"{mention(problem.names, worst, '/customers')} loses the most: "
            f"{-answer.customer_welfare[worst]:.6g}."
        )
    return found


def _slots(where: Flags) -> str:
    slots = np.flatnonzero(where)
    return f"slot{'s' if len(slots) > 1 else ''} {listed(slots, most=_MOST_LISTED)}"


def publish(problem: Problem, answer: Answer) -> dict[str, Any]:
    rows = np.ascontiguousarray(answer.consumption.T)
    columns = zip(problem.names, rows, answer.bills.tolist(), answer.customer_welfare.tolist(), strict=True)
    customers: list[dict[str, Any]] = [
        {"name": name, "consumption": consumption, "bill": bill, "welfare": welfare, "appliances": []}
        for name, consumption, bill, welfare in columns
    ]
    owners, starts = problem.jobs.owner.tolist(), answer.starts.tolist()
    for owner, name, start in zip(owners, problem.appliance_names, starts, strict=True):
        customers[owner]["appliances"].append({"name": name, "start": start})
    return {
        "method": answer.method,
        "optimal": answer.optimal,
        "welfare": answer.welfare,
        "upper_bound": answer.upper_bound,
        "gap": answer.gap,
        "price": problem.price,
        "total": answer.total,
        "appliance_load": answer.appliance_load,
        "cap": [cap if cap < np.inf else None for cap in problem.cap.tolist()],
        "shadow_price": answer.shadow_price,
        "customers": customers,
        "trace": answer.trace,
    }
