"""The paper's year-long market, at any size."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.examples import example


def market(customers: int, days: int) -> dict[str, Any]:
    """More customers of the same kinds, with plants and price rules scaled to match."""
    spec = example("retail-market", "paper-year")
    kinds, scale = spec["customers"], customers / len(spec["customers"])
    slopes = np.random.default_rng(0).uniform(0.4, 0.6, customers).tolist()
    spec["days"] = days
    spec["customers"] = [kinds[index % len(kinds)] | {"slope": slope} for index, slope in enumerate(slopes)]
    spec["pv"]["forecast"] = [energy * scale for energy in spec["pv"]["forecast"]]
    spec["thermal"]["capacity"] *= scale
    spec["wholesale"]["slope"] /= scale
    spec["wholesale"]["volume_step"] *= scale
    spec["wholesale"]["revenue_step"] *= scale
    return spec


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "customers": (lambda customers: market(customers, 365), 120),
    "days": (lambda days: market(120, days), 365),
}
LARGE: dict[str, Callable[[], dict[str, Any]]] = {"2,000 customers × 8,760 slots": lambda: market(2000, 365)}
