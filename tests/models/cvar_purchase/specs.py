"""Specs to start from, and strategies that draw them."""

import numpy as np
from hypothesis import strategies as st

from app.examples import example

PRICES = {"retail_price", "price", "spot_price", "surplus_price", "reference_price", "cost"}
VOLUMES = {"min", "max", "load", "curtailed", "limit", "market_demand"}


def changed(name="paper", **parts):
    """An example with some parts replaced. An object is merged into the example's, and None removes."""
    spec = example("cvar-purchase", name)
    for key, value in parts.items():
        spec[key] = spec.get(key, {}) | value if isinstance(value, dict) else value
    return {key: value for key, value in spec.items() if value is not None}


def simple(scenarios, contracts=({"price": 40},), risk=None, **deviation):
    """Retail at 100, and a reference price of 50."""
    return {
        "retail_price": 100,
        "contracts": list(contracts),
        "scenarios": scenarios,
        "deviation": {"reference_price": 50, **deviation},
        "risk": risk or {},
    }


def rescaled(node, price, energy, key=None):
    """The same market in other units."""
    if isinstance(node, dict):
        return {name: rescaled(value, price, energy, name) for name, value in node.items()}
    if isinstance(node, list):
        return [rescaled(item, price, energy, key) for item in node]
    factors = {"elasticity": energy / price, "price_slope": price / energy}
    factors |= dict.fromkeys(PRICES, price) | dict.fromkeys(VOLUMES, energy)
    return node * factors[key] if key in factors else node


def noisy(days, slots, seed=0):
    """The paper's retailer with capped contracts, facing random days."""
    random = np.random.default_rng(seed)
    scenarios = [
        {
            "load": random.uniform(3, 5, slots).tolist(),
            "curtailed": random.uniform(-4, 6, slots).clip(0).tolist(),
            "spot_price": random.normal(330, 150, slots).tolist(),
            "surplus_price": random.uniform(100, 350, slots).tolist(),
        }
        for _ in range(days)
    ]
    contracts = [{"price": 315, "shape": 1, "max": 2.5}, {"price": 335, "max": 6}]
    return changed(slots=slots, scenarios=scenarios, contracts=contracts, risk={"confidence": 0.8})


@st.composite
def markets(draw):
    """Small markets with numbers near 1. Coarse grids make ties, zeros and exact edges common."""
    slots, steps = draw(st.integers(1, 3)), draw(st.sampled_from([2, 2, 97]))

    def number(low, high):
        return st.integers(round(low * steps), round(high * steps)).map(lambda value: value / steps)

    def series(low, high):
        return number(low, high) | st.lists(number(low, high), min_size=slots, max_size=slots)

    def part(optional, **required):
        return st.fixed_dictionaries(required, optional=optional)

    contract = part(
        {"min": series(0, 0.5), "max": series(1, 4), "shape": series(0, 2)}, price=series(-0.5, 3)
    )
    day = part(
        {"curtailed": series(0, 3), "spot_price": series(-1, 4)},
        load=series(0, 3),
        surplus_price=series(-1, 2),
        probability=st.integers(0, 5),
    )
    types = st.lists(part({}, count=st.integers(1, 5), cost=number(-0.5, 2)), min_size=1, max_size=4)
    share, rate = st.sampled_from([0, 0.03, 0.5, 1]), st.sampled_from([0, 0.3, 1, 3])
    spec = draw(
        part(
            {"response": part({}, elasticity=series(0.5, 2), max=series(0, 1), types=types)},
            slots=st.just(slots),
            retail_price=series(0, 4),
            contracts=st.lists(contract, max_size=3),
            scenarios=st.lists(day, min_size=1, max_size=5),
            surplus=part({}, extra_demand_only=st.booleans()),
            deviation=part(
                {"limit": series(0, 3)},
                reference_price=series(0, 3),
                band=share | part({}, over=share, under=share),
                over_rate=rate,
                under_rate=rate,
            ),
            risk=part({}, aversion=number(0, 1), confidence=st.sampled_from([0.95, 0, 0.5, 0.8, 0.999])),
        )
    )
    spec["scenarios"][0]["probability"] += 1
    total = sum(day["probability"] for day in spec["scenarios"])
    for day in spec["scenarios"]:
        day["probability"] /= total
    return spec
