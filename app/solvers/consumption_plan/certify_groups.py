"""The bound on welfare that a witness proves. A faulty witness can only give too high a bound.

A schedule *costs* its bill plus Σ g(load), where g is convex and g(0) = 0. So loads displace at least as much
together as apart, and a schedule costs at least the sum of the least costs of any groups of its appliances.

Within a group, take any λ ≥ 0 for a slot. Let y maximise λ·y − g(y) among the loads that the group can have,
and let c be that maximum. The charge H(x), which is λ·x up to y and g(x) + c beyond, is convex with H(0) = 0,
and H − c ≤ g. So the group costs at least Σ over appliances of the least (bill + Σ H(use)), less Σ c.
Where that falls short of the group's claim, `certify_cases.py` goes through the cases that the witness lists.
"""

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.consumption_plan.certify_cases import Appliances, least_cost_by_cases
from app.solvers.consumption_plan.certify_slots import Displacement, positions
from app.solvers.consumption_plan.problem import MOST_TRIALS, GroupProof, Problem, sum_by


def proven_bound(problem: Problem, proof: list[GroupProof], slack: float) -> float:
    """No feasible plan has more welfare. The groups' claims need hold only to `slack` (currency) in all."""
    displaced, count = Displacement(problem), len(problem.appliance_names)
    is_alone = np.ones(count, dtype=bool)
    for group in proof:
        is_alone[group.members] = False
    # With λ = 0, each appliance is charged just what it costs alone.
    alone = [GroupProof(np.flatnonzero(is_alone), 0.0, np.zeros(problem.slots), 0.0, None)] * int(
        is_alone.any()
    )
    cost, trials_left = 0.0, 2.0 * MOST_TRIALS
    for group in [*proof, *alone]:
        if not (group.multipliers >= 0).all():
            return np.inf
        appliances = _charged(problem, displaced, group)
        least = np.minimum.reduceat(appliances.charges, appliances.first_option).sum() - appliances.refund[0]
        enough = group.least_cost - slack * len(group.members) / count
        if least < enough and group.cases is not None:
            least, trials_left = least_cost_by_cases(appliances, group.cases, displaced, enough, trials_left)
        cost += least
    return displaced.welfare_without_appliances - cost


def _charged(problem: Problem, displaced: Displacement, group: GroupProof) -> Appliances:
    jobs, members, multipliers = problem.jobs, group.members, group.multipliers
    earliest, first_use = jobs.earliest[members], jobs.first_use[members]
    choices, lengths = jobs.latest[members] - earliest + 1, jobs.first_use[members + 1] - first_use
    energy = jobs.energy[np.repeat(first_use, lengths) + positions(lengths)]

    every, most = np.arange(problem.slots), np.minimum(displaced.limit, energy.sum()).clip(0)
    knee = np.clip(displaced.left_over(multipliers), 0, most)
    if _is_step(group.step, energy):
        below, above = (
            np.minimum(np.floor(knee / group.step) + up, most // group.step) * group.step for up in (0, 1)
        )
        gain = multipliers * (above - below) - (displaced(every, above) - displaced(every, below))
        knee = np.where(gain > 0, above, below)
    rebate = multipliers * knee - displaced(every, knee)

    def charge(slot: Integers | int, load: Floats) -> Floats:
        slots, beyond = np.broadcast_to(slot, load.shape), load > knee[slot]
        charges: Floats = multipliers[slot] * load
        charges[beyond] = displaced(slots[beyond], load[beyond]) + rebate[slots[beyond]]
        return charges

    job = np.repeat(np.arange(len(members)), choices)
    option, ahead = np.repeat(np.arange(len(job)), lengths[job]), positions(lengths[job])
    slot, use = (
        (earliest[job] + positions(choices))[option] + ahead,
        jobs.energy[first_use[job][option] + ahead],
    )
    bills = sum_by(option, use * problem.price[slot])
    # Large multipliers cancel, and what rounding leaves of them must prove nothing.
    refund = np.append(np.cumsum(rebate[::-1])[::-1], 0) + 1e-13 * multipliers @ knee
    charges = bills + sum_by(option, charge(slot, use))
    return Appliances(
        earliest, choices, np.cumsum(choices) - choices, lengths, energy, bills, charges, refund, charge
    )


def _is_step(step: float, energy: Floats) -> bool:
    if not 0 < step >= 1e-7 * energy.max():
        return False
    return bool((np.abs(energy - step * np.round(energy / step)) <= 1e-14 * energy).all())
