"""Small markets for the tests."""

from app.examples import example

SPOT = {"type": "spot"}


def shipped(name, **changes):
    return example("retail-market", name) | changes


def fixed(price):
    return {"type": "fixed", "price": price}


def retailers(*offers):
    """A retailer for each package, or list of packages."""
    return [
        {"name": f"R{index}", "packages": offer if isinstance(offer, list) else [offer]}
        for index, offer in enumerate(offers)
    ]


def customer(willingness=10, slope=1, **more):
    return {"willingness": willingness, "slope": slope, **more}


def steady(price):
    """A wholesale price that no bargaining moves."""
    return {"intercept": price, "slope": 0, "min_price": price, "max_price": price}


def market(**changes):
    return {
        "days": 1,
        "slots": 1,
        "customers": [customer()],
        "pv": {"forecast": 0},
        "thermal": {"capacity": 1000},
        "wholesale": steady(2),
        "base_price": 4,
        "retailers": retailers(fixed(3)),
    } | changes


def everything():
    """Every kind of package, with rationing in the evening and switching every other day."""
    offers = [
        [fixed(4.4), {"type": "load_indexed", "margin": 1.1}],
        SPOT,
        [{"type": "shared_difference", "base_price": 5, "share": 0.4}, {"type": "fixed_margin", "margin": 1}],
        {"type": "time_of_use", "price": [3, 4, 5.5]},
    ]
    return market(
        days=7,
        slots=3,
        customers=[customer([8 + i, 12 - i / 2, 15], 1 + i / 7, min=i % 2, max=9) for i in range(9)],
        pv={"forecast": [0, 30, 5], "shortfall_penalty": 0.5, "cost": {"linear": 0.2, "fixed": 1}},
        thermal={"capacity": 55, "cost": {"quadratic": 0.01, "linear": 1}},
        wholesale={
            "intercept": 3,
            "slope": 0.01,
            "forecast_weight": 0.3,
            "volume_step": 90,
            "revenue_step": 400,
        },
        reserve=0.1,
        retailers=retailers(*offers),
        switching={"every_days": 2, "rate": 0.25},
    )
