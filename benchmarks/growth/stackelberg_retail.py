"""The paper's market for stackelberg-retail, with any number of retailers, classes and slots."""

from collections.abc import Callable
from typing import Any

import numpy as np

from app.examples import example


def market(retailers: int, slots: int, classes: int = 3, **changes: Any) -> dict[str, Any]:
    """The paper's three classes, repeated, each with a daily swing and noise in its willingness."""
    random, spec = np.random.default_rng(0), example("stackelberg-retail", "paper")
    daily = 1 + 0.1 * np.sin(np.arange(slots) * np.pi / 12)
    templates = [spec["classes"][index % 3] for index in range(classes)]
    spec["classes"] = [
        template
        | {
            "name": f"{template['name']} {index}",
            "willingness": (template["willingness"] * daily * random.uniform(0.9, 1.1, slots))
            .round(2)
            .tolist(),
            "gas_share": 1 / classes,
        }
        for index, template in enumerate(templates)
    ]
    spec["retailers"] = [
        {"bid": bid, "service_level": 400, "service_cost": 1.2}
        for bid in np.linspace(150, 161, retailers).tolist()
    ]
    return spec | changes


def choosing_gas(retailers: int, slots: int, classes: int = 3) -> dict[str, Any]:
    spec = market(retailers, slots, classes)
    del spec["gas"]["amount"]
    for item in spec["classes"]:
        del item["gas_share"]
    return spec


GROWTH: dict[str, tuple[Callable[[int], dict[str, Any]], int]] = {
    "slots": (lambda slots: market(10, slots), 876),
    "classes": (lambda classes: market(10, 96, classes), 100),
    "slots, with rivalry": (lambda slots: market(10, slots, substitution=0.4), 876),
    "slots, choosing gas": (lambda slots: choosing_gas(10, slots), 876),
}
LARGE: dict[str, Callable[[], dict[str, Any]]] = {
    "10 retailers × 8,760 slots": lambda: market(10, 8760),
    "2 retailers × 10,000 classes × 96 slots": lambda: market(2, 96, 10_000),
}
