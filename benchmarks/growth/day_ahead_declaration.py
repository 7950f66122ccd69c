"""Tomorrow under Shanxi's rules, from any number of past days."""

from collections.abc import Callable
from typing import Any

from benchmarks.past_days import history

RISK = {"aversion": 0.2, "confidence": 0.9}


def tomorrow(days: int, slots: int) -> dict[str, Any]:
    past = history(days, slots)
    return {"rules": "shanxi", "forecast": past["forecast"][-1], "history": past, "limit": 0.1, "risk": RISK}


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "history": (lambda days: tomorrow(days, 96), 365),
}
