"""Ordinary days to declare, from a history or from given scenarios."""

import numpy as np

from tests.models.desk.deciding import Desk


def spec(random, energy=1.0, price=1.0):
    plain, desk = plain_spec(random, energy, price), Desk(random, energy, price)
    if "history" not in plain or desk.maybe(0.2):
        return plain
    days, desk.slots = np.shape(plain["history"]["load"])
    if desk.maybe():
        plain = {key: value for key, value in plain.items() if key not in ("forecast", "min", "max")}
    signals = desk.signals("2025-03-01", days + 2)
    return {
        **plain,
        "history": plain["history"] | {"first_day": "2025-03-01"},
        "date": str(np.datetime64("2025-03-01") + max(days + desk.pick(-3, 0, 1, 1), 2)),
        **desk.some(0.7, outlook=desk.outlook(), signals=signals, window=desk.pick(1, 10, 28)),
    }


def plain_spec(random, energy=1.0, price=1.0):
    """Without a date, an outlook or signals."""
    desk = Desk(random, energy, price)
    desk.days = desk.pick(1, 5, 28, 60)
    desk.dates, desk.has_gaps = ["2025-03-01"], False
    forecast, limit = desk.loads(1), desk.pick(0, 0.05, 0.2, 0.2, 1.5)
    least, most = np.sort(1 + limit * random.uniform(-1, 1, (2, desk.slots)), axis=0) * forecast
    days = {"history": desk.history(desk.maybe())} if desk.maybe(0.6) else {"scenarios": _scenarios(desk)}
    bounds = desk.some(0.2, min=least.tolist(), max=np.abs(most).tolist())
    risk = desk.some(0.8, risk=desk.risk())
    return {"rules": desk.rules("declared"), "forecast": forecast, "limit": limit, **days, **bounds, **risk}


def _scenarios(desk):
    weights, is_stated = desk.random.integers(0, 4, desk.days) + np.eye(desk.days)[0], desk.maybe()
    return [
        {
            **({"probability": weight / float(weights.sum())} if is_stated else {}),
            **desk.some(0.8, load=desk.loads(1)),
            "day_ahead_price": desk.prices(desk.pick(0, 1)),
            "real_time_price": desk.prices(1),
        }
        for weight in weights.tolist()
    ]


def figures(result, energy, price):
    return [result["objective"] / (energy * price)]


def is_impossible(spec, error):
    return False
