"""The best starts, and a proof of it that is small enough to publish.

What appliances displace together is at least the sum of what each group of them would displace alone. So a
schedule is the best if it falls into groups that do not get in each other's way, and each group has the
schedule that would be best for it alone. The search begins with the groups of its best schedule so far. A
group that could do better alone either improves the schedule, or is merged with those in its way.
"""

import math
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from app.arrays import Floats, Integers
from app.solvers.base import Context
from app.solvers.consumption_plan.cuts import sharpen
from app.solvers.consumption_plan.group import Charges, Group
from app.solvers.consumption_plan.problem import (
    MOST_CASES,
    MOST_FLAGS,
    MOST_TRIALS,
    NO_GAP,
    GroupProof,
    Jobs,
    sum_by,
)
from app.solvers.consumption_plan.relaxation import relax
from app.solvers.consumption_plan.slots import Slots, displace, runs
from app.solvers.consumption_plan.start_genes import StartGenome
from app.solvers.consumption_plan.sweep import sweep

_BOUND = attrgetter("bound")
_FIRST_WIDTH = 64
_MOST_BYTES = 400_000_000
_MOST_USES_FOR_HIGHS = 50_000
_SECONDS_TO_CHECK_A_TRIAL = 5e-8
# Work is counted in a sweep's trials and not in seconds, so that `auto` chooses alike on every machine.
_WORK_OF_A_ROUND, _WORK_OF_HIGHS_FOR_A_USE, _WORK_OF_A_GLANCE = 100_000, 3_000, 2_000_000


@dataclass
class _Study:
    """What is known of one group by itself."""

    group: Group
    charges: Charges
    guess: Floats  # the multipliers of the relaxation
    starts: Integers | None = None
    cost: float = math.inf
    width: int = _FIRST_WIDTH
    is_sharp: bool = False
    # No schedule costs less than this. `proof` says why, unless that would take too much room.
    least_cost: float = -math.inf
    proof: GroupProof | None = None
    size: tuple[int, int] = 0, 0  # the proof's cases and trials

    @property
    def breadth(self) -> int:
        """The numbers that a case takes: one for each appliance, or for each slot of the longest."""
        return max(len(self.group.members), int(np.diff(self.group.jobs.first_use).max()))

    def root_proof(self) -> GroupProof:
        return GroupProof(
            self.group.members, self.charges.bound, self.charges.multipliers, self.group.step, None
        )


class Search:
    """Can be paused, and be offered schedules found elsewhere. `starts` fit the caps if `cost` is finite."""

    def __init__(self, slots: Slots, jobs: Jobs, context: Context) -> None:
        self._slots, self._jobs, self._context = slots, jobs, context
        self._genome, self._lengths = StartGenome(slots, jobs), np.diff(jobs.first_use)
        everyone = Group(slots, jobs, np.arange(len(jobs.owner)))
        self.split_bound, multipliers = relax(everyone, context)
        self._alone = everyone.charges(np.zeros_like(multipliers))
        self.split_proof = _Study(everyone, split := everyone.charges(multipliers), multipliers).root_proof()
        self._whole = _Study(everyone, max(self._alone, split, key=_BOUND), multipliers)
        self._studies = {everyone.members.tobytes(): self._whole}
        self.starts, self.cost, self._rank = jobs.earliest, math.inf, (math.inf, math.inf)
        self.complete = False
        self.proof: list[GroupProof] | None = None
        self._work = self._most_work = self._slack = 0.0

    def root_proof(self) -> GroupProof:
        """The best bound that needs no cases."""
        return self._whole.root_proof()

    def offer(self, starts: Integers) -> bool:
        """Keep a schedule if it is the best so far: first by its overload, then by its cost."""
        welfare, overload = (figure.item() for figure in self._genome.evaluate(starts[None, :]))
        if (overload, -welfare) >= (self._rank[0], self._rank[1] - 1e-3 * self._slack):
            return False
        self.starts, self.cost, self._rank = starts, self._whole.group.cost(starts), (overload, -welfare)
        bills = np.abs(self._slots.price[runs(starts, self._lengths)]) @ self._jobs.energy
        self._slack = NO_GAP * float(abs(self._slots.floor) + self._slots.surplus.sum() + bills)
        return True

    def glance(self) -> None:
        """Settle what is easy: place the largest appliances first, and make one narrow sweep."""
        order = np.argsort(-np.add.reduceat(self._jobs.energy, self._jobs.first_use[:-1]), kind="stable")
        self.offer(self._genome.settle(self.starts, order))
        self._most_work = self._work + _WORK_OF_A_GLANCE
        if not self._settle_whole() and len(self._whole.group.energy) <= _MOST_USES_FOR_HIGHS:
            self._deepen(self._whole, self._cutoff(self._whole, self.starts))
            if self._whole.starts is not None:
                self.offer(self._whole.starts)
            self._settle_whole()

    def run(self, work: float = math.inf, until_feasible: bool = False) -> None:
        """Go on until the search is complete, or out of work, time or memory."""
        self._most_work, labels = self._work + work, None
        while not self._settle_whole() and self._work < self._most_work and not self._context.expired():
            if until_feasible and self.cost < math.inf:
                break
            if not self._whole.is_sharp:
                self._sharpen(self._whole, self._cutoff(self._whole, self.starts))
                continue
            self._work += _WORK_OF_A_ROUND + 10 * len(self._whole.group.job)
            labels = self._entangled(self.starts, np.arange(len(self.starts))) if labels is None else labels
            studies = self._studies_of(labels)
            study = next(
                (each for each in studies if each.least_cost < self._cutoff(each, self.starts)), None
            )
            if study is None:
                return self._finish(studies)
            cutoff = self._cutoff(study, self.starts)
            if study.starts is not None and study.cost < cutoff:
                labels = self._adopt_or_merge(study, study.starts, labels)
                continue
            if 16 * max(study.width, len(study.group.members)) * (study.breadth + 8) > _MOST_BYTES:
                break
            if study.width > _FIRST_WIDTH:
                self._sharpen(study, cutoff)
            self._deepen(study, cutoff)
            if study.least_cost >= study.group.beyond_reach:
                return self._finish([study])

    def _cutoff(self, study: _Study, starts: Integers) -> float:
        """The cost below which a schedule of the group counts as better than its part of `starts`."""
        members = study.group.members
        cost = study.group.cost(starts[members]) - self._slack * len(members) / len(starts)
        return min(cost, study.group.beyond_reach)

    def _settle_whole(self) -> bool:
        whole = self._whole
        if not self.complete and self._note_bound(whole) >= self._cutoff(whole, self.starts):
            self._finish([whole])
        return self.complete

    def _note_bound(self, study: _Study) -> float:
        if study.charges.bound > study.least_cost:
            study.least_cost, study.proof, study.size = study.charges.bound, study.root_proof(), (0, 0)
        return study.least_cost

    def _finish(self, studies: list[_Study]) -> None:
        proofs = [study.proof for study in studies if study.proof is not None]
        cases, trials = (sum(study.size[part] for study in studies) for part in (0, 1))
        flags = sum(study.size[0] * study.breadth for study in studies)
        cases += (len(studies) - 1) * len(self._slots.room)
        is_small = (
            len(proofs) == len(studies)
            and cases <= MOST_CASES
            and trials <= MOST_TRIALS
            and flags <= MOST_FLAGS
        )
        # A proof that cannot be checked in the time that is left would put the whole run at risk.
        is_quick = trials * _SECONDS_TO_CHECK_A_TRIAL <= max(self._context.seconds_left(), 0.5)
        self.complete, self.proof = True, proofs if is_small and is_quick else None

    def _sharpen(self, study: _Study, cutoff: float) -> None:
        if not study.is_sharp and len(study.group.energy) <= _MOST_USES_FOR_HIGHS:
            self._work += _WORK_OF_HIGHS_FOR_A_USE * len(study.group.energy)
            study.charges = sharpen(study.group, study.charges, study.guess, cutoff, self._context)
        study.is_sharp = True

    def _deepen(self, study: _Study, cutoff: float) -> None:
        """One sweep, wider than the last. It finds the group a better schedule, a proof, or neither."""
        if self._note_bound(study) >= cutoff:
            return
        swept = sweep(
            study.group, study.charges, cutoff, study.width, self._most_work - self._work, self._context
        )
        self._work += swept.trials
        if swept.starts is not None:
            study.starts, study.cost = swept.starts, study.group.cost(swept.starts)
        if not swept.complete:
            study.width *= 4
            return
        study.least_cost, study.proof = min(cutoff, study.cost), None
        if swept.cases is not None:
            study.proof = study.root_proof()._replace(least_cost=study.least_cost, cases=swept.cases)
            study.size = len(swept.cases.parents), swept.trials

    def _studies_of(self, labels: Integers) -> list[_Study]:
        """The groups, smallest first, without the lone appliances that have their cheapest start."""
        first, charges = self._jobs.first_option[:-1], self._alone.of_options
        cheapest = np.minimum.reduceat(charges, first) + self._slack / len(labels)
        is_content = (charges[first + self.starts - self._jobs.earliest] <= cheapest) & (
            np.bincount(labels)[labels] == 1
        )
        studies = []
        for label in np.unique(labels[~is_content]):
            members = np.flatnonzero(labels == label)
            if members.tobytes() not in self._studies:
                group = Group(self._slots, self._jobs, members)
                both = group.charges(self._alone.multipliers), group.charges(relax(group, self._context)[1])
                self._studies[members.tobytes()] = _Study(group, max(both, key=_BOUND), both[1].multipliers)
                self._work += _WORK_OF_A_ROUND + 100 * len(group.energy)
            studies.append(self._studies[members.tobytes()])
            self._work += _WORK_OF_A_ROUND / 20
        return sorted(studies, key=lambda study: len(study.group.members))

    def _adopt_or_merge(self, study: _Study, own: Integers, labels: Integers) -> Integers | None:
        """Try the group's own schedule among the others. None if the groups must be drawn anew."""
        trial, members = self.starts.copy(), study.group.members
        trial[members] = own
        merged = self._entangled(trial, labels)
        in_the_way = np.setdiff1d(np.flatnonzero(merged == merged[members[0]]), members)
        if self.offer(trial) | self.offer(self._genome.settle(trial, in_the_way)):
            return None
        if not len(in_the_way):  # The gain is lost in rounding.
            study.cost, merged = math.inf, np.zeros_like(labels)
        return np.where(merged == merged[members[0]], labels[members[0]], labels)

    def _entangled(self, starts: Integers, labels: Integers) -> Integers:
        """`labels`, with groups joined that share a slot where together they displace more than apart."""
        slots, count, energy = len(self._slots.room), len(starts), self._jobs.energy
        slot = runs(starts, self._lengths)
        together = self._whole.group.displace(sum_by(slot, energy, slots))
        apart = sum_by(slot, displace(self._slots, slot, energy), slots)
        meets = (together > apart + self._slack / slots)[slot] & (energy > 0)
        links = np.repeat(labels, self._lengths)[meets], count + slot[meets]
        graph = coo_array((np.ones(meets.sum()), links), shape=(count + slots,) * 2)
        joined: Integers = connected_components(graph, directed=False)[1][labels].astype(np.int64)
        return joined
