"""Why no plan exists, by the names in the spec."""

import numpy as np

from app.arrays import Integers
from app.language import say, say_count
from app.schemas.base import listed, mention
from app.solvers.base import SolveError
from app.solvers.consumption_plan.problem import Problem

_MOST_NAMED = 5


def require_room_for_minimums(problem: Problem) -> None:
    short = np.flatnonzero(problem.appliance_room < 0)
    if len(short):
        slot = int(short[0])
        need = problem.min[slot % len(problem.min)].sum()
        detail = say(
            "In slot {slot} the customers' min adds up to {need:.10g}, which breaks {caps}.",
            slot=slot,
            need=need,
            caps=_broken_caps(problem, slot, need),
        )
        others = (
            [
                say_count(
                    "So it does in {count} more slot.", "So it does in {count} more slots.", len(short) - 1
                )
            ]
            if len(short) > 1
            else []
        )
        raise SolveError("infeasible", " ".join([detail, *others, say("Lower min, or raise the limit.")]))


def explain_no_schedule(problem: Problem) -> SolveError:
    """For a problem proven infeasible: an appliance that fits nowhere, or else the most crowded slots."""
    jobs, room = problem.jobs, problem.appliance_room
    for job, energy in enumerate(np.split(jobs.energy, jobs.first_use[1:-1])):
        earliest, latest, owner = jobs.earliest[job], jobs.latest[job], jobs.owner[job]
        windows = np.lib.stride_tricks.sliding_window_view(room[earliest : latest + len(energy)], len(energy))
        if (misfits := energy > windows).any(axis=1).all():
            use, first = int(misfits[0].argmax()), int(np.searchsorted(jobs.owner, owner))
            slot = earliest + use
            need = problem.min[slot % len(problem.min)].sum() + energy[use]
            detail = say(
                "The appliance {name} fits at no start from {earliest} to {latest}. At the first, it and the "
                "customers' min need {need:.10g} in slot {slot}, which breaks {caps}. Widen its window, or "
                "raise the limit.",
                name=mention(problem.appliance_names[first:], job - first, f"/customers/{owner}/appliances"),
                earliest=earliest,
                latest=latest,
                need=need,
                slot=slot,
                caps=_broken_caps(problem, slot, need),
            )
            return SolveError("infeasible", detail)
    crowded = _crowded_slots(problem)
    by_supply = problem.supply_cap[crowded] == problem.cap[crowded]
    caps = [name for name, binds in (("supply_limit", by_supply), ("bill_limit", ~by_supply)) if binds.any()]
    detail = say(
        "Each appliance fits alone, but no schedule fits them all beside the customers' min under {caps}. "
        "The most crowded: slot {slots}. Widen the appliances' windows, or raise the limit.",
        caps=_both(caps),
        slots=listed(crowded),
    )
    return SolveError("infeasible", detail)


def _crowded_slots(problem: Problem) -> Integers:
    """The slots that would be the most overloaded if each appliance were spread evenly over its starts."""
    jobs = problem.jobs
    load = np.zeros(problem.slots)
    for job, energy in enumerate(np.split(jobs.energy, jobs.first_use[1:-1])):
        choices = jobs.latest[job] - jobs.earliest[job] + 1
        load[jobs.earliest[job] : jobs.latest[job] + len(energy)] += (
            np.convolve(energy, np.ones(choices)) / choices
        )
    excess = np.where(load > 0, load - problem.room, -np.inf)
    count = np.clip((excess > 0).sum(), 1, _MOST_NAMED)
    return np.sort(np.argsort(-excess, kind="stable")[:count])


def _broken_caps(problem: Problem, slot: int, need: float) -> str:
    broken = []
    if need > problem.supply_cap[slot]:
        broken.append(
            say(
                "supply_limit ({limit:.10g}, which allows {cap:.10g} with a reserve of {reserve})",
                limit=problem.supply_limit[slot],
                cap=problem.supply_cap[slot],
                reserve=problem.spec.reserve,
            )
        )
    if (bill := need * problem.price[slot]) > (limit := problem.bill_limit[slot]):
        broken.append(say("bill_limit ({limit:.10g}, against a bill of {bill:.10g})", limit=limit, bill=bill))
    return _both(broken)


def _both(caps: list[str]) -> str:
    return say("{first} and {second}", first=caps[0], second=caps[1]) if len(caps) == 2 else "".join(caps)
