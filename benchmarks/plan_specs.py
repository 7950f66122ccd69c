"""Seeded `consumption-plan` specs of any size, with caps that bind in part of the day."""

from typing import Any

import numpy as np

_TARIFF = [0.3] * 7 + [0.55] + [0.85] * 3 + [0.3] * 2 + [0.55] * 4 + [0.85] * 6 + [0.55]


def _time_of_use(slots: int) -> dict[str, Any]:
    """The day's tariff: spread over the slots if they are one day's, and else repeated hour by hour."""
    hours = np.arange(slots) * 24 // slots if slots <= 288 else np.arange(slots) % 24
    return {"type": "time_of_use", "price": [_TARIFF[hour] for hour in hours]}


def customer_base(customers: int, slots: int, seed: int = 0) -> dict[str, Any]:
    """Customers who all differ, each with a willingness for each slot."""
    rng = np.random.default_rng(seed)
    willingness = rng.uniform(4, 7, (customers, 1)) * rng.uniform(0.8, 1.2, (customers, slots))
    slope, least, most = (rng.uniform(*ends, customers) for ends in ((0.3, 0.8), (0, 3), (8, 16)))
    rows = zip(willingness.round(3).tolist(), *np.round([slope, least, most], 3).tolist(), strict=True)
    return {
        "units": {"energy": "kWh"},
        "package": _time_of_use(slots),
        "customers": [dict(zip(("willingness", "slope", "min", "max"), row, strict=True)) for row in rows],
        "supply_limit": (customers * rng.uniform(8, 12, slots)).round(1).tolist(),
        "reserve": 0.12,
        "bill_limit": 6.5 * customers,
    }


def workshops(customers: int, seed: int = 0, supply_each: float = 4.5) -> dict[str, Any]:
    """A day of customers with two appliances each, which compete for the cheap slots."""
    rng = np.random.default_rng(seed)

    def appliance() -> dict[str, Any]:
        length, earliest = int(rng.integers(1, 4)), int(rng.integers(0, 16))
        return {
            "energy": rng.uniform(1, 7, length).round(1).tolist(),
            "earliest_start": earliest,
            "latest_start": int(rng.integers(earliest + 2, 25 - length)),
        }

    return {
        "units": {"energy": "kWh"},
        "package": _time_of_use(24),
        "customers": [
            {"willingness": willingness, "slope": 0.5, "min": 0.5, "appliances": [appliance(), appliance()]}
            for willingness in rng.uniform(2, 2.7, customers).round(2).tolist()
        ],
        "supply_limit": supply_each * customers,
        "reserve": 0.12,
    }
