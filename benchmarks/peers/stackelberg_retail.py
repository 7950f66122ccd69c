"""A year of retail prices against one SciPy bounded search for each price."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar

from app.arrays import Floats
from app.schemas.base import Limits
from app.solvers.pipeline import prepare
from app.solvers.stackelberg_retail import SOLVER
from app.solvers.stackelberg_retail.solve import win_probabilities
from benchmarks.growth.stackelberg_retail import market
from benchmarks.peers import Document, Race


def _loss(
    price: float, willingness: float, slope: float, won: float, kept: float, costs: float, cover: float
) -> float:
    price = float(price)
    demand = (willingness - price) / slope
    served = min(cover, demand)
    return (demand - served) * costs - price * (won * kept * demand + (1 - won) * served)


def ready_peer(spec: Document) -> Callable[[], Floats]:
    """The peer finds only the prices, with SciPy's default tolerance and an objective in plain floats."""
    problem = prepare(SOLVER, spec, Limits()).problem
    classes, won = problem.classes[:, None], win_probabilities(problem.spec)[:, None, None]
    wholesale = sorted(retailer["bid"] for retailer in spec["retailers"])[-2]
    costs = won * wholesale + (1 - won) * classes["shortfall_compensation"]
    cover = classes["gas_share"] * spec["gas"]["amount"] * problem.energy_per_kg
    fields = (problem.willingness, classes["slope"], won, classes["revenue_kept"], costs, cover)
    cells = np.stack(np.broadcast_arrays(*fields), axis=-1)[:, ~problem.classes["is_stepped"]]
    searches = [tuple(cell) for cell in cells.reshape(-1, len(fields)).tolist()]

    def solve() -> Floats:
        found = [
            minimize_scalar(_loss, bounds=(0, cell[0]), args=cell, method="bounded").x for cell in searches
        ]
        return np.reshape(found, cells.shape[:-1])

    return solve


def _disagreement(result: Document, prices: Floats) -> float:
    ours = [[item["price"] for item in retailer["classes"][:2]] for retailer in result["retailers"]]
    return float(np.abs(np.array(ours) / prices - 1).max())


RACE = Race(
    model="stackelberg-retail",
    work="10 retailers × 8,760 slots",
    peer="a SciPy bounded search for each price",
    spec=lambda: market(10, 8760),
    ready_peer=ready_peer,
    disagreement=_disagreement,
    tolerance=1e-6,
    solver_target=100,
    http_target=20,
)
