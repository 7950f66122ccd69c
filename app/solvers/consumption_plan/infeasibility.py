"""Why no plan exists, by the names in the spec."""

import numpy as np

from app.solvers.base import SolveError
from app.solvers.consumption_plan.problem import Integers, Problem

_MOST_NAMED = 5


def require_room_for_minimums(problem: Problem) -> None:
    short = np.flatnonzero(problem.appliance_room < 0)
    if len(short):
        slot = int(short[0])
        need = problem.min[slot % len(problem.min)].sum()
        others = f" So it does in {len(short) - 1} more slot(s)." if len(short) > 1 else ""
        raise SolveError(
            "infeasible",
            f"In slot {slot} the customers' min adds up to {need:.10g}, which breaks "
            f"{_broken_caps(problem, slot, need)}.{others} Lower min, or raise the limit.",
        )


def explain_no_schedule(problem: Problem) -> SolveError:
    """For a problem proven infeasible: an appliance that fits nowhere, or else the most crowded slots."""
    jobs, room = problem.jobs, problem.appliance_room
    for job, energy in enumerate(np.split(jobs.energy, jobs.first_use[1:-1])):
        earliest, latest = jobs.earliest[job], jobs.latest[job]
        windows = np.lib.stride_tricks.sliding_window_view(room[earliest : latest + len(energy)], len(energy))
        if (misfits := energy > windows).any(axis=1).all():
            use = int(misfits[0].argmax())
            slot = earliest + use
            need = problem.min[slot % len(problem.min)].sum() + energy[use]
            return SolveError(
                "infeasible",
                f"The appliance {problem.mention_appliance(job)} fits at no start from {earliest} to "
                f"{latest}. At the first, it and the customers' min need {need:.10g} in slot {slot}, which "
                f"breaks {_broken_caps(problem, slot, need)}. Widen its window, or raise the limit.",
            )
    crowded = _crowded_slots(problem)
    by_supply = problem.supply_cap[crowded] == problem.cap[crowded]
    caps = [name for name, binds in (("supply_limit", by_supply), ("bill_limit", ~by_supply)) if binds.any()]
    return SolveError(
        "infeasible",
        f"Each appliance fits alone, but no schedule fits them all beside the customers' min under "
        f"{' and '.join(caps)}. The most crowded: slot {', slot '.join(map(str, crowded))}. "
        "Widen the appliances' windows, or raise the limit.",
    )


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
            f"supply_limit ({problem.supply_limit[slot]:.10g}, which allows {problem.supply_cap[slot]:.10g} "
            f"with a reserve of {problem.reserve:g})"
        )
    if (bill := need * problem.price[slot]) > problem.bill_limit[slot]:
        broken.append(f"bill_limit ({problem.bill_limit[slot]:.10g}, against a bill of {bill:.10g})")
    return " and ".join(broken)
