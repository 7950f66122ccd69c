"""The genes of a plan with appliances: the start of each. The rest of the plan is water-filled."""

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.consumption_plan.genetic import Genes
from app.solvers.consumption_plan.problem import WAITING, Jobs
from app.solvers.consumption_plan.slots import Slots, add_load, lay_load, meet_curve, value_schedules

# How many appliances a mutation lifts out of the plan, for each segment of the population.
_LIFTED_BY_SEGMENT = np.array([6, 10, 16])
_REPAIR_PASSES = 3

# Which starts an appliance is offered: its own and a mate's; all if it is in an overloaded slot; or all.
_FROM_MATE, _IF_OVERLOADED, _ANYWHERE = range(3)


class StartGenome:
    """Genes have shape (plans, appliances)."""

    def __init__(self, slots: Slots, jobs: Jobs) -> None:
        self._slots, self._jobs = slots, jobs
        self._choices = jobs.latest - jobs.earliest + 1
        self._all = np.arange(len(self._choices))
        self._load = np.empty(len(slots.room))
        one_placement = int((self._choices * np.diff(jobs.first_use)).mean())
        self.size = len(jobs.energy) + len(slots.room) + _LIFTED_BY_SEGMENT[-1] * one_placement

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        return self._jobs.earliest + rng.integers(self._choices, size=(count, len(self._all)))

    def cross(self, first: Genes, second: Genes, rng: np.random.Generator) -> Genes:
        """An appliance touches only its own slots, so the child takes each start that does better in them."""
        return self._reconsidered(first, second, rng.permutation(self._all)[None, :], _FROM_MATE)

    def mutate(self, genes: Genes, segment: Genes, rng: np.random.Generator) -> Genes:
        """Throw one appliance to a random start, lift some others out, and let them settle in turn, twice."""
        drawn = np.argsort(rng.random(genes.shape), axis=1)[:, : _LIFTED_BY_SEGMENT[-1]]
        plan, place = np.nonzero(np.arange(drawn.shape[1]) < _LIFTED_BY_SEGMENT[segment, None])
        genes[plan, drawn[plan, place]] = WAITING
        thrown = drawn[:, -1]
        genes[np.arange(len(genes)), thrown] = self._jobs.earliest[thrown] + rng.integers(
            self._choices[thrown]
        )
        return self._reconsidered(genes, genes, np.tile(drawn, 2), _ANYWHERE)

    def repair(self, genes: Genes) -> Genes:
        """Move each appliance that runs in a slot over its cap to the start where it fits best."""
        return self._reconsidered(genes, genes, np.tile(self._all, (1, _REPAIR_PASSES)), _IF_OVERLOADED)

    def settle(self, starts: Integers, order: Integers) -> Integers:
        """One schedule, with the appliances in `order` lifted out and given their best starts in turn."""
        genes = starts[None, :].copy()
        genes[0, order] = WAITING
        settled: Integers = self._reconsidered(genes, genes, order[None, :], _ANYWHERE)[0]
        return settled

    def evaluate(self, genes: Genes) -> tuple[Floats, Floats]:
        welfare, overload = np.empty(len(genes)), np.empty(len(genes))
        value_schedules(self._slots, self._jobs, genes, self._load, welfare, overload)
        return welfare, overload

    def _reconsidered(self, genes: Genes, mates: Genes, order: Integers, offer: int) -> Genes:
        _reconsider(self._slots, self._jobs, genes, mates, np.ascontiguousarray(order), offer, self._load)
        return genes


@kernel
def _reconsider(
    slots: Slots, jobs: Jobs, genes: Integers, mates: Integers, order: Integers, offer: int, load: Floats
) -> None:
    """Give each appliance in `order` the start on offer that adds the least overload, then the most welfare.

    `order` has a row for each plan, or one for all.
    """
    curve, room, limit, price, _, _ = slots
    _, earliest, latest, energy, first_use, _ = jobs
    for plan in range(len(genes)):
        lay_load(load, genes, plan, energy, first_use)
        for turn in range(order.shape[1]):
            job = order[plan % len(order), turn]
            own, first, end = genes[plan, job], first_use[job], first_use[job + 1]
            low, high, stride = earliest[job], latest[job], 1
            if offer == _FROM_MATE:
                low, high = min(own, mates[plan, job]), max(own, mates[plan, job])
                stride = high - low
            elif offer == _IF_OVERLOADED:
                stride = 0
                for slot in range(own, own + end - first):
                    stride |= load[slot] > limit[slot]
            if stride == 0:
                continue
            if own != WAITING:
                add_load(load, own, -1.0, energy, first, end)
            least_overload, most_gain = np.inf, 0.0
            for start in range(low, high + 1, stride):
                overload = gain = 0.0
                for use in range(first, end):
                    slot = start + use - first
                    free = room[slot] - load[slot]
                    overload += min(max(load[slot] + energy[use] - limit[slot], 0.0), energy[use])
                    lost = (
                        meet_curve(curve, slot, free, 0.0)[2]
                        - meet_curve(curve, slot, free - energy[use], 0.0)[2]
                    )
                    gain -= lost + price[slot] * energy[use]
                if overload < least_overload or (overload == least_overload and gain > most_gain):
                    genes[plan, job], least_overload, most_gain = start, overload, gain
            add_load(load, genes[plan, job], 1.0, energy, first, end)
