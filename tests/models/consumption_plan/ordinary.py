"""Ordinary specs: every package, both kinds of customer, both caps, appliances and all three methods."""

import numpy as np

from tests.models.consumption_plan.references import by_milp


def spec(random, energy, price):
    slots = int(random.choice([1, 6, 24, 48]))

    def series(low, high, unit, digits=2):
        return (random.uniform(low, high, slots if random.random() < 0.5 else None) * np.ones(())).round(
            digits
        ) * unit

    def appliance():
        uses = random.integers(1, 9, random.integers(1, min(slots, 3) + 1))
        job, last = {"energy": uses * float(energy)}, slots - len(uses)
        if random.random() < 0.6:
            job["earliest_start"] = int(random.integers(0, last + 1))
            job["latest_start"] = min(job["earliest_start"] + int(random.integers(0, 9)), last)
        return job

    def customer():
        if random.random() < 0.5:
            fields = {"willingness": series(600, 2500, price), "slope": series(50, 300, price / energy)}
        else:
            fields = {
                "baseline": series(-1, 12, energy, 0),
                "reference_price": series(350, 600, price),
                "elasticity": series(0.05, 0.6, random.choice([-1, 1])),
            }
        if random.random() < 0.4:
            fields["min"] = series(0, 2, energy)
        if random.random() < 0.4:
            fields["max"] = series(4, 12, energy)
        jobs = [appliance() for _ in range(random.integers(0, most_appliances + 1))]
        return {**fields, "appliances": jobs + jobs[: int(random.random() < 0.3)]}

    most_appliances = int(random.choice([0, 1, 2]))
    customers = [customer() for _ in range(random.integers(1, 6))]
    packages = [
        {"type": "fixed", "price": round(random.uniform(300, 600)) * price},
        {"type": "time_of_use", "price": random.choice([250.0, 500.0, 850.0], slots) * price},
        {
            "type": "shared_difference",
            "base_price": series(330, 420, price),
            "wholesale_price": series(-150, 900, price),
            "share": round(random.random(), 1),
        },
    ]
    size = len(customers) + 1
    drawn = {
        "slots": slots,
        "package": packages[random.integers(3)],
        "customers": customers,
        "supply_limit": series(3 * size, 10 * size, energy) if random.random() < 0.85 else None,
        "reserve": float(random.choice([0, 0.12])),
        "bill_limit": series(2000 * size, 5000 * size, price * energy) if random.random() < 0.4 else None,
        "method": str(random.choice(["auto", "auto", "exact", "iga"])),
        "iga": {"population": 12, "generations": 12},
        "seed": int(random.integers(100)),
    }
    return _plain(drawn)


def _plain(node):
    if isinstance(node, dict):
        return {key: _plain(value) for key, value in node.items()}
    if isinstance(node, list):
        return list(map(_plain, node))
    return node.tolist() if isinstance(node, np.ndarray | np.generic) else node


def figures(result, energy, price):
    """The optimum. Rounding may send the IGA down another path, so of its result only the prices count."""
    if result["method"] == "iga":
        return np.divide(result["price"], price)
    assert result["optimal"]
    return [result["welfare"] / (energy * price)]


def is_impossible(spec, error):
    return error.code == "infeasible" and by_milp(spec) is None
