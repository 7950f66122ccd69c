"""A made-up retailer's history at any size, with seasons, price spikes and sunny days of curtailment."""

from collections.abc import Callable
from typing import Any

import numpy as np


def retailer(days: int, slots: int, seed: int = 0) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    hour = (np.arange(slots) + 0.5) * 24 / slots
    sun = np.maximum(np.sin((hour - 6) * np.pi / 12), 0)
    season = np.cos(np.arange(days)[:, None] * 4 * np.pi / 365)

    def noise(by_day: float, by_slot: float) -> Any:
        return random.normal(0, by_day, (days, 1)) + random.normal(0, by_slot, (days, slots))

    load = (50 + 12 * np.sin((hour - 9) * np.pi / 12)) * np.exp(0.1 * season + noise(0.06, 0.02))
    curtailed = np.maximum(30 * sun * random.uniform(0.2, 1.2, (days, 1)) - 6 + noise(0, 1), 0)
    spot = 330 * (load / 50) * np.exp(noise(0.2, 0.1)) - 12 * curtailed
    return {
        "days": 30,
        "retail_price": 480,
        "contracts": [
            {"name": "baseload", "price": 305, "shape": 1, "max": 35},
            {"name": "bilateral", "price": (1.02 * spot.mean(axis=0)).round(1).tolist(), "max": 20},
            {"name": "centralised", "price": (1.06 * spot.mean(axis=0) + 10).round(1).tolist(), "max": 40},
        ],
        "history": {
            "load": load.round(3).tolist(),
            "curtailed": curtailed.round(3).tolist(),
            "spot_price": spot.round(2).tolist(),
        },
        "surplus": {
            "offers": [
                {"share": 0.6, "price": 150, "price_slope": -3},
                {"share": 0.4, "price": 220, "price_slope": -4},
            ],
            "market_demand": 8,
        },
        "response": {
            "elasticity": 0.0005,
            "max": 0.2,
            "types": [
                {"name": "commercial", "count": 30, "cost": 120},
                {"name": "industrial", "count": 20, "cost": 80},
                {"name": "storage", "count": 10, "cost": 30},
            ],
        },
        "deviation": {"reference_price": 329, "band": 0.03, "over_rate": 0.1, "under_rate": 0.3},
        "risk": {"aversion": 0.5, "confidence": 0.95},
    }


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "scenarios": (lambda days: retailer(days, 96), 365),
    "slots": (lambda slots: retailer(30, slots), 876),
}

LARGE: dict[str, Callable[[], dict[str, Any]]] = {
    "1,000 scenarios × 96 slots": lambda: retailer(1_000, 96),
    "3,650 scenarios × 96 slots": lambda: retailer(3_650, 96),
    "100 scenarios × 8,760 slots": lambda: retailer(100, 8_760),
}
