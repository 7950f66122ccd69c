"""The certified statement against a bare NumPy sum of the three parts' products, with no charges."""

from collections.abc import Callable

import numpy as np

from benchmarks.growth.settlement import statement
from benchmarks.peers import Document, Race


def ready_peer(spec: Document) -> Callable[[], float]:
    """Every table is laid out in full beforehand."""
    shape, contracts = np.shape(spec["load"]), spec["contracts"]
    names = "load", "declared", "day_ahead_price", "real_time_price"
    load, declared, day_ahead, real_time = (np.full(shape, spec[name]) for name in names)
    volume, price = (np.array([np.full(shape, c[name]) for c in contracts]) for name in ("volume", "price"))

    def total() -> float:
        spot = (declared - volume.sum(axis=0)) * day_ahead + (load - declared) * real_time
        return float((volume * price).sum() + spot.sum())

    return total


def disagreement(result: Document, total: float) -> float:
    return abs(float(result["total"] - sum(charge["amount"] for charge in result["charges"])) / total - 1)


RACE = Race(
    model="settlement",
    work="a year of quarter hours with 200 contracts, under Shanxi's rules",
    peer="a NumPy sum of the products, without the charges",
    spec=lambda: statement(365, 200),
    ready_peer=ready_peer,
    disagreement=disagreement,
    tolerance=1e-9,
    solver_target=1 / 3,
    http_target=None,
)
