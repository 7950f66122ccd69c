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


def crowded_day(
    tariff: str, kind: str, cap: str, windows: bool, seed: int = 0, count: int = 20
) -> dict[str, Any]:
    """Appliances in 96 slots, beside three customers who want 40 to 46 kWh a slot and need 6.

    `tariff` is `flat`, `bands` or `spot`. The appliances are `short` (one slot), `alike` (7 kWh a slot for
    2 to 8 slots) or `mixed` (1 to 6 slots, each with its own use). A `loose` cap leaves room for one or two
    of them in a slot, and under a `tight` one every appliance displaces other use.
    """
    rng = np.random.default_rng(seed)
    spot = 0.55 - 0.25 * np.cos(np.arange(96) * np.pi / 24) + rng.normal(0, 0.04, 96)
    prices = {"flat": 0.55, "bands": _time_of_use(96)["price"], "spot": spot.round(3).tolist()}

    def appliance() -> dict[str, Any]:
        energy = {
            "short": rng.uniform(2, 12, 1).round(1).tolist(),
            "alike": [7.0] * int(rng.integers(2, 9)),
            "mixed": rng.uniform(2, 12, rng.integers(1, 7)).round(1).tolist(),
        }[kind]
        earliest, slack = int(rng.integers(0, 72)), int(rng.integers(8, 33))
        window = {"earliest_start": earliest, "latest_start": min(earliest + slack, 96 - len(energy))}
        return {"energy": energy, **(window if windows else {})}

    customers: list[dict[str, Any]] = [{"willingness": d, "slope": 0.3, "min": 2} for d in (4.4, 4.9, 5.4)]
    customers[0]["appliances"] = [appliance() for _ in range(count)]
    return {
        "units": {"energy": "kWh"},
        "slots": 96,
        "package": {"type": "time_of_use", "price": prices[tariff]},
        "customers": customers,
        "supply_limit": {"loose": 60, "tight": 38}[cap],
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
