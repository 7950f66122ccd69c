"""A global search for an equilibrium of one class and slot, which shares nothing with the solver."""

import numpy as np
from scipy.optimize import differential_evolution

from tests.models.stackelberg_retail.reference import Plain


class Game:
    """Prices have the shape (profiles, retailers). Gas and shares are the spec's."""

    def __init__(self, spec, index, slot):
        self.plain, self.index, item = Plain(spec, slot), index, spec["classes"][index]
        self.willingness, (self.floor, self.cap) = (
            self.plain.willingness(index),
            self.plain.price_range(index),
        )
        self.own, self.cross = (
            item["slope"] * (1 - spec["substitution"]),
            item["slope"] * spec["substitution"],
        )
        self.least = item.get("min_demand", 0)
        self.most = item.get("max_demand", self.least + abs(self.willingness - self.floor) / self.own)
        self.cover = item.get("gas_share", 0) * self.plain.output(spec.get("gas", {}).get("amount", 0))
        self.scale = self.willingness**2 / item["slope"]

    def sales(self, levels, prices):
        return np.clip((levels[..., None] - prices[:, None]) / self.own, self.least, self.most)

    def kinks(self, prices):
        far = np.full((len(prices), 1), abs(self.willingness) + self.cross * prices.shape[1] * self.most)
        edges = [prices + self.own * self.least, prices + self.own * self.most]
        return np.sort(np.hstack([-far, *edges, far]), axis=1)

    def demand(self, prices):
        """Where the level of marginal utility agrees with the purchases that it brings about."""
        levels = self.kinks(prices)
        excess = levels + self.cross * self.sales(levels, prices).sum(axis=2) - self.willingness
        slopes = np.diff(excess) / np.maximum(np.diff(levels), 1e-300)
        ways = np.clip(-excess[:, :-1] / np.maximum(slopes, 1), 0, np.diff(levels))
        return self.sales(levels[:, :1] + ways.sum(axis=1, keepdims=True), prices)[:, 0]

    def profit(self, own, price, sold):
        return self.plain.class_profit(own, self.index, price, sold, self.cover)

    def best(self, own, prices):
        """The most profit at either price bound, or on a parabola fitted to each piece of the demand."""
        found = []
        for bound in (self.floor, self.cap):
            moved = prices.copy()
            moved[:, own] = bound
            found.append(self.profit(own, bound, self.demand(moved)[:, own]))
        rivals = np.delete(prices, own, axis=1)
        levels = self.kinks(rivals)
        x = (self.willingness - levels) / self.cross - self.sales(levels, rivals).sum(axis=2)
        p = levels - self.own * x
        fall = np.maximum(np.diff(p) / np.maximum(-np.diff(x), 1e-300), self.own)
        start = p[:, :-1] + fall * x[:, :-1]
        left = np.maximum(np.maximum(x[:, 1:], self.least), (start - self.cap) / fall)
        right = np.minimum(np.minimum(x[:, :-1], self.most), (start - self.floor) / fall)
        kink = np.clip(self.cover, left, right)
        for low, high in ((left, kink), (kink, right)):
            a, b, c = (self.profit(own, start - fall * at, at) for at in (low, (low + high) / 2, high))
            peak = low + (high - low) * np.clip(0.5 + (c - a) / np.maximum(4 * (2 * b - a - c), 1e-200), 0, 1)
            earned = np.maximum(np.maximum(a, c), self.profit(own, start - fall * peak, peak))
            found.append(np.where(left < right, earned, -np.inf).max(axis=1))
        return np.max(found, axis=0)

    def gains(self, prices):
        prices = np.array(prices, dtype=float, ndmin=2)
        sold = self.demand(prices)
        retailers = range(prices.shape[1])
        return np.array(
            [self.best(j, prices) - self.profit(j, prices[:, j], sold[:, j]) for j in retailers]
        ).T

    def least_gain(self, generations=150):
        """The least sum of gains that differential evolution finds, as a share of ω²/γ."""
        found = differential_evolution(
            lambda prices: self.gains(prices.T).sum(axis=1) / self.scale,
            [(self.floor, self.cap)] * len(self.plain.chance),
            strategy="randtobest1bin",
            maxiter=generations,
            popsize=40,
            tol=1e-4,
            atol=1e-12,
            rng=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        return found.fun
