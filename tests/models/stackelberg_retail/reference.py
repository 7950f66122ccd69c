"""The model as its manual states it, one number at a time, with general-purpose searches."""

import itertools
import math

import numpy as np
from scipy.optimize import lsq_linear, minimize_scalar


def step_price(steps, amount):
    return next(step["price"] for step in steps if amount <= step.get("up_to", math.inf))


def bill(table, amount):
    if table.get("billing") == "all_units":
        return step_price(table["steps"], amount) * amount
    total = lower = 0
    for step in table["steps"]:
        upper = step.get("up_to", math.inf)
        total += step["price"] * max(min(amount, upper) - lower, 0)
        lower = upper
    return total


class Plain:
    """One slot of a spec. Retailers and classes are given by their indices."""

    def __init__(self, spec, slot=0):
        self.spec, self.slot = spec, slot
        self.classes, self.gas = spec["classes"], spec.get("gas")
        bids = [retailer["bid"] for retailer in spec["retailers"]]
        low, high = spec["auction"]["value_min"], spec["auction"]["value_max"]
        self.wholesale = sorted(bids)[-2]
        self.chance = [
            item.get("win_probability", min(max((item["bid"] - low) / (high - low), 0), 1) ** (len(bids) - 1))
            for item in spec["retailers"]
        ]

    def willingness(self, c):
        value = self.classes[c]["willingness"]
        return value[self.slot] if isinstance(value, list) else value

    def price_range(self, c):
        low = self.classes[c].get("min_price", 0)
        return low, self.classes[c].get("max_price", max(self.willingness(c), low))

    def output(self, amount):
        if not self.gas:
            return 0
        heat = self.gas.get("heating_value", 37.26) / (3600 * self.gas.get("density", 0.7192))
        in_units = 1000 if self.spec.get("units", {}).get("energy") == "kWh" else 1
        return amount * self.gas.get("turbine_share", 1) * self.gas["efficiency"] * heat * in_units

    def demand_alone(self, c, price):
        item = self.classes[c]
        wanted = (self.willingness(c) - price) / item["slope"]
        return np.clip(wanted, item.get("min_demand", 0), item.get("max_demand", math.inf))

    def demands(self, c, prices):
        """The class's purchases from all retailers: its utility is a bounded least-squares problem."""
        item, alike, count = self.classes[c], self.spec.get("substitution", 0), len(prices)
        low, high = item.get("min_demand", 0), item.get("max_demand", math.inf)
        if alike == 0 or low == high:
            return self.demand_alone(c, np.array(prices))
        root = np.linalg.cholesky(item["slope"] * (alike + (1 - alike) * np.eye(count)))
        target = np.linalg.solve(root, self.willingness(c) - np.array(prices))
        return lsq_linear(root.T, target, (low, high), method="bvls", tol=1e-14).x

    def class_profit(self, r, c, price, demand, cover, interruption=0):
        item, chance = self.classes[c], self.chance[r]
        tariff, revenue, owed = item["tariff"], price * demand, demand
        if tariff["type"] == "interruptible":
            honoured = tariff["honour_probability"]
            compensation = honoured * interruption * step_price(tariff["compensation"], interruption)
            revenue = revenue - compensation + (1 - honoured) * tariff.get("breach_fee", 0)
            owed = demand + honoured * interruption
        elif tariff["type"] == "reliable":
            revenue = revenue * (1 - tariff.get("compensation_factor", 1) * (1 - tariff["reliability"]))
        served = np.minimum(cover, demand)
        if_lost = served * price - (owed - served) * item.get("shortfall_compensation", 0)
        return chance * (revenue - (demand - served) * self.wholesale) + (1 - chance) * if_lost

    def overheads(self, r, amount):
        retailer = self.spec["retailers"][r]
        service = retailer.get("service_cost", 0) * retailer.get("service_level", 1) ** 2 / 2
        return service + (bill(self.gas, amount) if self.gas else 0)

    def choices(self, result, r, c):
        """The published (price, demand, gas set aside, interruption)."""
        retailer, slot = result["retailers"][r], self.slot
        item = retailer["classes"][c]
        cover = item["gas_share"][slot] * self.output(retailer["gas_amount"][slot])
        interruption = item["interruption"][slot] if item["interruption"] else 0
        return item["price"][slot], item["demand"][slot], cover, interruption

    def profit(self, result, r):
        earned = sum(self.class_profit(r, c, *self.choices(result, r, c)) for c in range(len(self.classes)))
        return earned - self.overheads(r, result["retailers"][r]["gas_amount"][self.slot])

    def price_gain(self, result, r, c, points=25):
        """The most that a grid, refined by a bounded search, finds the retailer gains by another price."""
        prices = [retailer["classes"][c]["price"][self.slot] for retailer in result["retailers"]]
        price, demand, cover, _ = self.choices(result, r, c)

        def loss(tried):
            sold = self.demands(c, [*prices[:r], tried, *prices[r + 1 :]])[r]
            return -self.class_profit(r, c, tried, sold, cover)

        grid = np.linspace(*self.price_range(c), points)
        losses = [loss(tried) for tried in grid]
        best = int(np.argmin(losses))
        around = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
        refined = minimize_scalar(loss, bounds=around, method="bounded").fun
        return -min(losses[best], refined) - self.class_profit(r, c, price, demand, cover)

    def best_on_gas_grid(self, result, r, points=13):
        """The most profit on a grid of gas amounts, shares and prices."""
        edges = [step["up_to"] for step in self.gas["steps"] if "up_to" in step]
        most = self.gas["steps"][-1].get("up_to", 3 * max(edges, default=100))
        amounts = (
            [self.gas["amount"]] if "amount" in self.gas else [*np.linspace(0, most, 3 * points), *edges]
        )
        splits = np.array([[item.get("gas_share") for item in self.classes]])
        if splits[0, 0] is None:
            parts = np.array(list(itertools.product(range(points), repeat=len(self.classes))))
            splits = parts[parts.sum(axis=1) < points] / (points - 1)
        totals = -np.array([self.overheads(r, amount) for amount in amounts])[:, None]
        for c, item in enumerate(self.classes):
            price, demand, _, interruption = self.choices(result, r, c)
            if item["tariff"]["type"] != "stepped":
                price = np.linspace(*self.price_range(c), 201)
                demand = self.demand_alone(c, price)
            shares, position = np.unique(splits[:, c], return_inverse=True)
            cover = self.output(np.array(amounts))[:, None, None] * shares[:, None]
            earned = self.class_profit(r, c, price, demand, cover, interruption).max(axis=2)
            totals = totals + earned[:, position]
        return totals.max()
