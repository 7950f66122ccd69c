"""The genes of a plan without appliances: what each customer takes above its minimum in each slot."""

import numpy as np

from app.arrays import Floats
from app.solvers.consumption_plan.genetic import Genes
from app.solvers.consumption_plan.problem import Problem
from app.solvers.consumption_plan.slots import benefit

# For each segment of the population: the powers of ten between which a step lies, as a share of the range.
_STEP_EXPONENTS = np.array([[-5.0, -1.5], [-3.0, -1.0], [-1.5, 0.0]])
_SHARE_OF_GENES_MUTATED = 0.2
_FULL = 1 - 1e-9


class ConsumptionGenome:
    """Genes have shape (plans, slots, customers). Taking x above the minimum adds margin·x − α·x²/2."""

    def __init__(self, problem: Problem) -> None:
        price = problem.price[:, None]
        self._floor = (benefit(problem, problem.min) - price * problem.min).sum()
        self._margin = problem.willingness - price - problem.slope * problem.min
        self._half_slope = problem.slope / 2
        self._room = np.maximum(problem.room, 0)[:, None]
        self.range = np.minimum(problem.most - problem.min, self._room)
        self.size = self.range.size

    def random(self, count: int, rng: np.random.Generator) -> Genes:
        return rng.random((count, *self.range.shape)) * self.range

    def cross(self, first: Genes, second: Genes, rng: np.random.Generator) -> Genes:
        """In every slot the child does at least as well as the parent that does better there.

        Slots are independent, and within one the customers meet only through the cap. So the child takes
        each customer's smaller gene, and then the larger ones, by their gain for a unit, while they fit.
        """
        smaller, extra = np.minimum(first, second), np.abs(first - second)
        gain = self._margin - self._half_slope * (first + second)
        extra *= gain > 0
        order = np.argsort(-gain, axis=2)
        wanted = np.take_along_axis(extra, order, axis=2)
        left = self._room - smaller.sum(axis=2, keepdims=True) - (np.cumsum(wanted, axis=2) - wanted)
        np.put_along_axis(extra, order, np.clip(left, 0, wanted), axis=2)
        child: Genes = smaller + extra
        return child

    def mutate(self, genes: Genes, segment: Genes, rng: np.random.Generator) -> Genes:
        """A slot that was at its cap stays there: what one customer gives up, the others take."""
        was_full = genes.sum(axis=2, keepdims=True) >= _FULL * self._room
        places = np.flatnonzero(rng.random(genes.size) < max(_SHARE_OF_GENES_MUTATED, 1 / self.size))
        plan, cell = np.divmod(places, self.size)
        span = self.range.flat[cell]
        steps = span * 10 ** rng.uniform(*_STEP_EXPONENTS[segment[plan]].T) * rng.standard_normal(len(places))
        genes.flat[places] = np.clip(genes.flat[places] + steps, 0, span)
        taken = genes.sum(axis=2, keepdims=True)
        genes *= np.divide(self._room, taken, np.ones_like(taken), where=was_full & (taken > 0))
        return np.minimum(genes, self.range, out=genes)

    def repair(self, genes: Genes) -> Genes:
        """Scale down everyone in a slot that is over its cap."""
        taken = genes.sum(axis=2, keepdims=True)
        repaired: Genes = genes * np.divide(self._room, taken, np.ones_like(taken), where=taken > self._room)
        return repaired

    def evaluate(self, genes: Genes) -> tuple[Floats, Floats]:
        """For repaired plans, which are all feasible."""
        added = np.einsum("ptc,ptc->p", genes, self._margin - self._half_slope * genes)
        return self._floor + added, np.zeros(len(genes))
