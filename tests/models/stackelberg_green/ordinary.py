"""Ordinary markets of households: both pricings, series and numbers, tight caps, and nights without sun."""

import numpy as np

from tests.models.stackelberg_green import reference


def spec(random, energy, price):
    slots, slope = int(random.choice([1, 3, 24])), price / energy

    def series(low, high, unit):
        return (random.uniform(low, high, slots if random.random() < 0.4 else None) * np.array(unit)).tolist()

    def bounds():
        return {"max": series(2, 5, energy)} | (
            {"min": series(0, 0.8, energy)} if random.random() < 0.6 else {}
        )

    customers = [
        {
            "name": f"户 {place}",
            "discomfort": series(0.1, 0.5, slope),
            "weight": series(0.15, 1, 1),
            "guilt": series(0.01, 0.12, slope),
            "neutral_demand": series(1, 3, energy),
            "renewable": bounds(),
            "conventional": bounds(),
        }
        for place in range(random.integers(1, 7))
    ]
    market = {
        "slots": slots,
        "renewable_cost": series(-0.1, 0.8, price),
        "conventional_cost": series(-0.1, 0.8, price),
        "price_cap": float(random.choice([0.5, 1, 2, 4, 4, 1000])) * price,
        "fairness": float(random.choice([0, 0.05, 0.3])),
        "customers": customers,
    }
    kind = random.random()
    if kind < 0.3:
        return market | {"pricing": "unrestricted"}
    if kind < 0.8:
        least = reference.arrays(market).r_min.sum(axis=0)
        sun = random.uniform(0, 3, slots) * (random.random(slots) < 0.7 if kind < 0.55 else 1)
        market["renewable_supply"] = (least + sun * len(customers) * energy).tolist()
    return market


def figures(result, energy, price):
    money = [result[total] / (energy * price) for total in ("objective", "cash_margin")]
    return [*money, result["renewable_share"], *np.divide(result["renewable_shadow_price"], price)]


def is_impossible(spec, error):
    is_marginal = spec.get("pricing") != "unrestricted"
    return error.code == "infeasible" and is_marginal and reference.marginal_optimum(spec) is None
