"""Statements under Shanxi's rules, at any size."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.arrays import Floats

SLOTS = 96


def priced_days(days: int, random: np.random.Generator) -> dict[str, Any]:
    """Prices in quarter hours, with a midday trough and an evening peak."""
    hours = np.arange(SLOTS) * 24 / SLOTS
    usual = 330 - 280 * np.exp(-(((hours - 12.5) / 2.5) ** 2)) + 220 * np.exp(-(((hours - 19) / 2) ** 2))
    day_ahead = usual + random.normal(0, 60, (days, SLOTS))
    real_time = day_ahead + random.normal(0, 80, (days, SLOTS))
    prices = {"day_ahead_price": day_ahead.round(2).tolist(), "real_time_price": real_time.round(2).tolist()}
    return {"first_day": "2025-01-01", **prices, "benchmark_price": 332}


def statement(days: int, contracts: int, by_day: bool = False) -> dict[str, Any]:
    """Contracts that together cover the load, each with a daily curve or, `by_day`, with whole tables."""
    random = np.random.default_rng(0)
    usual = 100 - 20 * np.cos(np.linspace(0, 2 * np.pi, SLOTS))
    load = usual * random.normal(1, 0.07, (days, 1)) * random.normal(1, 0.03, (days, SLOTS))

    def curve(level: Floats | float, places: int) -> Any:
        return (level * random.uniform(0.9, 1.1, (days, SLOTS) if by_day else SLOTS)).round(places).tolist()

    return {
        **priced_days(days, random),
        "rules": "shanxi",
        "load": load.round(3).tolist(),
        "declared": usual.round(3).tolist(),
        "contracts": [
            {"volume": curve(usual / contracts, 3), "price": curve(330, 0)} for _ in range(contracts)
        ],
    }


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "days": (lambda days: statement(days, 20), 365),
    "contracts": (lambda contracts: statement(365, contracts), 200),
}
LARGE: dict[str, Callable[[], dict[str, Any]]] = {
    "3,650 days × 96 slots, 200 contracts": lambda: statement(3650, 200)
}
