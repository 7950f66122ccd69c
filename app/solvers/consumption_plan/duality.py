"""The certificate's upper bound, from the spec and a proof's multipliers alone.

Weak duality: charge any λ ≥ 0 for each unit in a slot, refund λ·cap, and let every customer and every
appliance choose freely. No plan within the caps has more welfare than they then get. A proof applies this
to each of the sets into which it divides the schedules; a faulty proof can only give too high a bound.
"""

import numpy as np
from scipy.sparse import csr_array

from app.arrays import Floats
from app.solvers.consumption_plan.answer import Proof
from app.solvers.consumption_plan.problem import Flags, Integers, Problem

# Loads within this share of a cap count as fitting it.
_ROUNDING = 1e-12
_NUMBERS_PER_BATCH = 200_000


class Duality:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._value = problem.willingness - problem.price[:, None]
        self._satiety = problem.willingness / problem.slope
        self.ceiling = np.maximum(problem.min, np.minimum(problem.max, self._satiety))
        with np.errstate(all="ignore"):
            billable = np.where(problem.price > 0, problem.bill_limit / problem.price, np.inf)
        self.cap = np.minimum(problem.supply_limit / (1 + problem.reserve), billable)

    def benefit(self, consumption: Floats) -> Floats:
        useful = np.minimum(consumption, self._satiety)
        benefit: Floats = self._problem.willingness * useful - self._problem.slope / 2 * useful**2
        return benefit

    def demand(self, multipliers: Floats) -> Floats:
        """Each customer's free choice at price + λ. Shape (..., slots) gives (..., slots, customers)."""
        wish = self._value - multipliers[..., None]
        wish /= self._problem.slope
        return np.clip(wish, self._problem.min, self.ceiling, out=wish)

    def bound(self, proof: Proof, enough: float) -> float:
        """A bound on every feasible plan's welfare. A set whose bound is within `enough` is not divided."""
        if not (proof.multipliers >= 0).all():
            return np.inf
        if not self._problem.appliance_names:
            return float(self._without_appliances(proof.multipliers[:1])[0])
        options = _Options(self._problem, self.cap)
        batch = max(_NUMBERS_PER_BATCH // max(self._value.size, options.uses.nnz), 1)
        pending = [(np.zeros(1, dtype=np.int64), np.ones((1, len(options.job)), dtype=bool))]
        highest = -np.inf
        while pending:
            nodes, allowed = pending.pop()
            multipliers = proof.multipliers[nodes]
            allowed = options.that_fit(allowed)
            cost = np.where(allowed, (options.uses @ (self._problem.price + multipliers).T).T, np.inf)
            cheapest = np.minimum.reduceat(cost, options.first, axis=1)
            bounds = self._without_appliances(multipliers) - cheapest.sum(axis=1)

            children = proof.branches[nodes, 2:]
            divided = (bounds > enough) & (
                (children > nodes[:, None]) & (children < len(proof.branches))
            ).all(axis=1)
            highest = np.max(bounds[~divided], initial=highest)
            # The bound for the schedules that take one given option.
            taking = bounds[divided, None] - (cost[divided] - cheapest[divided][:, options.job])
            highest = np.max(taking[taking <= enough], initial=highest)
            halves = options.divide(~(taking <= enough), *proof.branches[nodes[divided], :2].T)
            following = children[divided].T.ravel()
            pending += [
                (following[at : at + batch], halves[at : at + batch]) for at in range(0, len(halves), batch)
            ]
        return float(highest)

    def _without_appliances(self, multipliers: Floats) -> Floats:
        demand = self.demand(multipliers)
        total = demand.sum(axis=2)
        refund = multipliers * (np.where(multipliers > 0, self.cap, 0) - total)
        bounds: Floats = (self.benefit(demand).sum(axis=2) - self._problem.price * total + refund).sum(axis=1)
        return bounds


class _Options:
    """Every start of every appliance. A set of schedules is a row of flags: the options that it allows."""

    def __init__(self, problem: Problem, cap: Floats) -> None:
        jobs = problem.jobs
        counts, lengths = jobs.latest - jobs.earliest + 1, np.diff(jobs.first_use)
        self.first = np.cumsum(counts) - counts
        self.job = np.repeat(np.arange(len(counts)), counts)
        self._start = jobs.earliest[self.job] + _positions(counts)
        lengths = lengths[self.job]
        step = _positions(lengths)
        energy = jobs.energy[np.repeat(jobs.first_use[self.job], lengths) + step]
        layout = (energy, np.repeat(self._start, lengths) + step, np.append(0, np.cumsum(lengths)))
        self.uses = csr_array(layout, shape=(len(self.job), problem.slots))
        self._room = cap * (1 + _ROUNDING) - problem.min.sum(axis=1)

        ends = zip(jobs.first_use[:-1].tolist(), jobs.first_use[1:].tolist(), strict=True)
        profiles = np.array([jobs.energy[first:end].tobytes().hex() for first, end in ends], dtype=object)
        traits = [jobs.earliest, jobs.latest, np.unique(profiles, return_inverse=True)[1]]
        self._kind = np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1]

    def that_fit(self, allowed: Flags) -> Flags:
        """Without the options that break a cap beside the appliances that have no choice left."""
        alone = np.add.reduceat(allowed, self.first, axis=1, dtype=np.int64)[:, self.job] == 1
        free = self._room - (self.uses.T @ (allowed & alone).T).T
        too_much = np.logical_or.reduceat(
            self.uses.data > free[:, self.uses.indices], self.uses.indptr[:-1], axis=1
        )
        fitting: Flags = allowed & (alone | ~too_much) & (free >= 0).all(axis=1, keepdims=True)
        return fitting

    def divide(self, allowed: Flags, job: Integers, slot: Integers) -> Flags:
        """The sets in which `job` starts by `slot`, followed by those in which it starts later.

        Swapping identical appliances changes nothing, so only schedules that start them in order count.
        """
        identical = self._kind[self.job] == self._kind[job, None]
        later = self._start > slot[:, None]
        early = allowed & ~(identical & (self.job <= job[:, None]) & later)
        late = allowed & ~(identical & (self.job >= job[:, None]) & ~later)
        return np.concatenate([early, late])


def _positions(counts: Integers) -> Integers:
    """0, 1, ..., count − 1 for each count in turn."""
    return np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
