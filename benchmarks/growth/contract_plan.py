"""A retailer's book under Shanxi's rules, for any period and from any history."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np

from benchmarks.past_days import history


def book(days: int, past_days: int, slots: int) -> dict[str, Any]:
    past, hour = history(past_days, slots), (np.arange(slots) + 0.5) * 24 / slots
    spot, per_slot = np.mean(past["day_ahead_price"], axis=0), 24 / slots
    return {
        "rules": "shanxi",
        "benchmark_price": 332,
        "first_day": "2025-04-01",
        "days": days,
        "history": past,
        "retail_price": 372,
        "held": [{"name": "annual", "volume": 15 * per_slot, "price": 328}],
        "products": [
            {"name": "base", "price": 312, "blocks": 1, "max": 20 * per_slot},
            {
                "name": "auction",
                "price": (1.02 * spot + 5).round(1).tolist(),
                "sell_price": (0.98 * spot - 5).round(1).tolist(),
                "min": -10 * per_slot,
                "max": 45 * per_slot,
            },
            {
                "name": "working days",
                "price": 305,
                "shape": ((hour > 8) & (hour < 20)).astype(float).tolist(),
                "weekdays": ["mon", "tue", "wed", "thu", "fri"],
                "max": 15 * per_slot,
            },
        ],
        "risk": {"aversion": 0.5, "confidence": 0.9},
    }


def by_month(spec: dict[str, Any]) -> dict[str, Any]:
    """The same, with an hourly auction of its own for each month."""
    base, auction, working = spec["products"]
    edges = (np.datetime64(spec["first_day"], "M") + np.arange(13)).astype("datetime64[D]")
    auctions = [
        auction | {"name": str(first), "from": str(first), "to": str(following - 1), "blocks": 24}
        for first, following in pairwise(edges)
    ]
    return spec | {"products": [base, working, *auctions]}


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "days": (lambda days: book(days, 56, 24), 30),
    "history": (lambda days: book(30, days, 24), 56),
}

LARGE: dict[str, Callable[[], dict[str, Any]]] = {
    "365 days from 365, of 96 slots": lambda: book(365, 365, 96),
    "the same, with an auction for each month": lambda: by_month(book(365, 365, 96)),
}
