"""A Lagrangian bound on the welfare of a set of schedules.

For any multipliers λ ≥ 0 on the caps, no schedule with starts among the allowed options has more than

    floor + Σ over slots of max over q [S(q) + λ·(room − q)] − Σ over appliances of min (price + λ)·energy.

Good multipliers come from the relaxation in which an appliance may be split among its starts. It is solved
by the method of multipliers: a cap *gives* in proportion to the rise of its price, which smooths the demand
curves' jumps, while each appliance in turn shifts weight from its dearest start to its cheapest.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.consumption_plan.problem import Flags, Integers, Jobs
from app.solvers.consumption_plan.slots import Slots, add_load, meet_curve

# Rows of the scratch array, which has a column for each slot.
LOAD, ANCHOR, MULTIPLIER, STEEPNESS, SHIFT = range(5)
_CONVERGED = 1e-13


class Node(NamedTuple):
    """A set of schedules, and the state of its relaxation."""

    allowed: Flags  # (options,)
    weight: Floats  # (options,); adds up to 1 for each appliance
    multipliers: Floats  # (slots,)
    cost: Floats  # (options,); work space


@kernel
def drop_misfits(jobs: Jobs, limit: Floats, allowed: Flags, weight: Floats, scratch: Floats) -> int:
    """Drop the options that cannot fit beside the appliances with one option left, and spread their weight.

    Returns how many appliances had a choice on entry, or -1 if no schedule is left.
    """
    _, earliest, _, energy, first_use, first_option = jobs
    settled, load = scratch[SHIFT], scratch[LOAD]
    for slot in range(len(limit)):
        settled[slot] = load[slot] = 0.0
    choosing = 0
    for job in range(len(earliest)):
        count = start = 0
        for option in range(first_option[job], first_option[job + 1]):
            if allowed[option]:
                count, start = count + 1, earliest[job] + option - first_option[job]
        if count == 1:
            add_load(settled, start, 1.0, energy, first_use[job], first_use[job + 1])
        choosing += count > 1

    for job in range(len(earliest)):
        first, end, count, kept = first_option[job], first_option[job + 1], 0, 0.0
        for option in range(first, end):
            count += allowed[option]
        for option in range(first, end):
            for use in range(first_use[job], first_use[job + 1] if allowed[option] else 0):
                slot = earliest[job] + option - first + use - first_use[job]
                if settled[slot] + (energy[use] if count > 1 else 0.0) > limit[slot]:
                    allowed[option] = False
            if not allowed[option]:
                weight[option] = 0.0
            kept += weight[option]
        for option in range(first, end):
            if allowed[option]:
                if kept == 0:
                    kept = weight[option] = 1.0
                weight[option] /= kept
                start = earliest[job] + option - first
                add_load(load, start, weight[option], energy, first_use[job], first_use[job + 1])
        if kept == 0:
            return -1
    return choosing


@kernel
def price_options(
    jobs: Jobs, job: int, price: Floats, multipliers: Floats, allowed: Flags, cost: Floats
) -> int:
    """Write (price + λ)·energy for each of an appliance's allowed options, and return the cheapest."""
    cheapest, first = -1, jobs.first_option[job]
    for option in range(first, jobs.first_option[job + 1]):
        if allowed[option]:
            slot, paid = jobs.earliest[job] + option - first, 0.0
            for use in range(jobs.first_use[job], jobs.first_use[job + 1]):
                paid += jobs.energy[use] * (price[slot] + multipliers[slot])
                slot += 1
            cost[option] = paid
            if cheapest < 0 or paid < cost[cheapest]:
                cheapest = option
    return cheapest


@kernel
def _reprice(curve: Floats, slot: int, room: float, give: float, scratch: Floats) -> tuple[float, float]:
    """Set a slot's multiplier for its load. Returns its term of the bound, and how much that may yet fall."""
    free = room - scratch[LOAD, slot]
    price, quantity, surplus, steepness = meet_curve(curve, slot, free - give * scratch[ANCHOR, slot], give)
    scratch[MULTIPLIER, slot], scratch[STEEPNESS, slot] = price, steepness
    if price > 0:
        return surplus + price * (room - quantity), price * abs(free - quantity)
    return surplus, 0.0


@kernel
def tighten(
    slots: Slots, jobs: Jobs, node: Node, scratch: Floats, give: float, cutoff: float, sweeps: int
) -> float:
    """Improve a node's weights and multipliers, and return the bound that the multipliers give.

    Stops early once the bound is down to `cutoff`, or is plainly not going to get there.
    """
    curve, room, _, price, floor = slots
    allowed, weight, multipliers, cost = node
    _, earliest, _, energy, first_use, first_option = jobs
    trial, shift, best = scratch[MULTIPLIER], scratch[SHIFT], np.inf
    for slot in range(len(room)):
        scratch[ANCHOR, slot], shift[slot] = multipliers[slot], 0.0
    for _ in range(sweeps):
        bound, unsure = floor, 0.0
        for slot in range(len(room)):
            term, misfit = _reprice(curve, slot, room[slot], give, scratch)
            bound, unsure = bound + term, unsure + misfit
        for job in range(len(earliest)):
            least = cost[price_options(jobs, job, price, trial, allowed, cost)]
            bound -= least
            for option in range(first_option[job], first_option[job + 1]):
                unsure += weight[option] * (cost[option] - least)
        for slot in range(len(room)):
            scratch[ANCHOR, slot] = trial[slot]
            if bound < best:
                multipliers[slot] = trial[slot]
        best = min(best, bound)
        if best <= cutoff or unsure < best - cutoff < np.inf or unsure <= _CONVERGED * abs(best):
            break

        for slot in range(len(room)):
            _reprice(curve, slot, room[slot], give, scratch)
        for job in range(len(earliest)):
            cheapest = dearest = price_options(jobs, job, price, trial, allowed, cost)
            for option in range(first_option[job], first_option[job + 1]):
                if weight[option] > 0 and cost[option] > cost[dearest]:
                    dearest = option
            if dearest == cheapest:
                continue
            offset, length = earliest[job] - first_option[job], first_use[job + 1] - first_use[job]
            add_load(shift, offset + cheapest, 1.0, energy, first_use[job], first_use[job + 1])
            add_load(shift, offset + dearest, -1.0, energy, first_use[job], first_use[job + 1])
            touched = range(offset + min(cheapest, dearest), offset + max(cheapest, dearest) + length)
            moved = 0.0
            for attempt in range(3):  # a Newton step, and up to two back if it passed a corner
                saving = curvature = 0.0
                for slot in touched:
                    saving -= shift[slot] * (price[slot] + trial[slot])
                    curvature += shift[slot] ** 2 * scratch[STEEPNESS, slot]
                if attempt > 0 and saving >= 0:
                    break
                step = min(max(saving / (curvature + 1e-200), -moved), weight[dearest] - moved)
                moved += step
                for slot in touched:
                    if shift[slot] != 0:
                        scratch[LOAD, slot] += step * shift[slot]
                        _reprice(curve, slot, room[slot], give, scratch)
            weight[cheapest] += moved
            weight[dearest] = max(weight[dearest] - moved, 0.0)
            for slot in touched:
                shift[slot] = 0.0
    return best


@kernel
def choose_branch(
    jobs: Jobs, price: Floats, node: Node, scratch: Floats, margin: float, rounded: Integers
) -> tuple[int, int]:
    """Drop the options whose extra cost alone uses up `margin`, and choose where to divide the rest.

    Returns the appliance whose load is the most spread out, and its mean start. `rounded` gets each
    appliance's heaviest start.
    """
    allowed, weight, multipliers, cost = node
    _, earliest, _, energy, first_use, first_option = jobs
    chosen, split, highest = 0, earliest[0], -1.0
    for job in range(len(earliest)):
        heaviest = cheapest = price_options(jobs, job, price, multipliers, allowed, cost)
        low = high = cheapest
        mean = spread = 0.0
        offset = earliest[job] - first_option[job]
        for option in range(first_option[job], first_option[job + 1]):
            if not allowed[option]:
                continue
            if weight[option] > weight[heaviest]:
                heaviest = option
            mean += weight[option] * option
            for use in range(first_use[job], first_use[job + 1]):
                steepness = scratch[STEEPNESS, offset + option + use - first_use[job]]
                spread += weight[option] * (1 - weight[option]) * energy[use] ** 2 * steepness
            if option != cheapest and cost[option] - cost[cheapest] > margin:
                allowed[option] = False
            else:
                low, high = min(low, option), max(high, option)
        rounded[job] = offset + heaviest
        if low < high and spread > highest:
            chosen, split, highest = job, offset + min(max(int(mean), low), high - 1), spread
    return chosen, split
