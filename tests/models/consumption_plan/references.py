"""The plain formulations, straight from a spec: a quadratic programme, enumeration, and an integer one."""

import itertools

import clarabel
import numpy as np
from scipy import optimize, sparse


def series(value, slots, absent=np.inf):
    return np.full(slots, absent if value is None else value, dtype=float)


def curve(customer, slots):
    if "baseline" not in customer:
        return customer
    baseline, price = series(customer["baseline"], slots), series(customer["reference_price"], slots)
    elasticity, uses = np.abs(customer["elasticity"]), baseline > 0
    slope = price / elasticity / np.where(uses, baseline, 1)
    return {**customer, "willingness": uses * price * (1 + 1 / elasticity), "slope": slope}


def arrays(spec):
    slots, package = spec["slots"], spec["package"]
    if package["type"] == "shared_difference":
        base, wholesale = series(package["base_price"], slots), series(package["wholesale_price"], slots)
        price = base - package["share"] * (base - wholesale)
    else:
        price = series(package["price"], slots)
    willingness, slope, least, most = (
        np.array([series(curve(customer, slots).get(key), slots, absent) for customer in spec["customers"]])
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


def placements(spec):
    """For each appliance, its load in each slot under each of its starts."""
    for customer in spec["customers"]:
        for appliance in customer.get("appliances", []):
            spare = spec["slots"] - len(appliance["energy"])
            starts = range(appliance.get("earliest_start", 0), appliance.get("latest_start", spare) + 1)
            yield [np.pad(appliance["energy"], (start, spare - start)) for start in starts]


def beside(spec, loads):
    """Each slot's best welfare beside each row of loads, by bisection; −∞ where the load does not fit."""
    price, willingness, slope, least, most, cap = arrays(spec)
    low, high = np.zeros_like(loads), np.full_like(loads, np.abs(willingness - price).max())
    for _ in range(60):
        level = (low + high) / 2
        consumption = np.clip((willingness - price - level[:, None]) / slope, least, most)
        over = consumption.sum(axis=1) + loads > cap
        low, high = np.where(over, level, low), np.where(over, high, level)
    useful = np.minimum(consumption, willingness / slope)
    welfare = (willingness * useful - slope * useful**2 / 2 - price * consumption).sum(axis=1) - price * loads
    return np.where(loads + least.sum(axis=0) <= cap * (1 + 1e-12), welfare, -np.inf)


def by_enumeration(spec):
    """The best welfare over all schedules; None if none is feasible."""
    loads = [sum(chosen, np.zeros(spec["slots"])) for chosen in itertools.product(*placements(spec))]
    best = beside(spec, np.array(loads)).sum(axis=1).max()
    return best if best > -np.inf else None


def by_milp(spec):
    """The best welfare by HiGHS, or None. Uses of energy must be whole: loads are filled unit by unit."""
    jobs, slots = list(placements(spec)), spec["slots"]
    peak = int(sum(np.max(job) for job in jobs))
    worth = beside(spec, np.arange(peak + 1.0)[:, None] * np.ones(slots))
    if not jobs or worth[0].min() == -np.inf:
        return worth[0].sum() if worth[0].min() > -np.inf else None
    unit, slot = np.nonzero(worth[1:] > -np.inf)
    loads = np.concatenate(jobs)
    filled = sparse.coo_array((np.ones(len(slot)), (slot, np.arange(len(slot)))), shape=(slots, len(slot)))
    once = sparse.block_diag([np.ones((1, len(job))) for job in jobs])
    sums = np.r_[np.zeros(slots), np.ones(len(jobs))]
    found = optimize.milp(
        np.r_[np.zeros(len(loads)), worth[unit, slot] - worth[unit + 1, slot]],
        constraints=(sparse.bmat([[sparse.coo_array(-loads.T), filled], [once, None]]), sums, sums),
        integrality=np.arange(len(loads) + len(slot)) < len(loads),
        bounds=(0, 1),
        options={"mip_rel_gap": 1e-10},
    )
    return worth[0].sum() - found.fun if found.success else None
