"""For the certificate: what a plan earns in one day, and which bounds it breaks."""

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.common.residuals import Faults, share
from app.solvers.cvar_purchase.market import Market, Plan, Response


class Books:
    """One plan's accounts, for any surplus purchases `bought` of shape (scenarios, slots)."""

    def __init__(self, market: Market, plan: Plan, payment: Floats | None = None) -> None:
        """`payment` has shape (types, slots), dearest first. By default it is the least that holds."""
        self.market, self.plan, days = market, plan, market.scenarios
        self.contracted, self.extra = plan.volume.sum(axis=0), market.response.count @ plan.quantity
        self.used = days.load + self.extra
        self._energy = max(market.energy_scale, self.used.max())
        self._available = (
            np.minimum(days.curtailed, self.extra) if market.extra_demand_only else days.curtailed
        )
        if payment is None:
            payment = payment_terms(market.response, plan.quantity).sum(axis=0)
        self._committed = np.sum(market.contracts.price * plan.volume) + np.sum(
            market.response.count @ payment
        )

    def penalty(self, bought: Floats) -> Floats:
        return np.asarray(self._penalty(self.used, self.contracted + bought, slice(None)).sum(axis=1))

    def profit(self, bought: Floats) -> Floats:
        days, deviation = self.market.scenarios, self.used - self.contracted - bought
        costs = np.vecdot(days.spot_price, deviation) + np.vecdot(days.surplus_price, bought)
        return np.asarray(
            self.used @ self.market.retail_price - self._committed - costs - self.penalty(bought)
        )

    def best_surplus(self) -> Floats:
        """The cost is piecewise linear, so try both ends of the range and both edges of the band."""
        days, rules = self.market.scenarios, self.market.deviation
        cells = np.flatnonzero(self._available > 0)
        slot = cells % len(self.contracted)
        used, contracted = self.used.take(cells), self.contracted[slot]
        least, most = np.zeros(len(cells)), self._available.take(cells)
        if rules.limit is not None:
            least, most = (np.clip(used - contracted + side * rules.limit[slot], 0, most) for side in (-1, 1))
        edges = [used / part - contracted for part in (rules.ceiling, rules.floor) if part > 0]
        options = np.array([least, *(np.minimum(np.maximum(edge, least), most) for edge in edges), most])
        cost = (days.surplus_price.take(cells) - days.spot_price.take(cells)) * options
        cost += self._penalty(used, contracted + options, slot)
        best = np.zeros(self.used.shape)
        best.put(cells, np.take_along_axis(options, cost.argmin(axis=0)[None], axis=0))
        return best

    def plan_faults(self) -> Faults:
        """How far each volume and tier is outside its bounds or off its shape, relative to the energy."""
        contracts, response, volume, quantity = (
            self.market.contracts,
            self.market.response,
            *vars(self.plan).values(),
        )
        excess, shaped = (
            np.maximum(contracts.least - volume, volume - contracts.most).clip(0),
            volume[contracts.shaped],
        )
        excess[contracts.shaped] += np.abs(shaped - shaped.max(axis=1, keepdims=True) * contracts.shape)
        beyond = np.maximum(-quantity, quantity - response.most)[np.argsort(response.place)]
        count = response.count[np.argsort(response.place), None]
        return {
            "/contracts/*/volume": share(excess, np.abs(volume).clip(self.market.energy_scale)),
            "/menu/*/quantity": share(count * beyond, self.market.energy_scale),
        }

    def surplus_excess(self, bought: Floats) -> Floats:
        return np.maximum(-bought, bought - self._available) / self._energy

    def limit_excess(self, bought: Floats) -> Floats:
        if (limit := self.market.deviation.limit) is None:
            return np.zeros(1)
        return np.asarray((np.abs(self.used - self.contracted - bought) - limit) / self._energy)

    def _penalty(self, used: Floats, held: Floats, slot: Integers | slice) -> Floats:
        rules = self.market.deviation
        above, below = np.maximum(used - rules.ceiling * held, 0), np.maximum(rules.floor * held - used, 0)
        return np.asarray(rules.over_price[slot] * above + rules.under_price[slot] * below)


def payment_terms(response: Response, quantity: Floats) -> Floats:
    """The least payment's parts, (3, types, slots): a type's two costs, and its gain from the tier before."""
    cost, rent = response.cost[:, None], np.zeros_like(quantity)
    rent[1:] = ((cost[:-1] - cost[1:]) * quantity[:-1]).cumsum(axis=0)
    return np.array([cost * quantity, quantity**2 / (2 * response.elasticity), rent])


def risk_figures(market: Market, profit: Floats) -> dict[str, float]:
    """The result's measures of profits (scenarios,), by name.

    By Rockafellar and Uryasev, the tail's mean is the highest v − E[max(0, v − profit)]/(1 − μ). That is
    concave in v with its kinks at the profits, so they are tried.
    """
    order = np.argsort(profit)
    levels, chance = profit[order], market.scenarios.probability[order]
    shortfall = np.append(0.0, np.cumsum(chance.cumsum()[:-1] * np.diff(levels)))
    expected, tail = float(chance @ levels), float(np.max(levels - shortfall / (1 - market.confidence)))
    # The value at risk is the least shortfall that covers `confidence` of the probability.
    covers = (chance[::-1].cumsum()[::-1] >= market.confidence - 1e-12) & (chance > 0)
    return {
        "objective": expected - market.aversion * (expected - tail),
        "expected_profit": expected,
        "tail_profit": tail,
        "cvar": expected - tail,
        "value_at_risk": expected - levels[covers].max(initial=levels[chance > 0].min()),
    }
