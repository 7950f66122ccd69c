"""The paper's distributed iteration, p ← p + step · ∂profit/∂p, with what makes it work in any units.

With r = −∂x/∂p, the gradient is a·x + b·z − r·(a·p − m), less r·(m + b·p) where gas serves the last unit.
"""

import numpy as np

from app.arrays import Flags, Floats
from app.compiled import kernel
from app.language import say
from app.solvers.base import Context
from app.solvers.stackelberg_retail.demand import purchases
from app.solvers.stackelberg_retail.pricing import Games, clip, curve_of, seller_of
from app.solvers.stackelberg_retail.problem import Iterate, Market
from app.solvers.stackelberg_retail.replies import (
    GAIN,
    NO_GAIN,
    PRICE,
    REPLY,
    SALES,
    TEMPTATION,
    judge,
    residual_slope,
    sellers_of,
)
from app.solvers.stackelberg_retail.rivalry import price_exactly

MOST_ITERATIONS = 2_000
# A settled price forgoes at most this share of its revenue, which puts it within about 0.01 % of the best.
_FORGONE = 1e-8
# A step that leaves more than this share of its gradient has made no headway.
_NO_HEADWAY = 0.98
_REACH_GROWTH = 1.2
_STEPS_BETWEEN_JUMPS = 50
_ROUNDING = 1e-14
_MOST_TRACED = 500
_MOST_TRACED_PRICES = 200_000
_INTERRUPTIBLE_MARKUP, _RELIABLE_MARKUP = 50.0, 95.0
# What each price remembers: its step; the furthest that it may move; and its last gradient and move, and
# whether that move was the whole step.
_STEP, _REACH, _GRADIENT, _MOVE, _WAS_WHOLE = range(5)


def climb(
    market: Market, games: Games, price: Floats, demand: Floats, context: Context
) -> tuple[list[Iterate], list[int]]:
    """Write the priced classes' prices and demands. Returns the trace and the classes left unsettled."""
    settings, bids = market.spec.gradient, np.array([[item.bid] for item in market.spec.retailers])
    for index, item in enumerate(market.spec.classes):
        if item.tariff.type == "reliable":
            price[:, index] = (bids + _RELIABLE_MARKUP) * item.tariff.reliability
        elif item.tariff.type == "interruptible":
            price[:, index] = bids + _INTERRUPTIBLE_MARKUP
    _start(games, price)
    memory, unsettled = np.zeros((*price.shape, 5)), np.zeros(price.shape[1:], bool)
    memory[..., _STEP], memory[..., _REACH] = settings.step, np.inf
    trace, stride = [Iterate(0, 0.0, price.mean(axis=2))], 1
    room = int(np.clip(_MOST_TRACED_PRICES // price[..., 0].size, 2, _MOST_TRACED))
    for iteration in range(1, MOST_ITERATIONS + 1):
        context.require_time()
        context.progress(iteration / MOST_ITERATIONS, say("gradient step {iteration}", iteration=iteration))
        move, is_slow = _advance(games, settings.tolerance, price, memory, unsettled)
        may_jump = iteration % _STEPS_BETWEEN_JUMPS == 0
        if is_slow or may_jump:
            move = max(move, _survey(games, may_jump, price, demand, memory, unsettled))
            if not unsettled.any():
                return [*trace, Iterate(iteration, move, price.mean(axis=2))], []
        if iteration % stride == 0:
            trace.append(Iterate(iteration, move, price.mean(axis=2)))
        if len(trace) > room:
            trace, stride = trace[::2], 2 * stride
    # Some equilibria rest on a retailer that gains nothing by its price, which no gradient leads to.
    _survey(games, False, price, demand, memory, unsettled)
    before = price.copy()
    price_exactly(market, games, price, demand, context, np.argwhere(unsettled))
    last = Iterate(MOST_ITERATIONS + 1, float(np.abs(price - before).max()), price.mean(axis=2))
    return [*trace, last], np.flatnonzero(unsettled.any(axis=1)).tolist()


@kernel
def _start(games: Games, price: Floats) -> None:
    """Move each opening price to the nearest allowed one at which demand responds."""
    prices, sales = np.empty(len(price)), np.empty(len(price))
    for index in range(price.shape[1]):
        for slot in range(0 if games.classes[index]["is_stepped"] else price.shape[2]):
            curve = curve_of(games, index, slot)
            for j in range(len(price)):
                prices[j] = clip(price[j, index, slot], curve.min_price, curve.max_price)
            level, steep = purchases(curve, prices, sales), curve.own_slope
            for j in range(len(price)):
                responsive = clip(
                    prices[j], level - steep * curve.max_demand, level - steep * curve.min_demand
                )
                price[j, index, slot] = clip(responsive, curve.min_price, curve.max_price)


@kernel
def _advance(
    games: Games, tolerance: float, price: Floats, memory: Floats, unsettled: Flags
) -> tuple[float, bool]:
    """Move all prices at once, and mark the games in which one moved by more than tolerance·γ.

    Returns the largest move, and whether no game is marked. A step is halved when its gradient changes sign,
    and the price then goes back at most half its last move, which settles it at a kink.
    """
    prices, sales, responds = np.empty(len(price)), np.empty(len(price)), np.empty(len(price))
    largest, is_slow = 0.0, True
    for index in range(price.shape[1]):
        for slot in range(0 if games.classes[index]["is_stepped"] else price.shape[2]):
            curve = curve_of(games, index, slot)
            _, steep, cross, least, most, floor, cap = curve
            for j in range(len(price)):
                prices[j] = price[j, index, slot]
            level, responding, moved = purchases(curve, prices, sales), 0.0, 0.0
            blur = _ROUNDING * (abs(curve.willingness) + abs(level))
            for j in range(len(price)):
                responds[j] = (
                    least < most and steep * least - blur <= level - prices[j] <= steep * most + blur
                )
                responding += responds[j]
            for j in range(len(price)):
                (won, lost, cost, cover), x, own = (
                    seller_of(games, j, index, slot),
                    sales[j],
                    memory[j, index, slot],
                )
                p = level if x == 0 and not responds[j] else prices[j]
                last_unit = (won + lost) * p if x < cover else won * p - cost
                # A retailer that has priced itself out comes back to where it sells, if selling pays.
                response = 1 / residual_slope(curve, responding - responds[j])
                if not responds[j] and not (x == 0 < most and last_unit > 0):
                    p, response = prices[j], 0.0
                gradient = won * x + lost * (cover if cover < x else x) - last_unit * response
                if gradient * own[_GRADIENT] < 0:
                    own[_STEP], own[_REACH] = own[_STEP] / 2, clip(own[_MOVE] / 2, blur / 4, np.inf)
                else:
                    own[_REACH] *= _REACH_GROWTH
                    if own[_WAS_WHOLE] and abs(gradient) > _NO_HEADWAY * abs(own[_GRADIENT]) > 0:
                        own[_STEP] = clip(2 * own[_STEP], 0.0, 1e300)
                whole = own[_STEP] * gradient
                after = clip(p + clip(whole, -own[_REACH], own[_REACH]), floor, cap)
                own[_GRADIENT], own[_MOVE], own[_WAS_WHOLE] = (
                    gradient,
                    abs(after - prices[j]),
                    after == p + whole,
                )
                price[j, index, slot], moved = after, clip(own[_MOVE], moved, np.inf)
            unsettled[index, slot] = moved > tolerance * (steep + cross) + 4 * blur
            largest, is_slow = clip(moved, largest, np.inf), is_slow and not unsettled[index, slot]
    return largest, is_slow


@kernel
def _survey(
    games: Games, may_jump: bool, price: Floats, demand: Floats, memory: Floats, unsettled: Flags
) -> float:
    """Write the demand, and mark the games in which a retailer could still gain. Returns the longest jump.

    On one concave peak, a gain is at most the gradient times the way to go. A price that forgoes far more is
    on a plateau or a lower peak, and jumps to its best reply; among rivals, only one at a time.
    """
    play, longest = np.empty((6, len(price))), 0.0
    for index in range(price.shape[1]):
        for slot in range(0 if games.classes[index]["is_stepped"] else price.shape[2]):
            curve, sellers, has_jumped = curve_of(games, index, slot), sellers_of(games, index, slot), False
            for j in range(len(price)):
                play[PRICE, j] = price[j, index, slot]
            purchases(curve, play[PRICE], play[SALES])
            judge(sellers, curve, play)
            for j in range(len(price)):
                (won, lost, _, cover), own = seller_of(games, j, index, slot), memory[j, index, slot]
                x, way = play[SALES, j], play[REPLY, j] - play[PRICE, j]
                demand[j, index, slot], revenue = (
                    x,
                    abs(play[PRICE, j]) * (won * x + lost * clip(cover, 0.0, x)),
                )
                if play[GAIN, j] <= _FORGONE * revenue or play[TEMPTATION, j] <= NO_GAIN:
                    continue
                unsettled[index, slot] = True
                is_stuck = play[GAIN, j] > 2 * abs(own[_GRADIENT] * way) or (
                    own[_GRADIENT] * way < 0 and abs(way) > 4 * own[_MOVE]
                )
                if may_jump and is_stuck and not has_jumped:
                    price[j, index, slot], has_jumped = play[REPLY, j], curve.cross_slope > 0
                    own[_GRADIENT], own[_REACH], longest = (
                        0.0,
                        abs(way) / 1000,
                        clip(abs(way), longest, np.inf),
                    )
    return longest
