"""Runs the interior-point method until a plan's true value meets a valid bound."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.language import say
from app.solvers.base import Context, SolveError, out_of_time
from app.solvers.cvar_purchase.bound import GAP_TOLERANCE, gap_scale, upper_bound
from app.solvers.cvar_purchase.boundedness import require_bounded_alone, require_no_gain_along
from app.solvers.cvar_purchase.diagnosis import require_feasible
from app.solvers.cvar_purchase.interior.newton import Pace, step
from app.solvers.cvar_purchase.interior.point import Point
from app.solvers.cvar_purchase.interior.sources import Sources
from app.solvers.cvar_purchase.market import Market, Namer, Plan, ShadowPrices
from app.solvers.cvar_purchase.packing import packed
from app.solvers.cvar_purchase.problem import Optimum
from app.solvers.cvar_purchase.settlement import Settlement, settle
from app.solvers.cvar_purchase.trimming import trimmed

_TARGET_GAP = 1e-8
# Plans are judged once the method's own gap is this share of the money scale, or of its first gap.
_FIRST_LOOK, _FIRST_LOOK_OF_START = 1e-10, 1e-13
# A path ends at this share of the money scale, or when this many steps fail to halve its gap.
_EXHAUSTED, _PATIENCE = 1e-17, 6
_MOST_STEPS = 300
# The barrier's weight at the start. Bold steps need less room between the boundaries.
_BARRIER, _BOLD_BARRIER = 0.1, 0.01
# With fewer cells than this, too few block a step for bold ones to pay.
_LEAST_BOLD_CELLS = 5000
# The search region is this many times the volume expected. When that binds, the expectation grows.
_ROOM, _GROWTH = 20, 1000
_MOST_REACH = 1e60
# Penalties are softened to this many times the price scale.
_SOFT_PENALTY = 1000
# The share of the money scale that trimming may cost, which is rounding.
_TRIM_ALLOWANCE = 1e-12


class Found(NamedTuple):
    """A plan, what it earns in a day, and what none passes. The time limit may leave it unconverged."""

    optimum: Optimum
    settlement: Settlement
    bound: float
    converged: bool


def best_plan(market: Market, name: Namer, context: Context) -> Found:
    """The best plan and what it earns. At the time limit, the best so far if it has a finite bound."""
    reach = max(market.energy_scale, require_feasible(market, name))
    require_bounded_alone(market)
    record = _Record(market)

    def follow(searched: Market, pace: Pace) -> Plan | None:
        """Follow one path. Returns its last plan if that presses on the search region."""
        barrier = _BOLD_BARRIER if pace is Pace.BOLD else _BARRIER
        point = Point(searched, Sources(searched, _ROOM * reach), reach, barrier)
        _follow_path(point, pace, record, context)
        return point.plan(snap=True) if point.presses_on_room() and searched is market else None

    def short_of(gap: float) -> bool:
        return record.gap > gap and not context.expired()

    # The first attempt nearly always suffices.
    if market.scenarios.load.size >= _LEAST_BOLD_CELLS:
        follow(market, Pace.BOLD)
    for searched, pace in ((market, Pace.PLAIN), (_softened(market), Pace.PLAIN), (market, Pace.CAUTIOUS)):
        if record.best and not short_of(_TARGET_GAP):
            break
        confined = follow(searched, pace)
        while confined and short_of(_TARGET_GAP) and reach < _MOST_REACH:
            require_no_gain_along(market, confined.volume)
            reach *= _GROWTH
            confined = follow(market, pace)
        if not short_of(GAP_TOLERANCE / 2):
            break
    record.trim()
    converged = record.gap <= GAP_TOLERANCE
    if record.best and record.shadow_prices and (converged or context.expired()):
        plan, settlement = record.best
        allowed = settlement.objective + _TARGET_GAP * gap_scale(market, settlement.objective)
        prices, bound = packed(market, record.shadow_prices, max(record.bound, allowed))
        return Found(Optimum(plan, prices), settlement, bound, converged)
    if context.expired():
        raise out_of_time(context.time_limit)
    raise SolveError(
        "not_converged",
        say(
            "No plan could be proved within {tolerance} of the best (the gap is {gap:.2g}). "
            "Look for prices, rates or volumes that are many orders of magnitude from the rest.",
            tolerance=GAP_TOLERANCE,
            gap=record.gap,
        ),
    )


def _softened(market: Market) -> Market:
    """The market with its penalties cut to a level that still forbids deviating where it can be avoided.

    A penalty of a million times the price has the same best plan then, but drowns the prices in rounding.
    """
    rules, most = market.deviation, _SOFT_PENALTY * market.price_scale
    over, under = np.minimum(rules.over_price, most), np.minimum(rules.under_price, most)
    return replace(market, deviation=replace(rules, over_price=over, under_price=under))


class _Record:
    """The best feasible plan and the lowest bound so far. They may come from different steps."""

    def __init__(self, market: Market) -> None:
        self._market, self.bound = market, math.inf
        self.best: tuple[Plan, Settlement] | None = None
        self.shadow_prices: ShadowPrices | None = None

    @property
    def gap(self) -> float:
        if self.best is None:
            return math.inf
        return (self.bound - self.best[1].objective) / gap_scale(self._market, self.best[1].objective)

    def judge(self, point: Point) -> None:
        shadow_prices = point.shadow_prices()
        bound = upper_bound(self._market, shadow_prices)
        if bound < self.bound:
            self.bound, self.shadow_prices = bound, shadow_prices
        self._consider(point.plan(snap=True), allowance=0.0)
        # Moving one source onto its bound can unbalance a slot that a limit or a steep penalty holds.
        if self.gap > _TARGET_GAP:
            self._consider(point.plan(snap=False), allowance=0.0)

    def trim(self) -> None:
        if self.best and (plan := trimmed(self._market, self.best[0])):
            self._consider(plan, allowance=_TRIM_ALLOWANCE * self._market.money_scale)

    def _consider(self, plan: Plan, allowance: float) -> None:
        settlement = settle(self._market, plan)
        to_beat = self.best[1].objective - allowance if self.best else -math.inf
        if settlement.objective > to_beat and not settlement.over_limit:
            self.best = plan, settlement


def _follow_path(point: Point, pace: Pace, record: _Record, context: Context) -> None:
    """Step until the record is good enough, or this path has no more to give."""
    gaps, scale = [point.gap], point.market.money_scale
    # A cautious path is the last attempt, so it looks early, before rounding spoils the multipliers.
    first_look = max(_FIRST_LOOK * scale, _FIRST_LOOK_OF_START * point.gap)
    first_look *= 1e5 if pace is Pace.CAUTIOUS else 1
    # A step that breaks down in floating point ends this path; nothing unchecked can come of it.
    with np.errstate(all="ignore"):
        while len(gaps) <= _MOST_STEPS and not context.expired() and step(point, pace):
            gaps.append(point.gap)
            stalled = point.gap > min(gaps[:-_PATIENCE], default=math.inf) / 2
            if stalled and pace is Pace.BOLD:
                break
            if point.gap < first_look:
                record.judge(point)
                if record.gap <= _TARGET_GAP:
                    return
                if stalled or point.gap < _EXHAUSTED * scale:
                    break
            closed = math.log(point.gap / gaps[0]) / math.log(first_look / gaps[0])
            context.progress(
                closed,
                say(
                    "Step {step}: the gap is {gap:.1e} of turnover", step=len(gaps) - 1, gap=point.gap / scale
                ),
            )
        record.judge(point)
