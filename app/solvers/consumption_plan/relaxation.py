"""First multipliers for a group of any size, and their Lagrangian bound.

For any λ ≥ 0 on the caps, no schedule has more welfare than

    floor + Σ over slots of max over q [S(q) + λ·(room − q)] − Σ over appliances of min (price + λ)·energy.

Good multipliers come from the relaxation in which an appliance may be split among its starts. It is solved
by the method of multipliers: a cap *gives* in proportion to the rise of its price, which smooths the demand
curves' jumps, while each appliance in turn shifts weight from its dearest start to its cheapest.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats
from app.compiled import kernel
from app.solvers.base import Context
from app.solvers.consumption_plan.group import Group
from app.solvers.consumption_plan.problem import Jobs, sum_by
from app.solvers.consumption_plan.slots import PRICE, Slots, add_load, meet_curve

# Rows of the scratch array, which has a column for each slot.
LOAD, ANCHOR, MULTIPLIER, STEEPNESS, SHIFT = range(5)
_CONVERGED = 1e-13
_MOST_SWEEPS = 256


class _Split(NamedTuple):
    allowed: Flags  # (options,): those that fit
    weight: Floats  # (options,); adds up to 1 for each appliance
    multipliers: Floats  # (slots,)
    cost: Floats  # (options,); work space


def relax(group: Group, context: Context) -> tuple[float, Floats]:
    """A bound on the group's cost, and the multipliers that give it."""
    slots, jobs, count = group.slots, group.jobs, len(group.reach)
    bound, multipliers, fitting = np.inf, np.zeros(count), np.flatnonzero(group.fits)
    choices = np.bincount(group.job[fitting], minlength=len(group.members))
    if not choices.all():
        return np.inf, multipliers
    weight, scratch = np.zeros(len(group.job)), np.zeros((5, count))
    weight[fitting[np.cumsum(choices) - choices + np.arange(len(choices)) % choices]] = 1
    scratch[LOAD] = sum_by(group.slot, weight[group.option] * group.energy, count)
    # The energy by which a cap gives for a unit of price: a typical load over a typical price.
    load, price = (
        max(jobs.energy.mean(), jobs.energy.sum() / count),
        np.ptp(slots.price) + slots.curve[:, 0, PRICE].mean(),
    )
    give = float(max(load, 1e-30) / (price if price > 1e-30 else 1.0))
    for doubling in range(_MOST_SWEEPS.bit_length()):
        trial, began = (
            _Split(group.fits, weight, multipliers.copy(), np.zeros_like(weight)),
            context.seconds_left(),
        )
        if (tighter := _tighten(slots, jobs, trial, scratch, give, 2**doubling)) < bound:
            bound, multipliers = tighter, trial.multipliers
        # The bound must leave most of the time to the search for a plan.
        if 8 * (began - context.seconds_left()) > context.seconds_left():
            break
    return slots.welfare(bound), multipliers


@kernel
def _price_options(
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
def _tighten(slots: Slots, jobs: Jobs, split: _Split, scratch: Floats, give: float, sweeps: int) -> float:
    """Improve the weights and multipliers, and return the bound on welfare that the multipliers give."""
    curve, room, _, price, floor, _ = slots
    allowed, weight, multipliers, cost = split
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
            least = cost[_price_options(jobs, job, price, trial, allowed, cost)]
            bound -= least
            for option in range(first_option[job], first_option[job + 1]):
                unsure += weight[option] * (cost[option] - least)
        for slot in range(len(room)):
            scratch[ANCHOR, slot] = trial[slot]
            if bound < best:
                multipliers[slot] = trial[slot]
        best = min(best, bound)
        if unsure <= _CONVERGED * abs(best):
            break

        for slot in range(len(room)):
            _reprice(curve, slot, room[slot], give, scratch)
        for job in range(len(earliest)):
            cheapest = dearest = _price_options(jobs, job, price, trial, allowed, cost)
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
