"""Ordinary books and products, some of which leave no plan or no best one."""

import datetime as dt

import numpy as np

from tests.models.contract_plan.reference import extensive_form
from tests.models.desk.deciding import Desk


def spec(random, energy=1.0, price=1.0):
    desk = Desk(random, energy, price, slots=(1, 2, 4, 6, 6, 24))
    history, first = (
        desk.history(desk.maybe(0.8)),
        dt.date(2025, 2, 10) + dt.timedelta(int(random.integers(30))),
    )
    desk.days = desk.pick(1, 5, 14, 33 if desk.slots < 24 else 3)
    held = [
        {"volume": desk.table(-4, 14, energy), "price": desk.prices(None, 280, 380), **_when(desk, first)}
        for _ in range(desk.pick(0, 1, 2))
    ]
    uncertainty = desk.some(0.7, load=desk.pick(0, 0.05, 0.5), price=desk.pick(0, 0.3))
    return {
        "rules": desk.rules("contracted"),
        "benchmark_price": desk.prices(desk.pick(0, 1), 300, 400),
        "first_day": str(first),
        "days": desk.days,
        "history": history,
        "held": held,
        "products": [_product(desk, first) | {"name": f"P{n}"} for n in range(desk.pick(0, 1, 2, 3, 4))],
        **desk.some(0.8, risk=desk.risk(), uncertainty=uncertainty, retail_price=desk.prices(None, 300, 450)),
        **desk.some(
            0.4,
            forecast=desk.loads(desk.pick(1, 2)),
            expected_price=desk.prices(1, 200, 450),
            pass_through=0.8,
        ),
    }


def _when(desk, first):
    start, end = (str(first + dt.timedelta(day)) for day in np.sort(desk.random.integers(-3, 20, 2)).tolist())
    weekdays = desk.pick(["mon", "tue", "wed", "thu", "fri"], ["sat", "sun"])
    return desk.some(0.25, weekdays=weekdays, to=end, **{"from": start})


def _product(desk, first):
    price, total = desk.prices(desk.pick(0, 1), 220, 420), desk.energy * desk.days * desk.slots
    shape = np.maximum(desk.table(-1, 2, 1.0, 1), np.eye(desk.slots)[0]).tolist()
    most = desk.table(4, 30, desk.energy, desk.pick(0, 1))
    bounds = {"min": desk.energy * desk.pick(-20, -5, -5, 1)}
    return {
        "price": price,
        **desk.pick({}, {}, {"blocks": 1}, {"blocks": 2 - desk.slots % 2}, {"shape": shape}),
        **desk.some(0.5, sell_price=np.subtract(price, 15 * desk.price).tolist(), **bounds),
        **desk.some(0.85, max=most),
        **desk.some(
            0.12, min_energy=total * desk.pick(-1, 0.5, 3), max_energy=total * desk.pick(-0.5, 0, 4, 8)
        ),
        **_when(desk, first),
    }


def figures(result, energy, price):
    return np.divide([result["objective"], result["unchanged"]["objective"]], energy * price)


def is_impossible(spec, error):
    return extensive_form(spec).best() == error.code
