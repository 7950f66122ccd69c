"""A bound that sees whole appliances: the least that a group of them can take from welfare.

A schedule's *cost* is its bill plus Σ g(L), where g(L) = S(room) − S(room − L) is the surplus that a slot's
load L displaces (see `slots.py`). For a multiplier λ ≥ 0, let the *knee* y maximise λ·y − g(y), and call that
maximum the *rebate* c. The *charge*

    H(x) = λ·x up to the knee,    H(x) = g(x) + c beyond it

is convex, is 0 at 0, and is at most g + c. So g(x₁ + x₂ + ...) ≥ H(x₁) + H(x₂) + ... − c, and

    cost ≥ Σ over appliances of the least (bill + Σ H(use)) of any start − Σ c.

Were H just λ·x, this would be the Lagrangian bound, which spreads an appliance thinly over tied slots. Beyond
the knee an appliance pays for all that it displaces. Where every use is a multiple of one *step*, so is every
load, and the knee is sought among those multiples. Costs are in currency, and λ in currency/energy.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.consumption_plan.problem import Jobs, sum_by
from app.solvers.consumption_plan.slots import Slots, demand_at, displace, runs

_MOST_STEPS_IN_A_USE = 200


class Charges(NamedTuple):
    multipliers: Floats  # (slots,), as are the next two
    knee: Floats
    rebate: Floats
    of_uses: Floats  # H of each use of each option
    of_options: Floats  # bill + Σ H; infinite for an option that does not fit
    bound: float


class Group:
    """Some of the appliances, with a row for each use of energy of each of their options."""

    def __init__(self, slots: Slots, every: Jobs, members: Integers) -> None:
        lengths, counts = np.diff(every.first_use)[members], np.diff(every.first_option)[members]
        energy = every.energy[runs(every.first_use[members], lengths)]
        firsts = (np.append(0, np.cumsum(sizes)) for sizes in (lengths, counts))
        jobs = Jobs(every.owner[members], every.earliest[members], every.latest[members], energy, *firsts)
        self.slots, self.jobs, self.members = slots, jobs, members
        self.job = np.repeat(np.arange(len(members)), counts)
        self.option = np.repeat(np.arange(len(self.job)), lengths[self.job])
        self.slot = runs(runs(jobs.earliest, counts), lengths[self.job])
        self.energy = energy[runs(jobs.first_use[self.job], lengths[self.job])]
        self.bills = sum_by(self.option, self.energy * slots.price[self.slot])
        self.displaced = displace(slots, self.slot, self.energy)
        self.fits = sum_by(self.option, self.displaced) < np.inf
        self.step = _common_step(energy)
        self.reach = np.minimum(slots.limit, energy.sum())
        # A bound above this cost shows that no schedule fits.
        self.beyond_reach = 2 * float(np.abs(slots.price).max() * energy.sum() + slots.surplus.sum()) + 1e-30

    def charges(self, multipliers: Floats) -> Charges:
        knee = np.clip(self.slots.room - demand_at(self.slots.curve, multipliers), 0, self.reach)
        knees = knee[None, :]
        if self.step:
            knees = self.step * np.minimum(np.floor(knee / self.step) + np.c_[0:2], self.reach // self.step)
        rebates = multipliers * knees - [self.displace(loads) for loads in knees]
        knee, rebate = knees[rebates.argmax(axis=0), np.arange(len(knee))], rebates.max(axis=0)
        of_uses = np.where(
            self.energy <= knee[self.slot],
            self.energy * multipliers[self.slot],
            self.displaced + rebate[self.slot],
        )
        of_options = self.bills + sum_by(self.option, of_uses)
        cheapest = np.minimum.reduceat(of_options, self.jobs.first_option[:-1])
        # Large multipliers cancel, and what rounding leaves of them proves nothing.
        bound = cheapest.sum() - rebate.sum() - 2e-13 * multipliers @ knee
        return Charges(multipliers, knee, rebate, of_uses, of_options, float(bound))

    def displace(self, load: Floats) -> Floats:
        """g of each slot's load."""
        return displace(self.slots, np.arange(len(load)), load)

    def cost(self, starts: Integers) -> float:
        """Of the group's schedule, with no other appliance beside it. Infinite if it does not fit."""
        load = sum_by(runs(starts, np.diff(self.jobs.first_use)), self.jobs.energy, len(self.reach))
        return float(self.slots.price @ load + self.displace(load).sum())


def _common_step(energy: Floats) -> float:
    """The largest amount of which every use is a multiple, or 0 if there is none worth having."""
    sizes = np.unique(energy[energy > 0])
    steps = np.outer(sizes[:1], 1 / np.arange(1, _MOST_STEPS_IN_A_USE + 1)).ravel()
    for some in (sizes[:16], sizes):
        multiples = some[:, None] / steps
        steps = steps[(np.abs(multiples - multiples.round()) <= 4e-15 * multiples).all(axis=0)][:16]
    return float(steps[0]) if len(steps) and sizes[-1] < 1e6 * steps[0] else 0.0
