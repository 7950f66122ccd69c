"""The best multipliers for the bound of `group.py`, from a linear programme that HiGHS solves.

With a weight w on each option, and θ for what a slot's load displaces:

    minimise  bills·w + Σ θ   subject to   Σ w = 1 for each appliance,   θ ≥ Σ H(use)·w − c for each *cut*.

A cut is one λ in one slot. Each round adds the cuts that the last weights break the most, and a slot's
multiplier is the mean of its cuts' λ, weighted by their duals. HiGHS only proposes: `Group.charges` judges.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from app.arrays import Flags, Floats
from app.solvers.base import Context
from app.solvers.consumption_plan.group import Charges, Group
from app.solvers.consumption_plan.problem import sum_by
from app.solvers.consumption_plan.slots import PRICE, demand_at

_ROUNDS = 12
# The rounds end once they could close no more than this share of the gap that is left.
_WORTH_CLOSING = 0.03


def sharpen(group: Group, best: Charges, guess: Floats, cutoff: float, context: Context) -> Charges:
    """Charges with a bound at least as high as `best`. A bound of `cutoff` is high enough.

    The first cuts lie around `guess`, multipliers at which the appliances would fit if they could be split.
    """
    slots, options = len(group.reach), len(group.job)
    dearest = float(np.ptp(group.slots.price) + group.slots.curve[:, 0, PRICE].max()) or 1.0
    # HiGHS's tolerances are absolute, so it counts money in small parts of what a typical use can cost.
    unit = 1e-3 * dearest * group.jobs.energy.mean() or 1.0
    objective = np.append(group.bills / unit, np.ones(slots))
    once = sparse.csr_array((np.ones(options), (group.job, np.arange(options))))
    once.resize(len(group.members), options + slots)
    limits = np.c_[np.zeros(options + slots), np.append(group.fits, np.full(slots, np.inf))]
    contested = group.displace(group.reach) + (group.reach == group.slots.limit) > 0
    level = np.clip(group.slots.room - demand_at(group.slots.curve, guess), 0, group.reach)
    apart = max(group.step, group.jobs.energy.mean() / 3)
    seeds = [_slope(group, level + side * apart, guess + dearest) for side in (-1, 0, 1)]
    cuts = [(group.charges(np.zeros(slots)), contested)]
    cuts += [(group.charges(seed), contested & (seed > 0)) for seed in seeds]
    for _ in range(_ROUNDS):
        if best.bound >= cutoff or context.expired():
            break
        rows = sparse.vstack([_rows(group, *cut, unit) for cut in cuts])
        rebates = np.concatenate([charges.rebate[where] for charges, where in cuts]) / unit
        settings = {"time_limit": max(context.seconds_left(), 0), "presolve": False}
        found = linprog(objective, rows, rebates, once, np.ones(once.shape[0]), limits, options=settings)
        if not found.success:
            break
        rates = np.concatenate([charges.multipliers[where] for charges, where in cuts])
        owners = np.concatenate([np.flatnonzero(where) for _, where in cuts])
        mean = sum_by(owners, np.maximum(-found.ineqlin.marginals, 0) * rates, slots)
        best = max(best, group.charges(mean), key=lambda charges: charges.bound)

        weight = np.where(group.fits, found.x[:options], 0)[group.option]
        deepest = group.charges(_slope(group, _best_knees(group, weight), np.maximum(4 * mean, dearest)))
        charged = sum_by(group.slot, weight * np.where(weight > 0, deepest.of_uses, 0), slots)
        breach = np.maximum(charged - deepest.rebate - unit * found.x[options:], 0)
        attainable = unit * found.fun + breach.sum()
        if attainable - best.bound <= _WORTH_CLOSING * (cutoff - best.bound) < group.beyond_reach / 200:
            break
        if not (broken := breach > 1e-7 * unit).any():
            break
        cuts.append((deepest, broken))
    return best


def _rows(group: Group, charges: Charges, where: Flags, unit: float) -> sparse.csr_array:
    used = where[group.slot] & group.fits[group.option]
    entries = charges.of_uses[used] / unit, (group.slot[used], group.option[used])
    charged = sparse.csr_array(entries, shape=(len(where), len(group.job)))
    return sparse.hstack([charged, -sparse.eye_array(len(where))], format="csr")[where]


def _best_knees(group: Group, weight: Floats) -> Floats:
    """The knee of each slot's deepest cut: the largest y = Σ w·min(use, y). `weight` is by use."""
    held = weight > 0
    slot, energy, weight, slots = group.slot[held], group.energy[held], weight[held], len(group.reach)
    knee = sum_by(slot, weight * energy, slots)
    for _ in range(8):  # Newton's method, from above
        whole = energy > knee[slot]
        rest = 1 - sum_by(slot, weight * whole, slots)
        knee = np.minimum(knee, sum_by(slot, weight * energy * ~whole, slots) / np.maximum(rest, 1e-9))
    return knee


def _slope(group: Group, knee: Floats, prohibitive: Floats) -> Floats:
    """Of g, over the step that holds each slot's knee. Where that does not fit, `prohibitive`."""
    step = group.step or 1e-4 * group.jobs.energy.mean()
    below = step * np.maximum(np.ceil(knee / step - 1e-7) - 1, 0)
    with np.errstate(invalid="ignore"):
        slope = (group.displace(below + step) - group.displace(below)) / step
    return np.where(np.isfinite(slope), np.maximum(slope, 0), prohibitive)
