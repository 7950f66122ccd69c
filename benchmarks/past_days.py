"""A made-up retailer's past days in a province with much sun, at any size."""

import datetime as dt
from typing import Any

import numpy as np


def history(days: int, slots: int, last_day: str = "2025-03-31", seed: int = 0) -> dict[str, Any]:
    """Load in MWh with its forecast, and prices in CNY/MWh that dip at noon and peak in the evening."""
    random = np.random.default_rng(seed)
    hour = (np.arange(slots) + 0.5) * 24 / slots
    first_day = dt.date.fromisoformat(last_day) - dt.timedelta(days - 1)
    is_weekend = (np.arange(days)[:, None] + first_day.weekday()) % 7 >= 5

    def hump(at: float, width: float) -> Any:
        return np.exp(-(((hour - at) / width) ** 2))

    def noise(by_day: float, by_hours: float, by_slot: float) -> Any:
        waves = random.normal(0, by_hours / 1.5, (days, 8)) @ np.array(
            [hump(at, 3) for at in range(1, 24, 3)]
        )
        return random.normal(0, by_day, (days, 1)) + waves + random.normal(0, by_slot, (days, slots))

    forecast = (42 + 14 * hump(10, 3) + 17 * hump(18, 3.5)) * np.where(is_weekend, 0.9, 1.0) * 24 / slots
    forecast = forecast * np.exp(noise(0.02, 0.01, 0))
    load = forecast * np.exp(noise(0.025, 0.03, 0.01))
    sun = hump(12.5, 3) * random.uniform(0.4, 1.1, (days, 1))
    day_ahead = np.clip((310 - 260 * sun + 210 * hump(19, 2.2)) * np.exp(noise(0.12, 0.1, 0.02)), 0, 1500)
    lean = 38 * hump(18.5, 2.5) - 32 * hump(12, 2.5) + 10 * hump(6, 2)
    real_time = np.clip(day_ahead + lean + 300 * (load / forecast - 1) + noise(30, 65, 20), 0, 1500)
    places = 1 if slots <= 24 else 3
    return {
        "first_day": str(first_day),
        "load": load.round(places).tolist(),
        "forecast": forecast.round(places).tolist(),
        "day_ahead_price": day_ahead.round().tolist(),
        "real_time_price": real_time.round().tolist(),
    }


def with_signals(past: dict[str, Any], seed: int = 0) -> tuple[dict[str, Any], dict[str, Any]]:
    """A history without its forecast, and signals for its days and two more.

    Real time is cheaper when much wind is forecast. The sun's forecast says nothing.
    """
    random, (days, slots) = np.random.default_rng([seed, 1]), np.shape(past["load"])
    hour = (np.arange(slots) + 0.5) * 24 / slots
    knots = random.uniform(1, 13, (days + 2, 1)) + random.normal(0, 2.5, (days + 2, 4))
    wind = np.array([np.interp(hour, [0, 8, 16, 24], day) for day in knots.clip(min=0)])
    sun = 18 * np.exp(-(((hour - 12.5) / 3) ** 2)) * random.uniform(0.4, 1.1, (days + 2, 1))
    real_time = np.clip(past["real_time_price"] - 7 * (wind[:days] - 7), 0, 1500).round().tolist()
    kept = {key: table for key, table in past.items() if key != "forecast"}
    values = {"wind": wind.round(1).tolist(), "sun": sun.round(1).tolist()}
    return kept | {"real_time_price": real_time}, {"first_day": past["first_day"], "values": values}
