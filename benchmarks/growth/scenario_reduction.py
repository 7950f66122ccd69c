"""Histories for scenario-reduction, at any size. Ward's linkage is quadratic in the days."""

from collections.abc import Callable
from typing import Any

import numpy as np


def history(days: int, slots: int) -> dict[str, Any]:
    """A daily shape with lighter weekends, and prices that follow the load."""
    random = np.random.default_rng(0)
    shape = 100 - 30 * np.cos(np.linspace(0, 2 * np.pi, slots))
    level = np.where(np.arange(days) % 7 < 5, 1, 0.7)[:, None]
    load = shape * level * random.uniform(0.95, 1.05, (days, slots))
    price = 3 * load + random.normal(0, 20, load.shape)
    return {"history": {"load": load.round(2).tolist(), "spot_price": price.round(2).tolist()}}


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "slots": (lambda slots: history(365, slots), 48),
}
LARGE: dict[str, Callable[[], dict[str, Any]]] = {"3,650 days × 96 slots": lambda: history(3650, 96)}
