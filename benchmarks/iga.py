"""The IGA beside pymoo's GA and PSO and SciPy's annealing: python -m benchmarks.iga

Every method values 5,000 plans, with the same genes and the same welfare function. A cell of the table is
the median and the worst shortfall from the proven optimum, over ten seeds.
"""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize
from scipy.optimize import dual_annealing

from app.arrays import Floats
from app.examples import example
from app.schemas.base import Limits
from app.solvers import pipeline
from app.solvers.consumption_plan import SOLVER
from app.solvers.consumption_plan.consumption_genes import ConsumptionGenome
from app.solvers.consumption_plan.slots import sum_up_slots
from app.solvers.consumption_plan.start_genes import StartGenome

POPULATION, GENERATIONS = 50, 100
EVALUATIONS = POPULATION * GENERATIONS
SEEDS = range(10)
Document = dict[str, Any]


class _BudgetSpentError(Exception):
    pass


class Landscape:
    """A spec as the peers see it: points in the unit cube. It keeps the best feasible welfare seen."""

    def __init__(self, spec: Document, repaired: bool) -> None:
        problem = self._problem = pipeline.prepare(SOLVER, spec, Limits()).problem
        self._choices = problem.jobs.latest - problem.jobs.earliest + 1
        self._genome = (
            StartGenome(sum_up_slots(problem), problem.jobs)
            if self._choices.size
            else ConsumptionGenome(problem)
        )
        self.dimensions = self._choices.size or self._genome.size
        # No unit of energy above a cap is worth this much.
        self.penalty = 2 * (problem.willingness.max() + np.ptp(problem.price))
        self.repaired, self.best, self._left = repaired, -np.inf, EVALUATIONS

    def repair(self, points: Floats) -> Floats:
        if not self.repaired:
            return points
        before = self._genes(points)
        after = self._genome.repair(before.copy())
        if self._choices.size:
            return np.where(
                after == before, points, (after - self._problem.jobs.earliest + 0.5) / self._choices
            )
        return (after / self._genome.range).reshape(points.shape)

    def evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        if self._left <= 0:
            raise _BudgetSpentError
        genes = self._genes(points)
        welfare, overload = self._genome.evaluate(genes)
        if not self._choices.size:
            overload = np.maximum(genes.sum(axis=2) - self._problem.appliance_room, 0).sum(axis=1)
        self.best = np.where(overload == 0, welfare, -np.inf)[: self._left].max(initial=self.best)
        self._left -= len(points)
        return welfare, overload

    def _genes(self, points: Floats) -> np.ndarray:
        if self._choices.size:
            choice = np.minimum((points * self._choices).astype(np.int64), self._choices - 1)
            return self._problem.jobs.earliest + choice
        return points.reshape(-1, *self._genome.range.shape) * self._genome.range


def _by_pymoo(algorithm: Callable[..., Any], landscape: Landscape, seed: int) -> None:
    class Plans(Problem):
        def _evaluate(self, points: Floats, out: dict[str, Floats], *_: Any, **__: Any) -> None:
            welfare, out["G"] = landscape.evaluate(points)
            out["F"] = -welfare

    class Repairs(Repair):
        def _do(self, _: Problem, points: Floats, **__: Any) -> Floats:
            return landscape.repair(points)

    problem = Plans(n_var=landscape.dimensions, n_ieq_constr=1, xl=0.0, xu=1.0)
    minimize(problem, algorithm(pop_size=POPULATION, repair=Repairs()), ("n_eval", EVALUATIONS), seed=seed)


def _by_annealing(landscape: Landscape, seed: int) -> None:
    def cost(point: Floats) -> float:
        welfare, overload = landscape.evaluate(landscape.repair(point[None, :]))
        return float(landscape.penalty * overload[0] - welfare[0])

    dual_annealing(cost, [(0, 1)] * landscape.dimensions, maxfun=EVALUATIONS, no_local_search=True, rng=seed)


PEERS = {
    "pymoo GA": partial(_by_pymoo, GA),
    # Clerc and Kennedy's usual constants; pymoo's adaptive ones take several times as long over 960 genes.
    "pymoo PSO": partial(_by_pymoo, partial(PSO, w=0.7298, c1=1.4962, c2=1.4962, adaptive=False)),
    "SciPy annealing": _by_annealing,
}


def peer_welfare(name: str, repaired: bool, spec: Document, seed: int) -> float:
    landscape = Landscape(spec, repaired)
    with contextlib.suppress(_BudgetSpentError):
        PEERS[name](landscape, seed)
    return float(landscape.best)


def iga_welfare(population: int, generations: int, spec: Document, seed: int) -> float:
    settings = {"method": "iga", "seed": seed, "iga": {"population": population, "generations": generations}}
    return float(pipeline.solve_document(SOLVER, {**spec, **settings})["welfare"])


def _cell(search: Callable[[Document, int], float], spec: Document, optimum: float) -> str:
    gaps = [100 * max(1 - search(spec, seed) / optimum, 0) for seed in SEEDS]
    return " / ".join(
        f"{gap:.3f} %" if gap < np.inf else "none feasible" for gap in (np.median(gaps), max(gaps))
    )


def main() -> None:
    specs = [example("consumption-plan", name) for name in ("paper", "appliances")]
    optima = [pipeline.solve_document(SOLVER, {**spec, "method": "exact"})["welfare"] for spec in specs]
    searches = {
        "IGA": partial(iga_welfare, POPULATION, GENERATIONS),
        # Its operators look inside a plan, which a count of whole plans leaves out. This row allows for that.
        "IGA, 100 plans only": partial(iga_welfare, 10, 10),
        **{
            name + (" with our repair" if repaired else ""): partial(peer_welfare, name, repaired)
            for name in PEERS
            for repaired in (False, True)
        },
    }
    print("| Method | 40 customers: median / worst | 16 appliances: median / worst |\n|---|---|---|")
    for name, search in searches.items():
        cells = (_cell(search, spec, optimum) for spec, optimum in zip(specs, optima, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
