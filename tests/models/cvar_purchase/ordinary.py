"""Ordinary retailers: listed scenarios or a history, with every kind of contract, menu and rule."""

import numpy as np

from app.solvers.scenario_reduction import SOLVER as REDUCTION
from tests.models.cvar_purchase.reference import extensive_form
from tests.models.cvar_purchase.specs import rescaled
from tests.support.solving import solved


def spec(random, energy, price):
    rows, slots = random.integers(1, [13, 7]).tolist()

    def maybe(chance, **fields):
        return fields if random.random() < chance else {}

    def table(low, high):
        return random.uniform(low, high, (rows, slots))

    def series(low, high):
        return table(low, high)[0].tolist() if random.random() < 0.5 else random.uniform(low, high)

    def contract():
        bounds = maybe(0.2, min=series(0, 10)) | maybe(0.7, max=series(40, 150))
        return {"price": series(280, 420)} | bounds | maybe(0.3, shape=series(0.3, 1))

    tables = {"load": table(70, 120)} | maybe(0.7, spot_price=table(-50, 800))
    tables |= maybe(0.7, curtailed=table(-30, 60).clip(0)) | maybe(0.5, surplus_price=table(-20, 350))
    offers = [
        {"share": share, "price": random.uniform(100, 300), "price_slope": -1} for share in (0.5, 0.3, 0.2)
    ]
    types = [
        {"count": random.uniform(1, 40), "cost": random.uniform(0, 200)} for _ in range(random.integers(1, 5))
    ]
    market = {
        "slots": slots,
        "days": int(random.integers(1, 32)),
        "retail_price": series(400, 600),
        "contracts": [contract() for _ in range(random.integers(4))],
        "surplus": {
            "offers": offers,
            "market_demand": series(5, 60),
            "extra_demand_only": random.random() < 0.5,
        },
        **maybe(0.6, response={"elasticity": series(1e-3, 5e-3), "max": series(0.1, 1), "types": types}),
        "deviation": {
            "reference_price": series(300, 400),
            "band": [0, 0.03, {"over": 0.1, "under": 0.02}][random.integers(3)],
            **maybe(0.8, over_rate=random.random(), under_rate=random.random()),
            **maybe(0.25, limit=series(15, 60)),
        },
        "risk": maybe(0.8, aversion=min(random.uniform(0, 1.2), 1), confidence=random.uniform(0.5, 0.99)),
    }
    tables = {name: values.tolist() for name, values in tables.items()}
    if random.random() < 0.4:
        market |= {"history": tables} | maybe(0.7, clusters=["auto", min(rows, 3)][random.integers(2)])
    else:
        tables |= maybe(0.5, probability=random.dirichlet(np.ones(rows)).tolist())
        market["scenarios"] = _days(tables)
    return rescaled(market, price, energy)


def _days(tables):
    return [dict(zip(tables, row, strict=True)) for row in zip(*tables.values(), strict=True)]


def figures(result, energy, price):
    return [result["objective"] / (energy * price)]


def is_impossible(spec, error):
    """The extensive form ends alike. The surplus's price has no say in whether a best plan exists."""
    if "clusters" in spec:
        spec["scenarios"] = solved(REDUCTION, {key: spec[key] for key in ("history", "clusters")})[
            "scenarios"
        ]
    elif "history" in spec:
        spec["scenarios"] = _days(spec["history"])
    return extensive_form(rescaled(spec, 1 / 300, 1 / 100))[0] == error.code
