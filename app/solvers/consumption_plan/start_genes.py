"""The genes of a plan with appliances: the start of each. The rest of the plan is water-filled."""

import numpy as np

from app.schemas.series import Floats
from app.solvers.compiled import kernel
from app.solvers.consumption_plan.genetic import Genes
from app.solvers.consumption_plan.problem import Integers, Jobs
from app.solvers.consumption_plan.slots import Slots, add_load, meet_curve, value_schedule

# For each segment of the population: how many appliances move, at least and as a share of them all,
# and how far, as a share of their windows.
_MOVED_AT_LEAST = np.array([1.5, 3.0, 5.0])
_SHARE_MOVED = np.array([0.01, 0.05, 0.3])
_REACH = np.array([0.3, 0.6, 1.0])
_REPAIR_PASSES = 3


class StartGenome:
    """Genes have shape (plans, appliances)."""

    def __init__(self, slots: Slots, jobs: Jobs) -> None:
        self._slots, self._jobs = slots, jobs
        self._choices = jobs.latest - jobs.earliest + 1
        self._load = np.empty(len(slots.room))
        self.size = len(jobs.energy) + len(slots.room)

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        return self._jobs.earliest + rng.integers(self._choices, size=(count, len(self._choices)))

    def cross(self, first: Genes, second: Genes, rng: np.random.Generator) -> Genes:
        """An appliance touches only its own slots, so the child takes each start that does better in them."""
        order = rng.permutation(len(self._choices))
        _reconsider(self._slots, self._jobs, first, second, order, False, self._load)
        return first

    def mutate(self, genes: Genes, segment: Genes, rng: np.random.Generator) -> Genes:
        chance = np.maximum(_SHARE_MOVED, np.minimum(_MOVED_AT_LEAST / len(self._choices), 0.8))
        plan, job = np.nonzero(rng.random(genes.shape) < chance[segment, None])
        earliest, choices = self._jobs.earliest[job], self._choices[job]
        distance = np.ceil(rng.random(len(job)) * _REACH[segment[plan]] * (choices - 1)).astype(np.int64)
        step = distance * rng.choice([-1, 1], len(job))
        genes[plan, job] = earliest + (genes[plan, job] - earliest + step) % choices
        return genes

    def repair(self, genes: Genes) -> Genes:
        """Move each appliance that runs in a slot over its cap to the start where it fits best."""
        order = np.tile(np.arange(len(self._choices)), _REPAIR_PASSES)
        _reconsider(self._slots, self._jobs, genes, genes, order, True, self._load)
        return genes

    def evaluate(self, genes: Genes) -> tuple[Floats, Floats]:
        welfare, overload = np.empty(len(genes)), np.empty(len(genes))
        _value_all(self._slots, self._jobs, genes, self._load, welfare, overload)
        return welfare, overload


@kernel
def _value_all(
    slots: Slots, jobs: Jobs, genes: Integers, load: Floats, welfare: Floats, overload: Floats
) -> None:
    for plan in range(len(genes)):
        welfare[plan], overload[plan] = value_schedule(slots, jobs, genes[plan], load)


@kernel
def _reconsider(
    slots: Slots, jobs: Jobs, genes: Integers, mates: Integers, order: Integers, repairing: bool, load: Floats
) -> None:
    """Lift each appliance in turn, and put it back where it adds the least overload, then the most welfare.

    In a crossover the choice is between its own start and the mate's. In a repair it is the whole window,
    and only for an appliance that runs in an overloaded slot.
    """
    curve, room, limit, price, _ = slots
    _, earliest, latest, energy, first_use, _ = jobs
    for plan in range(len(genes)):
        for slot in range(len(load)):
            load[slot] = 0.0
        for job in range(len(earliest)):
            add_load(load, genes[plan, job], 1.0, energy, first_use[job], first_use[job + 1])
        for job in order:
            own, first, end = genes[plan, job], first_use[job], first_use[job + 1]
            low, high = min(own, mates[plan, job]), max(own, mates[plan, job])
            for slot in range(own, own + end - first if repairing else own):
                if load[slot] > limit[slot]:
                    low, high = earliest[job], latest[job]
            if low == high:
                continue
            add_load(load, own, -1.0, energy, first, end)
            least_overload, most_gain = np.inf, 0.0
            for start in range(low, high + 1, 1 if repairing else high - low):
                overload = gain = 0.0
                for use in range(first, end):
                    slot = start + use - first
                    free = room[slot] - load[slot]
                    overload += min(max(load[slot] + energy[use] - limit[slot], 0.0), energy[use])
                    gain += meet_curve(curve, slot, free - energy[use], 0.0)[2] - price[slot] * energy[use]
                    gain -= meet_curve(curve, slot, free, 0.0)[2]
                if overload < least_overload or (overload == least_overload and gain > most_gain):
                    genes[plan, job], least_overload, most_gain = start, overload, gain
            add_load(load, genes[plan, job], 1.0, energy, first, end)
