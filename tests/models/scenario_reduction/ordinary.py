"""Ordinary histories: a few kinds of day with noise, some days repeated, and every optional table."""

import numpy as np


def spec(random, energy, price):
    days, slots, kinds = random.integers([1, 1, 1], [60, 25, 6]).tolist()
    kind = random.integers(kinds, size=days)
    source = random.integers(days, size=days) if random.random() < 0.3 else np.arange(days)

    def table(level, spread):
        typical = random.normal(level, spread, (kinds, slots))
        return (typical[kind] + random.normal(0, spread / 3, (days, slots)))[source]

    def energies(level, spread):
        return (table(level, spread).clip(0) * energy).tolist()

    history = {"load": energies(100, 20)}
    for name in ("spot_price", "surplus_price"):
        if random.random() < 0.6:
            history[name] = (table(300, random.choice([0, 150, 150])) * price).tolist()
    if (draw := random.random()) < 0.3:
        history["curtailed"] = energies(5, 20)
    elif draw < 0.7:
        history["system"] = {
            "clean_output": energies(3000, 1500),
            "load": energies(5000, 800),
            "export_limit": (random.uniform(0, 500, slots) * energy).tolist(),
            "thermal": [{"capacity": 2000 * energy, "turndown": random.random()} for _ in range(2)],
        }
    if random.random() < 0.4:
        periods = np.array_split(random.permutation(slots), min(slots, 3))
        history["periods"] = [{"slots": period.tolist()} for period in periods]
    return {
        "history": history,
        "clusters": "auto" if random.random() < 0.5 else int(random.integers(days)) + 1,
    }


def figures(result, energy, price):
    loads = [value / energy for scenario in result["scenarios"] for value in scenario["load"]]
    return [result["explained_variance"], *result["merge_heights"], *loads]


def is_impossible(spec, error):
    return False
