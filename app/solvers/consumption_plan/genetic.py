"""The improved genetic algorithm's loop, for any kind of genes."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats
from app.language import say
from app.schemas.consumption_plan import IgaSettings
from app.solvers.base import Context

Genes = NDArray[Any]

_GENES_PER_BATCH = 1_000_000
_NEGLIGIBLE_GAIN = 1e-7
# Populations are ranked, and cut into this many segments of equal size.
SEGMENTS = 3


class Genome(Protocol):
    """Operators on many plans at once. The first axis of every array is the plan."""

    size: int  # about how many numbers it takes to breed one plan

    def random(self, count: int, rng: np.random.Generator) -> Genes: ...

    def cross(self, first: Genes, second: Genes, rng: np.random.Generator) -> Genes: ...

    def mutate(self, genes: Genes, segment: Genes, rng: np.random.Generator) -> Genes:
        """`segment` is 0 for a child of the fittest third, which takes the smallest steps."""

    def repair(self, genes: Genes) -> Genes: ...

    def evaluate(self, genes: Genes) -> tuple[Floats, Floats]:
        """Each plan's welfare, and the energy by which it passes the caps."""


class Evolved(NamedTuple):
    best: Genes | None  # None if no plan was feasible
    trace: Floats
    timed_out: bool


class _Population(NamedTuple):
    genes: Genes
    welfare: Floats
    overload: Floats


def evolve(genome: Genome, settings: IgaSettings, seed: int, context: Context) -> Evolved:
    """Evaluates at most population × generations plans."""
    rng = np.random.default_rng(seed % 2**64)
    patience = min(max(settings.generations // 4, 40), 500)
    first_plans = (genome.random(count, rng) for count in _batches(settings.population, genome))
    population = _ranked(genome, first_plans, [], context)
    trace: list[float] = []
    record, improved_in = (np.inf, -np.inf), 0
    for generation in range(1, settings.generations + 1):
        welfare, overload = population.welfare[0], population.overload[0]
        if overload == 0:
            trace.append(welfare)
        if overload < record[0] or welfare - record[1] > _NEGLIGIBLE_GAIN * abs(welfare):
            record, improved_in = (overload, welfare), generation
        best = say("best welfare {welfare}", welfare=welfare) if trace else say("no feasible plan yet")
        context.progress(
            generation / settings.generations,
            say("iga: generation {generation}, {best}", generation=generation, best=best),
        )
        finished = generation == settings.generations or generation - improved_in >= patience
        if finished or context.expired():
            break
        elite = _Population(*(column[:1] for column in population))
        population = _ranked(genome, _children(genome, population.genes, settings, rng), [elite], context)
    return Evolved(population.genes[0].copy() if trace else None, np.array(trace), not finished)


def _batches(count: int, genome: Genome) -> list[int]:
    """A generation is one batch, unless it is so large that memory and the clock need it cut up."""
    size = max(_GENES_PER_BATCH // genome.size, 1)
    return [min(size, count - done) for done in range(0, count, size)]


def _children(
    genome: Genome, parents: Genes, settings: IgaSettings, rng: np.random.Generator
) -> Iterator[Genes]:
    """`parents` are ranked best first. The roulette's sectors go by rank, which no unit or offset changes."""
    sectors = np.cumsum(np.arange(len(parents), 0, -1))
    for count in _batches(len(parents) - 1, genome):
        first, second = np.searchsorted(sectors, sectors[-1] * rng.random((2, count)))
        children = parents[first]
        crossed = rng.random(count) < settings.crossover_probability
        children[crossed] = genome.cross(children[crossed], parents[second[crossed]], rng)
        mutated = rng.random(count) < settings.mutation_probability
        children[mutated] = genome.mutate(children[mutated], SEGMENTS * first[mutated] // len(parents), rng)
        yield children


def _ranked(
    genome: Genome, batches: Iterator[Genes], kept: list[_Population], context: Context
) -> _Population:
    """Repair and evaluate new plans, and rank them with those kept: the feasible first, then by welfare."""
    parts = list(kept)
    for batch in batches:
        genes = genome.repair(batch)
        parts.append(_Population(genes, *genome.evaluate(genes)))
        if context.expired():
            break
    genes, welfare, overload = (np.concatenate(column) for column in zip(*parts, strict=True))
    parts.clear()
    order = np.lexsort((-welfare, overload))
    return _Population(genes[order], welfare[order], overload[order])
