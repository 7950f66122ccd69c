"""The whole simulation against a bare NumPy loop that computes only the customers' demand in each slot."""

from collections.abc import Callable

import numpy as np

from app.arrays import Floats
from app.examples import example
from app.solvers.pipeline import solve_document
from app.solvers.retail_market import SOLVER
from benchmarks.peers import Document, Race


def ready_peer(spec: Document) -> Callable[[], Floats]:
    """The loop is handed every customer's price for free, from an untimed run of the simulation."""
    result, slots = solve_document(SOLVER, spec), spec["slots"]
    period = np.arange(spec["days"] * slots) // (spec["switching"]["every_days"] * slots)
    prices = np.empty((len(period), len(spec["customers"])))
    for index, customer in enumerate(result["customers"]):
        for at, (retailer, package) in enumerate(
            zip(customer["retailer_by_period"], customer["package_by_period"], strict=True)
        ):
            price = np.array(result["retailers"][retailer]["packages"][package]["price"])
            prices[period == at, index] = price[period == at]
    willingness = np.column_stack([customer["willingness"] for customer in spec["customers"]])
    slope = np.array([customer["slope"] for customer in spec["customers"]])

    def demand() -> Floats:
        total = np.empty(len(prices))
        for t, price in enumerate(prices):
            total[t] = np.maximum((willingness[t % slots] - price) / slope, 0.0).sum()
        return total

    return demand


RACE = Race(
    model="retail-market",
    work="120 customers for a year in hours",
    peer="a NumPy loop for their demand alone",
    spec=lambda: example("retail-market", "paper-year"),
    ready_peer=ready_peer,
    disagreement=lambda result, demand: float(np.abs(result["demand"] / demand - 1).max()),
    tolerance=1e-9,
    solver_target=1 / 30,
    http_target=None,
)
