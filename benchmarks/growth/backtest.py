"""A cautious strategy under Shanxi's rules, on any number of days."""

from collections.abc import Callable
from typing import Any

from benchmarks.growth.day_ahead_declaration import RISK
from benchmarks.past_days import history


def walk(days: int, slots: int, window: int = 28, risk: dict[str, float] = RISK) -> dict[str, Any]:
    """`days` of them are tested."""
    strategies = [{"type": "optimised", "risk": risk}]
    past = history(days + window + 1, slots)
    return {"rules": "shanxi", "history": past, "window": window, "limit": 0.1, "strategies": strategies}


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "days": (lambda days: walk(days, 96), 100),
    "window": (lambda window: walk(50, 96, window), 28),
}
