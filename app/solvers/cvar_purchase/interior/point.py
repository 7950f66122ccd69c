"""A point inside all the model's inequalities, and where the search starts.

The method minimises the plan's cost + (1 − τ)·E[loss] + τ·(η + E[max(0, loss − η)]/(1 − μ)): (1).
Only slacks and multipliers are stored: each variable is the slack of its own lower bound. Newton's
steps do not depend on units, so a start at the data's own scale is all the scaling they need.
"""

from math import sqrt

import numpy as np
from scipy.optimize import brentq

from app.arrays import Floats
from app.solvers.cvar_purchase.interior.cells import Cells
from app.solvers.cvar_purchase.interior.rows import Rows
from app.solvers.cvar_purchase.interior.sources import NEGLIGIBLE, Sources
from app.solvers.cvar_purchase.market import Market, Plan, ShadowPrices

_ALL = np.finfo(np.float64).max


class Point:
    """Starts on the central path, with every row but the limit's met.

    `bounds` holds the sources' lower bounds and then their upper ones. `tail` holds ξ ≥ loss − η for
    each scenario and then ξ ≥ 0; the former's multipliers tilt the weights. The other rows are the cells'.
    """

    def __init__(self, market: Market, sources: Sources, reach: float, barrier: float) -> None:
        """`reach` is the size of volume to expect, and `barrier` a row's share of that volume's cost."""
        self.market, self.sources = market, sources
        rules, (count, slots) = market.deviation, market.scenarios.load.shape
        # A probability of 0 would leave its scenario's multipliers no interior.
        probability = np.maximum(market.scenarios.probability, NEGLIGIBLE * (1 - market.confidence))
        self.averse = min(market.aversion, market.confidence) > NEGLIGIBLE and count > 1
        aversion = market.aversion if self.averse else 0.0
        self.base_weight = (1 - aversion) * probability
        # The tilts sum to τ, so a cap of 2τ is as good as any higher one.
        self.most_tilt = aversion * np.minimum(probability / (1 - market.confidence), 2.0)
        likely_tilt = np.minimum(self.most_tilt, aversion * np.maximum(probability, 1 / count))

        price = max(market.price_scale, float(np.mean(rules.over_price + rules.under_price)))
        mu = barrier * price * reach / count
        # Rows that face many cells get heavier barriers, which keeps the number of steps from growing.
        self.bounds = _start_sources(sources, reach, 1.5 * sqrt(count), mu)
        loss = self._start_cells(self.base_weight + likely_tilt, reach, mu)
        self.tail = Rows(np.zeros(0), 1.0, mu)
        if self.averse:
            self.tail = self._start_tail(loss, max(sqrt(count * slots) / 3, 1.0), mu)

        self.rows = [r for r in (self.bounds, self.band, self.surplus, self.limit, self.tail) if len(r.slack)]
        self.barriers = sum(rows.weight * len(rows.slack) for rows in self.rows)
        # Σ slack·dual, which is the duality gap once the point is feasible.
        self.gap = mu * self.barriers

    def _start_cells(self, weight: Floats, reach: float, mu: float) -> Floats:
        """Set the cells' rows, and return each scenario's loss."""
        market, days, limit = self.market, self.market.scenarios, self.market.deviation.limit
        contracted, extra = self.sources.totals(self.rise)
        self.cells = cells = _cells(market, extra)
        most = np.minimum(days.curtailed, extra) if market.extra_demand_only else days.curtailed
        bought = cells.buys * np.minimum(most, reach) / 2
        held, used = contracted + bought, days.load + extra

        spare = days.curtailed - bought
        surplus = (bought, spare, extra - bought if market.extra_demand_only else spare)
        self.surplus = Rows(np.stack([slack[cells.buys] for slack in surplus], axis=-1), 1.0, mu)
        over = _hinge(used - cells.ceiling * held, mu / np.outer(weight, cells.over_price))
        under = _hinge(cells.floor * held - used, mu / np.outer(weight, cells.under_price))
        self.band = Rows(np.stack([*over, *under], axis=-1), 1.0, mu)

        leeway = np.zeros(0)
        if limit is not None:
            leeway = np.ravel(limit[:, None] + np.stack([held - used, used - held], axis=-1))
        self.limit = Rows(np.maximum(leeway, 0) + reach, 1.0, mu)
        # How far each of the limit's slacks overstates the truth. It shrinks with the gap.
        self.overdraft = reach - np.minimum(leeway, 0)

        settled = np.vecdot(days.spot_price, used - held) + np.vecdot(days.surplus_price, bought)
        penalty = over[1] @ cells.over_price + under[1] @ cells.under_price
        return np.asarray(settled + penalty - days.load @ market.retail_price)

    def _start_tail(self, loss: Floats, weight: float, mu: float) -> Rows:
        """Place η where the centred tilts sum to τ."""
        barrier, aversion = weight * mu, self.market.aversion
        blur = barrier / self.most_tilt

        def surplus_tilt(edge: float) -> float:
            return float(np.sum(barrier / _hinge(loss - edge, blur)[0]) - aversion)

        margin = 2 * barrier * len(loss) / min(aversion, self.most_tilt.sum() - aversion)
        margin += np.abs(loss).max()
        edge = brentq(surplus_tilt, loss.min() - margin, loss.max() + margin, xtol=1e-3 * barrier, disp=False)
        return Rows(np.array(_hinge(loss - edge, blur)), weight, mu)

    @property
    def rise(self) -> Floats:
        """How far each source stands above its least."""
        return self.bounds.slack[: len(self.sources.outlet)]

    @property
    def weight(self) -> Floats:
        """W = (1 − τ)·p + tilt, for each scenario."""
        return self.base_weight + self.tail.dual[: len(self.base_weight)] if self.averse else self.base_weight

    def presses_on_room(self) -> bool:
        """Whether a source might rise further if the search region were wider."""
        return bool((self.sources.confined & (self.rise > self.sources.width / 2)).any())

    def plan(self, snap: bool) -> Plan:
        """With `snap`, a source that has all but reached a bound is put on it."""
        sources, market = self.sources, self.market
        level = sources.least + self.rise
        if snap:
            near = np.minimum(self.bounds.dual / market.price_scale, 1e-5) * market.energy_scale
            at_least, at_most = (self.bounds.slack < near).reshape(2, -1)
            lower_half = self.rise <= sources.width / 2
            level = np.where(at_most & ~lower_half & ~sources.confined, sources.most, level)
            level = np.where(at_least & lower_half, sources.least, level)
        return sources.plan(level)

    def shadow_prices(self) -> ShadowPrices:
        """The multipliers of the first and third band rows, the limit's, and the third surplus row."""
        buys = self.cells.buys
        over, under = (self.band.dual[row::4].reshape(buys.shape).copy() for row in (0, 2))
        limit, extra_only = np.zeros(buys.shape), np.zeros(buys.shape)
        if len(self.overdraft):
            limit = (self.limit.dual[::2] - self.limit.dual[1::2]).reshape(buys.shape)
        extra_only[buys] = self.surplus.dual[2::3]
        # Where curtailment is plentiful all of surplus's gain belongs to the extra demand. The bound caps
        # the price at that gain; any part left over would be multiplied by all that is curtailed.
        extra_only[self.market.scenarios.curtailed > 2 * self.sources.totals(self.rise)[1]] = _ALL
        return ShadowPrices(self.weight, self.sources.pools.order_prices, over, under, limit, extra_only)


def _start_sources(sources: Sources, reach: float, weight: float, mu: float) -> Rows:
    rivals = sources.gather(np.ones(len(sources.outlet)))[sources.outlet] + len(sources.shape)
    rise = np.minimum(sources.width / 2, reach / rivals)
    rise /= np.maximum(rise * np.sqrt(sources.curvature / (weight * mu)), 1.0)
    return Rows(np.array([rise, sources.width - rise]), weight, mu)


def _cells(market: Market, extra: Floats) -> Cells:
    days, rules = market.scenarios, market.deviation
    buys = days.curtailed > NEGLIGIBLE * market.energy_scale
    if market.extra_demand_only:
        buys &= extra > 0
    if rules.limit is None:
        # Surplus that is dearer than the spot price and the penalty together is never bought.
        buys &= days.surplus_price < days.spot_price + rules.ceiling * rules.over_price
    # A penalty of 0 would leave its multipliers no interior.
    least_price = NEGLIGIBLE * market.price_scale
    return Cells(
        spot_price=np.ascontiguousarray(days.spot_price),
        surplus_price=np.ascontiguousarray(days.surplus_price),
        buys=np.ascontiguousarray(buys),
        over_price=np.maximum(rules.over_price, least_price),
        under_price=np.maximum(rules.under_price, least_price),
        ceiling=float(rules.ceiling),
        floor=float(rules.floor),
        link=float(market.extra_demand_only),
    )


def _hinge(excess: Floats, blur: Floats) -> tuple[Floats, Floats]:
    """The centre of o ≥ max(0, excess): slacks o − excess and o whose reciprocals sum to 1/blur."""
    half = np.abs(excess) / (2 * blur)
    nearer = blur * (1 + 1 / (np.sqrt(1 + half * half) + half))
    return nearer + np.maximum(-excess, 0), nearer + np.maximum(excess, 0)
