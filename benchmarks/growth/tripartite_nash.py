"""Games for tripartite-nash, at any size."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.examples import example


def judged(profiles: int) -> dict[str, Any]:
    quotes = np.random.default_rng(0).random((profiles, 3)).round(3).tolist()
    return example("tripartite-nash", "paper") | {
        "profiles": [{"supplier_prices": [s], "grid_fee": g, "heat_fee": h} for s, g, h in quotes]
    }


def on_grid(name: str, step: float) -> dict[str, Any]:
    return example("tripartite-nash", name) | {"step": step, "max_listed": 1000}


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {"profiles to judge": (judged, 500)}
LARGE: dict[str, Callable[[], dict[str, Any]]] = {
    "grid, step 0.001": lambda: on_grid("grid", 0.001),
    "grid, two suppliers, step 0.005": lambda: on_grid("two-suppliers", 0.005),
}
