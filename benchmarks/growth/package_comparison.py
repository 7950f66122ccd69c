"""Books of metered customers, at any size. `speed/metered.py` takes a large one from a dataset."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.arrays import Floats
from benchmarks.growth.settlement import SLOTS, priced_days


def loads(customers: int, days: int) -> Floats:
    """Shape (customers, days, slots), each customer with a size and a peak hour of its own."""
    random = np.random.default_rng(1)
    angle = np.linspace(0, 2 * np.pi, SLOTS) + random.uniform(0, 2 * np.pi, (customers, 1, 1))
    usual = random.uniform(0.1, 2, (customers, 1, 1)) * (1 + 0.6 * np.cos(angle))
    return np.asarray((usual * random.uniform(0.8, 1.2, (customers, days, SLOTS))).round(3))


def offer(days: int, packages: int = 10) -> dict[str, Any]:
    """A spec but for its customers, with the four kinds of package in turn."""
    kinds: list[Callable[[int], dict[str, Any]]] = [
        lambda step: {"price": 320 + step, "deviation": {"band": 0.05, "price": 20}},
        lambda step: {"price": np.repeat([310 + step, 320, 170, 480], SLOTS // 4).tolist()},
        lambda step: {"price": 95 + step, "linked": {"day_ahead_month": 0.7}},
        lambda step: {"price": 2 + step, "linked": {"real_time": 1}, "cap": 350},
    ]
    listed = [{"name": f"Package {n}", **kinds[n % len(kinds)](n)} for n in range(packages)]
    return {**priced_days(days, np.random.default_rng(0)), "packages": listed}


def book(customers: int, days: int = 31, packages: int = 10) -> dict[str, Any]:
    metered = [{"load": load, "declared": 1} for load in loads(customers, days).tolist()]
    return {**offer(days, packages), "customers": metered}


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "days": (lambda days: book(20, days), 36),
    "packages": (lambda packages: book(100, packages=packages), 10),
}
