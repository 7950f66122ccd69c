"""Ordinary markets with every option of the model, for tests/models/test_ordinary_specs.py."""

import re

from tests.models.stackelberg_retail.brute_force import Game


def spec(random, energy, price, rivalry=None, method=None):
    """By default, rivalry goes with `exact`: of several equilibria, `gradient` reaches one near its start."""

    def sometimes(chance, **fields):
        return fields if random.random() < chance else {}

    def steps(edges, prices, is_open):
        rows = [
            {"up_to": edge * energy, "price": asked * price}
            for edge, asked in zip(edges, prices, strict=True)
        ]
        return [*rows[:-1], {"price": rows[-1]["price"]}] if is_open else rows

    def billing():
        return str(random.choice(["block", "all_units"]))

    def tariff(size):
        kind, edges = random.random(), [0.2 * size, 0.4 * size, 0.7 * size]
        if kind < 0.45:
            refund = sometimes(0.3, compensation_factor=random.uniform(0, 3))
            return {"type": "reliable", "reliability": min(random.uniform(0.9, 1.05), 1), **refund}
        if kind < 0.8:
            least, most = sorted((random.uniform(0, 0.3, 2) * size * energy).tolist())
            return {
                "type": "interruptible",
                "honour_probability": random.random(),
                "interruption": most if random.random() < 0.5 else {"min": least, "max": most},
                "compensation": steps(edges, random.uniform(20, 120, 3).tolist(), False),
                "breach_fee": random.uniform(0, 200) * energy * price,
            }
        table = steps(edges, sorted(random.uniform(200, 800, 3).tolist()), random.random() < 0.7)
        return {"type": "stepped", "steps": table, "billing": billing()}

    def customer_class():
        worth, slope = random.uniform(300, 1200), 10 ** random.uniform(-2, 3)
        size = worth / slope
        return {
            "willingness": (worth * random.uniform(0.8, 1.2, slots) * price).tolist(),
            "slope": slope * price / energy,
            "tariff": tariff(size),
            **sometimes(0.5, shortfall_compensation=random.uniform(0, 80) * price),
            **sometimes(0.3, min_demand=random.uniform(0, 0.08) * size * energy),
            **sometimes(0.4, max_demand=random.uniform(0.1, 0.6) * size * energy),
            **sometimes(0.2, min_price=random.uniform(-50, 200) * price),
            **sometimes(0.2, max_price=random.uniform(0.7, 1.3) * worth * price),
        }, size

    slots, is_rival, is_iterated = int(random.integers(1, 4)), random.random() < 0.4, random.random() < 0.5
    is_rival = is_rival if rivalry is None else rivalry
    classes, sizes = zip(*(customer_class() for _ in range(random.integers(1, 4))), strict=True)
    market = {
        "auction": {"value_min": 100 * price, "value_max": 200 * price},
        "retailers": [
            {
                "bid": 10 * int(random.integers(10, 21)) * price,
                **sometimes(
                    0.3, service_level=random.uniform(1, 9), service_cost=random.random() * energy * price
                ),
                **sometimes(0.2, win_probability=random.random()),
            }
            for _ in range(random.integers(2, 6))
        ],
        "classes": list(classes),
        "substitution": random.uniform(0.05, 0.9) * is_rival,
        "method": method or ("gradient" if is_iterated and not is_rival else "exact"),
    }
    if random.random() < 0.5:
        # A kg yields about 0.008 MWh.
        kilograms, amount, shares = 20 * min(sizes), random.random(), random.dirichlet([1] * len(sizes))
        table = steps([0.4 * kilograms, kilograms], random.uniform(0.8, 3, 2).tolist(), random.random() < 0.5)
        market["gas"] = {"efficiency": random.uniform(0.4, 0.7), "steps": table, "billing": billing()}
        market["gas"] |= sometimes(1 if is_rival else 0.5, amount=amount * kilograms * energy)
        if random.random() < 0.5 or is_rival:
            market["classes"] = [
                item | {"gas_share": share} for item, share in zip(classes, shares.tolist(), strict=True)
            ]
    return market


def figures(result, energy, price):
    return [retailer["profit"] / (energy * price) for retailer in result["retailers"]]


def game_named_in(spec, error):
    return Game(spec, *map(int, re.search(r"/classes/(\d+)\)? in slot (\d+)", error.detail).groups()))


def is_impossible(spec, error):
    return error.code == "not_converged" and game_named_in(spec, error).least_gain() > 1e-9
