"""The plain formulations, straight from a spec: a quadratic programme, and enumeration of the starts."""

import itertools

import clarabel
import numpy as np
from scipy import sparse


def series(value, slots, absent=np.inf):
    return np.full(slots, absent if value is None else value, dtype=float)


def arrays(spec):
    slots, package = spec["slots"], spec["package"]
    if package["type"] == "shared_difference":
        base, wholesale = series(package["base_price"], slots), series(package["wholesale_price"], slots)
        price = base - package["share"] * (base - wholesale)
    else:
        price = series(package["price"], slots)
    willingness, slope, least, most = (
        np.array([series(customer.get(key), slots, absent) for customer in spec["customers"]])
        for key, absent in (("willingness", 0), ("slope", 0), ("min", 0), ("max", np.inf))
    )
    cap = series(spec.get("supply_limit"), slots) / (1 + spec.get("reserve", 0))
    bill_limit = series(spec.get("bill_limit"), slots)
    for slot in np.flatnonzero(price > 0):
        cap[slot] = min(cap[slot], bill_limit[slot] / price[slot])
    return price, willingness, slope, least, np.maximum(least, np.minimum(most, willingness / slope)), cap


def welfare_of(price, willingness, slope, consumption, load=0):
    useful = np.minimum(consumption, willingness / slope)
    benefit = (willingness * useful - slope * useful**2 / 2).sum(axis=-2)
    return (benefit - price * (consumption.sum(axis=-2) + load)).sum(axis=-1)


def by_clarabel(spec):
    """Welfare, consumption and multipliers, for a spec with no appliances and a cap in every slot."""
    price, willingness, slope, least, most, cap = arrays(spec)
    customers, slots = slope.shape
    each = sparse.eye(slope.size)
    rows = sparse.vstack([sparse.hstack([sparse.eye(slots)] * customers), each, -each], format="csc")
    limits = np.concatenate([cap, most.ravel(), -least.ravel()])
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_rel, settings.tol_gap_abs = False, 1e-12, 1e-12
    objective = sparse.diags(slope.ravel(), format="csc"), (price - willingness).ravel()
    found = clarabel.DefaultSolver(
        *objective, rows, limits, [clarabel.NonnegativeConeT(len(limits))], settings
    ).solve()
    consumption = np.reshape(found.x, slope.shape)
    return welfare_of(price, willingness, slope, consumption), consumption, np.array(found.z[:slots])


def every_load(spec):
    slots, placements = spec["slots"], []
    for customer in spec["customers"]:
        for appliance in customer.get("appliances", []):
            spare = slots - len(appliance["energy"])
            starts = range(appliance.get("earliest_start", 0), appliance.get("latest_start", spare) + 1)
            placements.append([np.pad(appliance["energy"], (start, spare - start)) for start in starts])
    return np.array([sum(chosen, np.zeros(slots)) for chosen in itertools.product(*placements)])


def by_enumeration(spec):
    """The best welfare over all schedules, each filled by bisection; None if none is feasible."""
    price, willingness, slope, least, most, cap = arrays(spec)
    loads = every_load(spec)
    loads = loads[(loads + least.sum(axis=0) <= cap * (1 + 1e-12)).all(axis=1)]
    if not len(loads):
        return None
    low, high = np.zeros_like(loads), np.full_like(loads, np.abs(willingness - price).max())
    for _ in range(60):
        level = (low + high) / 2
        consumption = np.clip((willingness - price - level[:, None]) / slope, least, most)
        over = consumption.sum(axis=1) + loads > cap
        low, high = np.where(over, level, low), np.where(over, high, level)
    return welfare_of(price, willingness, slope, consumption, loads).max()
