"""A declaration's extensive form, from the spec as the manual defines it."""

import numpy as np

from app.solvers.desk.presets import PRESETS
from tests.models.desk.extensive import ExtensiveForm


def rules_of(spec):
    rules = spec.get("rules", "three-part")
    return PRESETS[rules].rules.in_full() if isinstance(rules, str) else rules


def load_ratio(history):
    load = np.array(history["load"], dtype=float)
    expected = np.broadcast_to(history.get("forecast", load.mean(axis=0)), load.shape)
    return np.where(expected == 0, 1, load / np.where(expected == 0, 1, expected))


def scenarios_of(spec):
    forecast = np.array(spec["forecast"], dtype=float)
    if history := spec.get("history"):
        load = forecast * load_ratio(history)
        prices = (
            np.broadcast_to(history[f"{name}_price"], load.shape) for name in ("day_ahead", "real_time")
        )
        return np.full(len(load), 1 / len(load)), load, *prices
    given = spec["scenarios"]
    tables = (
        np.array([np.broadcast_to(one.get(name, forecast), forecast.shape) for one in given], dtype=float)
        for name in ("load", "day_ahead_price", "real_time_price")
    )
    return np.array([one.get("probability", 1 / len(given)) for one in given]), *tables


def extensive_form(spec):
    forecast, limit = np.array(spec["forecast"], dtype=float), spec.get("limit", 0.2)
    probability, load, day_ahead, real_time = scenarios_of(spec)
    low = np.maximum(forecast * (1 - limit), spec.get("min", 0))
    high = np.minimum(forecast * (1 + limit), spec.get("max", np.inf))
    spread, slots = real_time - day_ahead, len(forecast)
    form = ExtensiveForm(
        probability, -spread @ forecast, spread, np.column_stack([low, high]), spec.get("risk", {})
    )
    named = {"day_ahead": day_ahead, "real_time": real_time, "fixed": 1.0}
    for charge in rules_of(spec)["charges"]:
        if charge["position"] == "declared":
            blocks = min(charge.get("blocks", 24) or slots, slots)
            sums, sign = (
                np.repeat(np.eye(blocks), slots // blocks, axis=1),
                1 if charge["side"] == "over" else -1,
            )
            weighted = sum((weight * named[name] for name, weight in charge["price"].items()), 0 * load)
            price, level = (
                np.maximum(weighted @ sums.T * blocks / slots, 0),
                charge["threshold"] * load @ sums.T,
            )
            form.constant = form.constant + (price * np.maximum(sign * (sums @ forecast - level), 0)).sum(
                axis=1
            )
            form.charge(sign * sums, sign * level, price)
    return form
