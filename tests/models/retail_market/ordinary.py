"""Ordinary markets: every package, customers by curve or by meter, rationing, and bargaining of any speed."""

import numpy as np

from tests.models.retail_market import reference


def spec(random, energy, price):
    days, slots, size, firms = random.integers(1, [9, 7, 9, 4]).tolist()

    def series(low, high, unit):
        values = (random.uniform(low, high, random.choice([1, slots, days * slots])) * unit).tolist()
        return values if len(values) > 1 else values[0]

    def maybe(chance, **fields):
        return fields if random.random() < chance else {}

    def customer():
        curve = {"willingness": series(500, 1500, price), "slope": series(20, 80, price / energy)}
        meter = {
            "baseline": series(-2, 20, energy),
            "reference_price": series(300, 500, price),
            "elasticity": series(-0.9, -0.05, 1),
        }
        bounds = maybe(0.3, min=series(0, 4, energy)) | maybe(0.3, max=series(8, 30, energy))
        return [curve, meter][random.integers(2)] | bounds | maybe(0.2, retailer=f"R{random.integers(firms)}")

    def package():
        return [
            {"type": "spot"},
            {"type": "fixed", "price": random.uniform(300, 500) * price},
            {"type": "time_of_use", "price": series(-50, 700, price)},
            {"type": "shared_difference", "base_price": series(300, 500, price), "share": random.random()},
            {"type": "fixed_margin", "margin": random.uniform(0, 80) * price},
            {"type": "load_indexed", "margin": random.uniform(0, 80) * price},
        ][random.integers(6)]

    return {
        "days": days,
        "slots": slots,
        "first_day": f"2024-02-{random.integers(20, 30)}",
        "seed": int(random.integers(100)),
        "customers": [customer() for _ in range(size)],
        "pv": {
            "forecast": series(0, 10 * size, energy),
            "shortfall_penalty": 50 * price,
            **maybe(0.3, actual=series(0, 10 * size, energy)),
            **maybe(0.5, cost={"linear": -20 * price, "fixed": 100 * price * energy}),
        },
        "thermal": {"capacity": series(size, 25 * size, energy), "cost": {"quadratic": 0.3 * price / energy}},
        "wholesale": {
            "intercept": series(200, 400, price),
            "slope": random.uniform(-1, 1) * price / energy,
            "forecast_weight": random.random(),
            "volume_step": 10 ** random.uniform(0, 2) * energy / price,
            "revenue_step": size * 10 ** random.uniform(0.5, 3) * energy,
            **maybe(0.3, min_price=-100 * price),
            **maybe(0.3, max_price=1500 * price),
        },
        "base_price": series(350, 500, price),
        "reserve": random.uniform(0, 0.15),
        "retailers": [
            {"name": f"R{index}", "packages": [package() for _ in range(random.integers(1, 4))]}
            for index in range(firms)
        ],
        "switching": {"every_days": int(random.integers(1, 4)), "rate": random.random()},
    }


def figures(result, energy, price):
    money = [
        result["customer_bills"],
        result["customer_welfare"],
        *(each["profit"] for each in result["retailers"]),
    ]
    return np.divide(money, energy * price)


def is_impossible(spec, error):
    """By the plain simulation: the minimums pass the plants, or the wholesale price passes its ceiling."""
    steps, pv = range(spec["days"] * spec["slots"]), spec["pv"]
    draws = np.random.default_rng(spec["seed"]).uniform(0.8, 1.2, len(steps))
    sun = [
        reference.at(pv["actual"], t) if "actual" in pv else reference.at(pv["forecast"], t) * draws[t]
        for t in steps
    ]
    buyers = [reference.Buyers(spec["customers"], t) for t in steps]
    if error.code == "infeasible":
        plants = [sun[t] + reference.at(spec["thermal"]["capacity"], t) for t in steps]
        return any((1 + spec["reserve"]) * buyers[t].least.sum() > plants[t] for t in steps)
    ceiling = 100 * (max(each.d.max() for each in buyers) or np.max(spec["wholesale"]["intercept"]))
    # A cap just above the ceiling changes nothing until the ceiling is passed, and keeps the rest finite.
    capped = spec | {"wholesale": spec["wholesale"] | {"max_price": 1.01 * ceiling}}
    return error.code == "unbounded" and reference.simulate(capped, sun)["wholesale"].max() > ceiling
