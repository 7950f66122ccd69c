"""A plan's extensive form, from the spec as the manual defines it."""

import datetime as dt
from itertools import groupby, product

import numpy as np
from scipy import sparse

from tests.models.day_ahead_declaration.reference import load_ratio, rules_of
from tests.models.desk.extensive import ExtensiveForm
from tests.models.desk.reference import dates_of, delivering, period_of


def levels(deviation):
    step = 3**0.5 * deviation
    return [(1 - step, 1 / 6), (1, 2 / 3), (1 + step, 1 / 6)] if deviation else [(1, 1)]


def scenarios_of(spec):
    """The probabilities, and the load and the two prices, each (scenarios, days, slots)."""
    history, first = spec["history"], dt.date.fromisoformat(spec["first_day"])
    past = np.array(history["load"], dtype=float)
    prices = {
        name: np.broadcast_to(history[f"{name}_price"], past.shape) for name in ("day_ahead", "real_time")
    }
    if "expected_price" in spec:
        shift = spec["expected_price"] - prices[rules_of(spec)["contract_reference"]].mean(axis=0)
        prices = {name: price + shift for name, price in prices.items()}
    dates = dates_of({"first_day": spec["first_day"]} | history, len(past))
    starts = [row for row, date in enumerate(dates) if date.weekday() == first.weekday()] or [0]
    spread, found = {"load": 0.08, "price": 0.2} | spec.get("uncertainty", {}), []
    for start, (by_load, one), (by_price, other) in product(
        starts, levels(spread["load"]), levels(spread["price"])
    ):
        rows = [(start + day) % len(past) for day in range(spec["days"])]
        load = np.multiply(spec["forecast"], load_ratio(history)[rows]) if "forecast" in spec else past[rows]
        found.append(
            (one * other / len(starts), by_load * load, *(by_price * p[rows] for p in prices.values()))
        )
    return tuple(map(np.array, zip(*found, strict=True)))


def is_on(contract, dates):
    return np.array(
        [any(True for _ in delivering({"contracts": [contract]}, date)) for date in dates], dtype=float
    )


def grouping(keys):
    """The matrix that sums over each run of equal keys."""
    sizes = [len(list(run)) for _, run in groupby(keys)]
    return np.repeat(np.eye(len(sizes)), sizes, axis=1)


def choices(offer, slots):
    """A product's curves (slots, n), of which a multiple each is chosen, and the multiples' bounds."""
    blocks = min(offer.get("blocks") or slots, slots)
    curves = np.repeat(np.eye(blocks), slots // blocks, axis=0)
    if "shape" in offer:
        curves = np.broadcast_to(offer["shape"], slots)[:, None].astype(float)
    least, most = (
        np.broadcast_to(offer.get(name, free), slots) for name, free in (("min", 0), ("max", np.inf))
    )
    ends = [((least[c > 0] / c[c > 0]).max(), (most[c > 0] / c[c > 0]).min()) for c in curves.T]
    return curves, np.array(ends)


def extensive_form(spec):
    (probability, load, day_ahead, real_time), rules = scenarios_of(spec), rules_of(spec)
    count, days, slots = load.shape
    dates, spot = dates_of(spec, days), day_ahead if rules["contract_reference"] == "day_ahead" else real_time
    held, constant = np.zeros((days, slots)), 0
    for contract in spec.get("held", []):
        volume = is_on(contract, dates)[:, None] * np.broadcast_to(contract["volume"], held.shape)
        held, constant = held + volume, constant - (volume * contract["price"]).sum()
    margin = spec.get("retail_price", 0) + (spec.get("pass_through", 0) - 1) * spot
    constant = constant + (load * margin + held * spot).sum(axis=(1, 2))

    columns, costs, bounds, owners = [sparse.csr_array((days * slots, 1))], [[0]], [[[0, 0]]], [-1]
    for index, offer in enumerate(spec["products"]):
        curves, ends = choices(offer, slots)
        column = sparse.kron(is_on(offer, dates)[:, None], curves, format="csr")
        for price, side in (
            (offer["price"], np.maximum),
            (offer.get("sell_price", offer["price"]), np.minimum),
        ):
            kept = np.flatnonzero(side(ends, 0).any(axis=1))
            columns.append(sparse.csr_array(column[:, kept]))
            costs.append(np.broadcast_to(price, held.shape).ravel() @ columns[-1])
            bounds.append(side(ends, 0)[kept])
            owners += [index] * len(kept)
    trades = sparse.hstack(columns, format="csr")
    gain = spot.reshape(count, -1) @ trades - np.concatenate(costs)
    form = ExtensiveForm(probability, constant, gain, np.vstack(bounds), spec.get("risk", {}))
    form.at_most(-trades, np.maximum(held, 0).ravel())
    for index, offer in enumerate(spec["products"]):
        for name, sign in (("min_energy", -1), ("max_energy", 1)):
            if name in offer:
                form.at_most([sign * trades.sum(axis=0) * np.equal(owners, index)], sign * offer[name])

    months = grouping((date.year, date.month) for date in dates)
    monthly = months.T @ (months / months.sum(axis=1, keepdims=True))
    named = {
        "day_ahead": day_ahead,
        "real_time": real_time,
        "fixed": 1,
        "benchmark": np.array(spec.get("benchmark_price", 0)),
    }
    named |= {"day_ahead_month": monthly @ day_ahead, "real_time_month": monthly @ real_time}
    for charge in rules["charges"]:
        if charge["position"] == "contracted":
            width, sign = (
                slots // min(charge.get("blocks", 24) or slots, slots),
                1 if charge["side"] == "over" else -1,
            )
            periods = grouping(period_of(date, charge.get("period", "day")) for date in dates)
            sums = sparse.csr_array(sparse.kron(periods, grouping(np.arange(slots) // width), format="csr"))
            weighted = sum((weight * named[name] for name, weight in charge["price"].items()), 0 * load)
            price = np.maximum(weighted.reshape(count, -1) @ sums.T / sums.sum(axis=1), 0)
            level = (charge["threshold"] * load - held).reshape(count, -1) @ sums.T
            form.charge(sign * sums @ trades, sign * level, price)
    return form
