"""A spec as arrays, the scenarios that follow from its tables, and an answer to it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.arrays import Floats
from app.solvers.common.auctions import uniform_prices
from app.solvers.common.history import Tables
from app.solvers.cvar_purchase.market import Indices, Market, Namer, Plan, Scenarios, ShadowPrices

_OFFERS_CLEARED_AT_ONCE = 200_000


@dataclass(frozen=True)
class Pricing:
    """Where the prices come from that a scenario leaves out."""

    reference_price: Floats
    market_demand: Floats
    # Shape (offers,).
    share: Floats
    price: Floats
    price_slope: Floats

    def scenarios(self, probability: Floats, tables: Tables) -> Scenarios:
        """Complete tables in which a missing price is NaN, or whose key is absent."""
        load = tables["load"]
        missing = np.full_like(load, np.nan)
        curtailed = tables.get("curtailed", np.zeros_like(load))
        spot = tables.get("spot_price", missing)
        surplus = self._cleared(curtailed, tables.get("surplus_price", missing))
        # A cell with no price has nothing to sell. Its slot's mean leaves the mean scenario as it is.
        priced = ~np.isnan(surplus)
        chance = probability @ priced
        mean = probability @ np.where(priced, surplus, 0.0) / np.where(chance > 0, chance, 1.0)
        spot = np.where(np.isnan(spot), self.reference_price, spot)
        return Scenarios(probability, load, curtailed, spot, np.where(priced, surplus, mean))

    def _cleared(self, curtailed: Floats, given: Floats) -> Floats:
        prices = given.copy()
        cells = np.flatnonzero(np.isnan(given) & (curtailed > 0))
        batch = 1 + _OFFERS_CLEARED_AT_ONCE // max(len(self.share), 1)
        for start in range(0, len(cells), batch):
            at = np.unravel_index(cells[start : start + batch], given.shape)
            energy = curtailed[at][:, None]
            asked = self.price + self.price_slope * energy
            prices[at] = uniform_prices(asked, self.share * energy, self.market_demand[at[1]])
        return prices


@dataclass(frozen=True)
class Problem:
    days: float
    # Faces the spec's scenarios, or every day of its history.
    market: Market
    tables: Tables
    pricing: Pricing
    # Where the rows of `tables` stand in the spec.
    rows_pointer: str
    clusters: int | Literal["auto"] | None
    probability_sum: float

    def namer(self, groups: list[Indices] | None) -> Namer:
        if groups is None:
            return lambda row: f"{self.rows_pointer}/{row}"
        return lambda row: f"scenario {row} (the cluster with {self.rows_pointer}/{groups[row][0]})"

    def planned_market(self, groups: list[Indices] | None) -> Market:
        """The market that the plan is made for: with clusters, it faces each group's mean day."""
        if groups is None:
            return self.market
        sizes = np.array([len(days) for days in groups])
        order, starts = np.concatenate(groups), sizes.cumsum() - sizes
        means = {
            name: np.add.reduceat(table[order], starts) / sizes[:, None]
            for name, table in self.tables.items()
        }
        return self.market.facing(self.pricing.scenarios(sizes / sizes.sum(), means))


@dataclass(frozen=True)
class Optimum:
    """A plan, and the shadow prices that bound how much better any other could be."""

    plan: Plan
    shadow_prices: ShadowPrices
    bound: float
    # False when the time limit ended the search.
    converged: bool


@dataclass(frozen=True)
class Answer:
    """The result's figures, with money for all `days` and types from the dearest, and their evidence."""

    objective: float
    upper_bound: float
    expected_profit: float
    tail_profit: float
    cvar: float
    value_at_risk: float
    contracted: Floats
    extra: Floats
    volume: Floats
    quantity: Floats
    payment: Floats
    unit_incentive: Floats
    probability: Floats
    profit: Floats
    surplus_bought: Floats
    deviation: Floats
    penalty: Floats
    expected_clean_energy_absorbed: float
    hedge_value: float | None
    # Expected and tail profit over the original days.
    replay: tuple[float, float] | None
    groups: list[Indices] | None
    shadow_prices: ShadowPrices
    converged: bool
    # The best plan for the mean scenario, and the reason when `hedge_value` is None.
    mean_optimum: Optimum | None
    no_hedge_reason: str | None
