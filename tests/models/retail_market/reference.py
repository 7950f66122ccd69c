"""The simulation as the manual states it, one slot at a time, with root finders in place of closed forms."""

from itertools import cycle, pairwise

import numpy as np
from scipy.optimize import brentq


def at(values, t):
    return values[t % len(values)] if isinstance(values, list) else values


def as_curve(customer, t):
    if "baseline" not in customer:
        return customer
    used, price, elasticity = (at(customer[key], t) for key in ("baseline", "reference_price", "elasticity"))
    slope = price / abs(elasticity * used) if used > 0 else 1
    return customer | {"willingness": (price + slope * used) * (used > 0), "slope": slope}


class Buyers:
    def __init__(self, customers, t):
        customers = [as_curve(customer, t) for customer in customers]
        self.d, self.a, self.least, most = (
            np.array([at(customer.get(key, absent), t) for customer in customers], dtype=float)
            for key, absent in (("willingness", None), ("slope", None), ("min", 0), ("max", np.inf))
        )
        self.most = np.maximum(self.least, np.minimum(most, self.d / self.a))

    def demand(self, price):
        return np.clip((self.d - price) / self.a, self.least, self.most)

    def welfare(self, price, consumption):
        useful = np.minimum(consumption, self.d / self.a)
        return self.d * useful - self.a * useful**2 / 2 - price * consumption

    def plan(self, price, supply):
        if self.demand(price).sum() <= supply:
            return self.demand(price)
        level = brentq(lambda level: self.demand(price + level).sum() - supply, 0, 1e6, xtol=1e-14)
        return self.demand(price + level)


def spot_price(buyers, weights, wholesale, bill_cap):
    """Demand is `weights` times each buyer's. Each parabola's peak comes from demand at its two ends."""

    def demand(price):
        return weights @ buyers.demand(price)

    kinks = np.unique(
        np.clip([0, 1e9, *buyers.d - buyers.a * buyers.least, *buyers.d - buyers.a * buyers.most], 0, None)
    )

    def turning_points(cost):
        falls = [(low, high, (demand(low) - demand(high)) / (high - low)) for low, high in pairwise(kinks)]
        peaks = [
            np.clip((low + cost + demand(low) / fall) / 2, low, high)
            for low, high, fall in falls
            if fall > 1e-6
        ]
        return sorted([*kinks, *peaks])

    best = max([wholesale, *turning_points(wholesale)], key=lambda price: (price - wholesale) * demand(price))
    first = np.inf
    for low, high in pairwise(turning_points(0)):
        if high * demand(high) >= bill_cap:
            first = brentq(lambda price: price * demand(price) - bill_cap, low, high, xtol=1e-14)
            break
    return max(wholesale, min(best, first))


def simulate(spec, pv_available):
    """The wholesale price, the forecast, every package's price and every customer's package and plan."""
    slots, rule, customers = spec["slots"], spec["wholesale"], spec["customers"]
    offers = [
        (owner, package) for owner, each in enumerate(spec["retailers"]) for package in each["packages"]
    ]
    owners = np.array([owner for owner, _ in offers])
    count, weight, period = (
        len(spec["retailers"]),
        rule["forecast_weight"],
        spec["switching"]["every_days"] * slots,
    )
    names, turn, homes = [each.get("name") for each in spec["retailers"]], cycle(range(count)), []
    for customer in customers:
        homes.append(names.index(customer["retailer"]) if "retailer" in customer else next(turn))
    own_packages = [cycle(np.flatnonzero(owners == owner)) for owner in range(count)]
    member = np.array([next(own_packages[home]) for home in homes])
    log = {key: [] for key in ("wholesale", "forecast", "prices", "member", "plan", "welfare")}
    bargain, worth = 0, np.zeros((len(offers), len(customers)))

    def usual(t):
        earlier = log["plan"][t % slots : t - t % slots : slots]
        return np.mean(earlier, axis=0) if earlier else Buyers(customers, t).demand(at(spec["base_price"], t))

    def mean_purchase_price(owner, wholesale):
        own = [
            plan[owners[served] == owner].sum()
            for plan, served in zip(log["plan"], log["member"], strict=True)
        ]
        bought = own if any(own) else [plan.sum() for plan in log["plan"]]
        return np.average(log["wholesale"], weights=bought) if any(bought) else wholesale

    def price_of(index, t, buyers, forecast, wholesale):
        owner, package = offers[index]
        if package["type"] == "spot":
            served = member == index
            weights = served * 1.0 if served.any() else np.full(len(member), 1 / len(member))
            return spot_price(buyers, weights, wholesale, weights @ forecast * at(spec["base_price"], t))
        if package["type"] == "shared_difference":
            base = at(package["base_price"], t)
            return base - package["share"] * (base - mean_purchase_price(owner, wholesale))
        if package["type"] == "load_indexed":
            day = [usual(t - t % slots + slot).sum() for slot in range(slots)]
            return wholesale + package["margin"] * (day[t % slots] / np.mean(day) if any(day) else 1)
        return wholesale + package["margin"] if "margin" in package else at(package["price"], t)

    for t in range(spec["days"] * slots):
        if t and t % period == 0:
            gain = worth.max(axis=0) - worth[member, range(len(member))]
            keenest = sorted(np.flatnonzero(gain > 1e-9), key=lambda i: -gain[i])
            movers = keenest[: int(spec["switching"]["rate"] * len(member))]
            member = member.copy()
            member[movers], worth = worth.round(9).argmax(axis=0)[movers], 0 * worth
        buyers, capacity = Buyers(customers, t), at(spec["thermal"]["capacity"], t)
        forecast = weight * (log["plan"][-1] if t else usual(0)) + (1 - weight) * usual(t)
        quote = at(rule["intercept"], t) - rule["slope"] * forecast.sum()
        wholesale = np.clip(quote + bargain, rule.get("min_price", 0), rule.get("max_price"))
        prices = np.array([price_of(index, t, buyers, forecast, wholesale) for index in range(len(offers))])
        plan = buyers.plan(prices[member], (pv_available[t] + capacity) / (1 + spec["reserve"]))
        worth = worth + [buyers.welfare(price, buyers.demand(price)) for price in prices]
        pv_schedule = min(at(spec["pv"]["forecast"], t), forecast.sum())
        schedule = pv_schedule + min(capacity, forecast.sum() - pv_schedule)
        profit = (prices[member] - wholesale) @ plan
        bargain = (plan.sum() - schedule) / rule["volume_step"] + (quote * schedule - profit) / rule[
            "revenue_step"
        ]
        entries = wholesale, forecast.sum(), prices, member, plan, buyers.welfare(prices[member], plan)
        for series, entry in zip(log.values(), entries, strict=True):
            series.append(entry)
    return {key: np.array(series) for key, series in log.items()}
