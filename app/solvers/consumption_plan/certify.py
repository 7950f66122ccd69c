"""What makes a plan right: it is feasible, its figures add up, and no plan beats its upper bound."""

import numpy as np

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.consumption_plan.answer import Answer
from app.solvers.consumption_plan.duality import Duality
from app.solvers.consumption_plan.problem import Problem

_TOLERANCE = 1e-9
_TINY = 1e-250


def certify(problem: Problem, answer: Answer) -> list[Check]:
    jobs = problem.jobs
    outside = np.count_nonzero((answer.starts < jobs.earliest) | (answer.starts > jobs.latest))
    windows = check("appliance_windows", int(outside), 0)
    if outside:
        return [windows]

    duality, price, consumption = Duality(problem), problem.price, answer.consumption
    load, appliance_bills, appliance_turnover = _run_appliances(problem, answer)
    total = consumption.sum(axis=1) + load
    benefits = duality.benefit(consumption).sum(axis=0)
    bills = price @ consumption + appliance_bills
    turnover = benefits + np.abs(price) @ consumption + appliance_turnover
    welfare = benefits.sum() - price @ total
    # Welfare may be near 0 while the sums that make it are not, so it is judged against those.
    at_stake = turnover.sum() + answer.shadow_price @ total + abs(answer.upper_bound) + _TINY

    bound = duality.bound(answer.proof, answer.upper_bound + _TOLERANCE / 2 * at_stake)
    shortfall = answer.upper_bound - answer.welfare
    gap = shortfall / max(abs(answer.upper_bound), abs(answer.welfare), _TINY)
    values = {
        "consumption_limits": _share(
            np.maximum(problem.min - consumption, consumption - duality.ceiling), duality.ceiling
        ),
        "supply_limit": _share(
            (1 + problem.reserve) * total - problem.supply_limit, (1 + problem.reserve) * total
        ),
        "bill_limit": _share(price * total - problem.bill_limit, np.abs(price) * total),
        "totals": _share(np.abs(answer.total - total) + np.abs(answer.appliance_load - load), total),
        "bills": _share(np.abs(answer.bills - bills), turnover),
        "customer_welfare": _share(np.abs(answer.customer_welfare - (benefits - bills)), turnover),
        "welfare": abs(answer.welfare - welfare) / at_stake,
        "shadow_price": _shadow_price_error(problem, duality, answer.shadow_price, load),
        "upper_bound": np.max([bound - answer.upper_bound, -shortfall, 0]) / at_stake,
        "gap": abs(answer.gap - gap),
    }
    if answer.optimal or (answer.method == "exact" and answer.stopped_by is None):
        values["optimality"] = abs(answer.upper_bound - welfare) / at_stake
    return [windows, *(check(name, value, _TOLERANCE) for name, value in values.items())]


def _share(excess: Floats, scale: Floats) -> float:
    """The largest excess, as a share of its scale."""
    return float((np.maximum(excess, 0) / (scale + _TINY)).max())


def _run_appliances(problem: Problem, answer: Answer) -> tuple[Floats, Floats, Floats]:
    """The appliances' load in each slot; and each customer's bill for them, with and without its signs."""
    jobs = problem.jobs
    job = np.repeat(np.arange(len(jobs.owner)), np.diff(jobs.first_use))
    slot = answer.starts[job] + np.arange(len(job)) - jobs.first_use[job]
    load, bills, turnover = (
        np.zeros(problem.slots),
        np.zeros(len(problem.names)),
        np.zeros(len(problem.names)),
    )
    np.add.at(load, slot, jobs.energy)
    np.add.at(bills, jobs.owner[job], jobs.energy * problem.price[slot])
    np.add.at(turnover, jobs.owner[job], jobs.energy * np.abs(problem.price[slot]))
    return load, bills, turnover


def _shadow_price_error(problem: Problem, duality: Duality, shadow_price: Floats, load: Floats) -> float:
    """Just above a shadow price demand fits the cap; just below a positive one it does not."""
    if not (shadow_price >= 0).all():
        return np.inf
    nudge = _TOLERANCE * (shadow_price + np.abs(problem.price))
    above = duality.demand(shadow_price + nudge).sum(axis=1) + load
    below = duality.demand(shadow_price - nudge).sum(axis=1) + load
    unused = np.where(shadow_price > nudge, duality.cap - below, 0)
    return _share(np.maximum(above - duality.cap, unused), below)
