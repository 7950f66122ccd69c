"""Ordinary meters: short and long, with gaps, idle slots and empty days, across Spring Festival."""

import datetime as dt

import numpy as np

from tests.models.desk.deciding import Desk


def spec(random, energy=1.0, price=1.0):
    desk = Desk(random, energy, price, slots=(1, 4, 23, 24, 96))
    desk.days = desk.pick(1, 3, 16, 30, 70)
    steps = random.choice([1, 1, 1, 2, 9] if desk.has_gaps else [1], desk.days).cumsum().tolist()
    dates = [dt.date(2025, 1, 5) + dt.timedelta(step) for step in steps]
    level = random.choice([1, 1, 1, 0, 0.3, 4] if desk.maybe(0.3) else [1], (desk.days, 1))
    days = {"dates": list(map(str, dates))} if desk.has_gaps else {"first_day": str(dates[0])}
    date = max(dates[-1] + dt.timedelta(desk.pick(-4, 0, 1, 2, 10)), dates[0] + dt.timedelta(2))
    return {
        "history": {**days, "load": (np.array(desk.loads(2)) * level).tolist()},
        **desk.some(date=str(date), days=desk.pick(2, 7, 62), calendar=desk.pick(None, "CN", "DE")),
    }


def figures(result, energy, price):
    return [np.sum(result[name] or 0) / energy for name in ("forecast", "low", "high")]


def is_impossible(spec, error):
    return False
