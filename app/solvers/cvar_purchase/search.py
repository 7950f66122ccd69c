"""Runs the interior-point method until a plan's true value meets a valid bound."""

import math

import numpy as np

from app.solvers.base import Context, SolveError, out_of_time
from app.solvers.cvar_purchase.bound import GAP_TOLERANCE, relative_gap, upper_bound
from app.solvers.cvar_purchase.diagnosis import (
    require_bounded_alone,
    require_feasible,
    require_no_gain_along,
)
from app.solvers.cvar_purchase.interior.newton import step
from app.solvers.cvar_purchase.interior.point import Point
from app.solvers.cvar_purchase.interior.sources import Sources
from app.solvers.cvar_purchase.market import Market, Namer, Plan, ShadowPrices
from app.solvers.cvar_purchase.problem import Optimum
from app.solvers.cvar_purchase.settlement import Settlement, settle

_TARGET_GAP = 1e-8
# Shares of the money scale: plans are judged once the method's own gap is below the first,
# and below the second only rounding is left.
_FIRST_LOOK, _LAST_LOOK = 1e-10, 1e-17
_MOST_STEPS = 300
# The search region is this many times the volume expected. When that binds, the expectation grows.
_ROOM, _GROWTH = 20, 1000
_LARGEST_VOLUME = 1e60


def best_plan(market: Market, name: Namer, context: Context) -> tuple[Optimum, Settlement]:
    """The best plan and what it earns. At the time limit, the best so far if it has a finite bound."""
    reach = max(market.energy_scale, require_feasible(market, name))
    require_bounded_alone(market)
    record, cautious = _Record(market), False
    while reach < _LARGEST_VOLUME:
        point = Point(market, Sources(market, _ROOM * reach), reach)
        _follow_path(point, cautious, record, context)
        if record.gap <= _TARGET_GAP or context.expired():
            break
        if point.presses_on_room():
            require_no_gain_along(market, point.plan(snap=True).volume)
            reach *= _GROWTH
        elif record.gap <= GAP_TOLERANCE / 2 or cautious:
            break
        else:
            cautious = True
    converged = record.gap <= GAP_TOLERANCE
    if record.best and record.shadow_prices and (converged or context.expired()):
        plan, settlement = record.best
        return Optimum(plan, record.shadow_prices, record.bound, converged), settlement
    if context.expired():
        raise out_of_time(context.time_limit)
    raise SolveError(
        "not_converged",
        f"No plan could be proved within {GAP_TOLERANCE:g} of the best (the gap is {record.gap:.2g}). "
        "Look for prices, rates or volumes that are many orders of magnitude from the rest.",
    )


class _Record:
    """The best feasible plan and the lowest bound so far. They may come from different steps."""

    def __init__(self, market: Market) -> None:
        self._market, self.bound = market, math.inf
        self.best: tuple[Plan, Settlement] | None = None
        self.shadow_prices: ShadowPrices | None = None

    @property
    def gap(self) -> float:
        return relative_gap(self._market, self.best[1].objective, self.bound) if self.best else math.inf

    def judge(self, point: Point, snap: bool) -> None:
        plan, shadow_prices = point.plan(snap), point.shadow_prices()
        settlement = settle(self._market, plan)
        lead = settlement.objective - (self.best[1].objective if self.best else -math.inf)
        if lead > 0 and not settlement.over_limit:
            self.best = plan, settlement
        bound = upper_bound(self._market, shadow_prices)
        if bound < self.bound:
            self.bound, self.shadow_prices = bound, shadow_prices


def _follow_path(point: Point, cautious: bool, record: _Record, context: Context) -> None:
    scale, first_gap = point.market.money_scale, point.gap
    # A step that breaks down in floating point ends this path; nothing unchecked can come of it.
    with np.errstate(all="ignore"):
        for count in range(1, _MOST_STEPS + 1):
            if context.expired() or not step(point, cautious) or point.gap < _LAST_LOOK * scale:
                break
            if point.gap < _FIRST_LOOK * scale:
                record.judge(point, snap=True)
                if record.gap <= _TARGET_GAP:
                    return
            closed = math.log(point.gap / first_gap) / math.log(_FIRST_LOOK * scale / first_gap)
            context.progress(closed, f"Step {count}: the gap is {point.gap / scale:.1e} of turnover")
        record.judge(point, snap=True)
        if record.gap > _TARGET_GAP:
            record.judge(point, snap=False)
