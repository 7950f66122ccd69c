"""A retailer's best reply to its rivals' prices, over all its allowed prices.

Arrays here have an axis of retailers and an axis of games, one game for each class and slot.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.solvers.stackelberg_retail.demand import demand_at_prices
from app.solvers.stackelberg_retail.market import Curves, Indices
from app.solvers.stackelberg_retail.pricing import Margin, best_on_line, quotient

# The stances: the peak with the most sales, the peak within the gas, and the highest allowed price.
VOLUME, COVERED, TOP_PRICE = 0, 1, 2
_CELLS_AT_ONCE = 2**14


class Games(NamedTuple):
    margin: Margin
    curves: Curves
    cover: Floats
    substitution: float

    @classmethod
    def of(cls, margin: Margin, curves: Curves, cover: Floats, substitution: float) -> "Games":
        """The games of every class and slot, in that order."""
        shape = (len(cover), *curves.willingness.shape)
        *terms, cover = (np.broadcast_to(x, shape).reshape(shape[0], -1) for x in (*margin, cover))
        flat = Curves(*(np.broadcast_to(values, shape[1:]).ravel() for values in curves))
        return cls(Margin(*terms), flat, cover, substitution)

    def take(self, games: Indices | slice) -> "Games":
        margin = self.margin.take(np.s_[:, games])
        return Games(margin, self.curves.take(games), self.cover[:, games], self.substitution)

    def batches(self) -> Iterator[slice]:
        retailers, count = self.cover.shape
        size = max(_CELLS_AT_ONCE // retailers, 1)
        return (slice(start, start + size) for start in range(0, count, size))


def best_replies(games: Games, price: Floats) -> tuple[Floats, Indices]:
    """Each retailer's greatest profit against its rivals' prices, and the stance that earns it."""
    _, curves, _, substitution = games
    profit, stance = np.empty_like(price), np.empty(price.shape, np.intp)
    for own, cover in enumerate(games.cover):
        margin = games.margin.take(own)
        intercept, slope, least, most = _residual_demand(curves, substitution, np.delete(price, own, axis=0))
        allowed = least <= most
        least, most = np.where(allowed, [least, most], 0.0)
        demand = best_on_line(margin, intercept, slope, least, most, cover)
        earned = np.where(allowed, margin.profit(intercept - slope * demand, demand, cover), -np.inf)
        chosen = np.take_along_axis(demand, earned.argmax(axis=0)[None], axis=0)[0]
        raised = price.copy()
        raised[own] = curves.max_price
        at_top = margin.profit(curves.max_price, demand_at_prices(curves, substitution, raised)[own], cover)
        profit[own] = np.maximum(at_top, earned.max(axis=0))
        stance[own] = np.where(at_top == profit[own], TOP_PRICE, np.where(chosen < cover, COVERED, VOLUME))
    return profit, stance


def _residual_demand(
    curves: Curves, substitution: float, rival_prices: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """The straight pieces p = intercept − slope·x, least ≤ x ≤ most, of the demand that rivals leave."""
    own_slope, cross_slope = curves.slope * (1 - substitution), curves.slope * substitution
    rivals, pull = len(rival_prices), substitution / (1 - substitution)
    # As the level rises, each rival starts to respond at one kink and stops at another.
    kinks = np.concatenate([rival_prices + own_slope * x for x in (curves.min_demand, curves.max_demand)])
    order = kinks.argsort(axis=0, kind="stable")
    kinks = np.minimum(np.take_along_axis(kinks, order, axis=0), curves.willingness)
    change = np.where(order < rivals, 1.0, -1.0)
    responding, offset = (np.pad(x.cumsum(axis=0), ((1, 0), (0, 0))) for x in (change, change * kinks))
    damping = 1 + pull * responding
    intercept = (curves.willingness - cross_slope * rivals * curves.min_demand + pull * offset) / damping
    slope = own_slope + cross_slope / damping
    corners = quotient((intercept[:-1] - kinks) * damping[:-1], cross_slope)
    corners = np.pad(corners, ((1, 1), (0, 0)), constant_values=((np.inf, -np.inf), (0, 0)))
    least = np.maximum(np.maximum(corners[1:], curves.min_demand), (intercept - curves.max_price) / slope)
    most = np.minimum(np.minimum(corners[:-1], curves.max_demand), (intercept - curves.min_price) / slope)
    return intercept, slope, least, most
