"""Order books for market-clearing, at any size."""

from collections.abc import Callable
from typing import Any

import numpy as np


def book(orders: int, seed: int) -> list[dict[str, Any]]:
    """Prices in whole units, so that most orders are tied with others."""
    random = np.random.default_rng(seed)
    prices, quantities = random.integers(200, 500, orders), random.uniform(1, 100, orders).round(1)
    return [{"price": p, "quantity": q} for p, q in zip(prices.tolist(), quantities.tolist(), strict=True)]


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "offers, uniform": (lambda n: {"rule": "uniform", "demand": 25 * n, "offers": book(n, 0)}, 2000),
    "orders, high_low": (lambda n: {"rule": "high_low", "bids": book(n, 0), "offers": book(n, 1)}, 2000),
}
