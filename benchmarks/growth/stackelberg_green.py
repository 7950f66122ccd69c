"""Markets of households for stackelberg-green, at any size."""

from collections.abc import Callable
from typing import Any

import numpy as np


def households(customers: int, slots: int, pricing: str = "marginal") -> dict[str, Any]:
    """Each has its own weight in every slot. Under marginal pricing the supply binds in many slots."""
    random = np.random.default_rng(0)
    hours = np.arange(slots) * 0.25 % 24
    weights = (0.17 + 0.02 * np.cos(hours * np.pi / 12)) * random.uniform(0.8, 1.2, (customers, slots))
    spec = {
        "units": {"energy": "kWh"},
        "renewable_cost": 0.5,
        "conventional_cost": 0.3,
        "price_cap": 0.4,
        "fairness": 0.6 / customers,
        "pricing": pricing,
        "customers": [
            {
                "discomfort": random.uniform(0.25, 0.36),
                "weight": weight,
                "guilt": random.uniform(0.05, 0.12),
                "neutral_demand": random.uniform(2, 2.3),
                "renewable": {"min": 0.5, "max": random.uniform(3, 5)},
                "conventional": {"min": 0.5, "max": random.uniform(3.5, 5)},
            }
            for weight in weights.round(4).tolist()
        ],
    }
    if pricing == "marginal":
        spec["renewable_supply"] = (customers * (3 - np.cos(hours * np.pi / 12))).tolist()
    return spec


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "customers": (lambda customers: households(customers, 96), 1000),
    "slots": (lambda slots: households(100, slots), 876),
    "customers, unrestricted": (lambda customers: households(customers, 96, "unrestricted"), 1000),
}
LARGE: dict[str, Callable[[], dict[str, Any]]] = {
    "10,000 customers × 96 slots": lambda: households(10_000, 96),
    "10,000 customers × 96 slots, unrestricted": lambda: households(10_000, 96, "unrestricted"),
    "100 customers × 8,760 slots": lambda: households(100, 8760),
}
