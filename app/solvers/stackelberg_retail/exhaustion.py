"""A search of one game that finds an equilibrium or shows that there is none.

Where a retailer is best off, raising its price meets K⁺ responding rivals and lowering it meets K⁻, and it
is on the peak of some stance for a K between the lesser of the two and K⁺. A rival that is indifferent
among the prices at which it sells min_demand deters most at the lowest of them, and one that is indifferent
at max_demand deters most at min_price. So if there is an equilibrium, `balance` gives one for some stances
and some K's. For each set of stances, branch and bound goes through the boxes of K's.

The argument needs each profit to be concave in the sales at a fixed price, which `is_regular` asks.
"""

from itertools import islice, product
from math import prod

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.base import Context
from app.solvers.stackelberg_retail.pricing import Curve, Seller, clip, profit
from app.solvers.stackelberg_retail.replies import (
    GAIN,
    NO_GAIN,
    REPLY,
    judge,
    sales_after_move,
    seller_at,
    turnover,
)
from app.solvers.stackelberg_retail.stances import (
    ANY_SALES,
    BOTTOM_PRICE,
    COVERED,
    TOP_PRICE,
    VOLUME,
    balance,
    wanted,
)

FOUND, NONE_EXISTS, GAVE_UP = range(3)
# The boxes that each round may open with up to four retailers: for one set of stances, and for all of them.
ROUNDS = ((32, 200_000), (2_000, 100_000), (100_000, 200_000))
_ROUNDING = 1e-13
# What holds over a box, by retailer: (q − p)/d, the price, and how far its own K moves its sales.
_LEAST, _MOST, _LOWEST, _HIGHEST, _SPREAD = range(5)


def exhaust(sellers: Floats, curve: Curve, nearest: Floats, rounds: int, context: Context) -> int:
    """Search until `nearest`, the play with the least gain so far, is an equilibrium. Says how it ended."""
    retailers = [Seller(*row) for row in sellers.tolist()]
    options, effort = [_stances(seller, curve) for seller in retailers], min(16 / len(sellers) ** 2, 1)
    undecided = list(islice(product(*options), int(effort * ROUNDS[0][1] / ROUNDS[0][0]) + 1))
    is_whole = len(undecided) == prod(map(len, options)) and all(
        is_regular(seller, curve) for seller in retailers
    )
    for each, in_all in ROUNDS[:rounds]:
        boxes, tried, undecided = (
            max(int(min(each, effort * in_all / max(len(undecided), 1))), 2),
            undecided,
            [],
        )
        for stances in tried:
            context.require_time()
            ending = _branch(sellers, curve, np.array(stances, np.int64), boxes, nearest)
            if ending == FOUND:
                return FOUND
            if ending == GAVE_UP:
                undecided.append(stances)
    return NONE_EXISTS if is_whole and not undecided else GAVE_UP


def is_regular(seller: Seller, curve: Curve) -> bool:
    """Whether gas is never worth less than nothing, and the price of what it serves counts."""
    won, lost, cost, cover = seller
    return cover == 0 or (cost + lost * curve.min_price >= 0 and won + lost > 0)


def _stances(seller: Seller, curve: Curve) -> list[int]:
    if seller.paid_if_won == 0 and seller.chance_lost * seller.cover == 0:
        return [VOLUME] if seller.unit_cost > 0 else [VOLUME, BOTTOM_PRICE, ANY_SALES]
    return [VOLUME] + [COVERED] * (not is_regular(seller, curve)) + [TOP_PRICE] * (curve.min_demand > 0)


@kernel
def keep_nearer(play: Floats, temptation: float, nearest: Floats) -> bool:
    """Copy a play that is an equilibrium, or whose largest gain is the least so far. True for the first."""
    gain = least = 0.0
    for j in range(play.shape[1]):
        gain, least = clip(play[GAIN, j], gain, np.inf), clip(nearest[GAIN, j], least, np.inf)
    for row in range(len(play) if temptation <= NO_GAIN or gain < least else 0):
        for j in range(play.shape[1]):
            nearest[row, j] = play[row, j]
    return temptation <= NO_GAIN


@kernel
def _branch(sellers: Floats, curve: Curve, stances: Integers, most_boxes: int, nearest: Floats) -> int:
    """Go through the boxes of K's, widest first. Each is narrowed, ruled out or halved."""
    count = len(sellers)
    boxes, opened, queued = np.empty((2 * most_boxes + 1, 2, count)), 0, 1
    play, spans, middle = np.empty((6, count)), np.empty((5, count)), np.empty(count)
    for j in range(count):
        boxes[0, 0, j], boxes[0, 1, j] = 0.0, count - 1.0
    while opened < queued and opened < most_boxes:
        fewest, most, opened = boxes[opened, 0], boxes[opened, 1], opened + 1
        for j in range(count):
            middle[j] = (fewest[j] + most[j]) / 2
        low = high = 0.0
        for trial in range(4):
            first, last = ((fewest, fewest), (most, most), (fewest, most), (middle, middle))[trial]
            level = balance(sellers, curve, stances, first, last, play)
            low, high = level if trial == 1 else low, level if trial == 0 else high
            if keep_nearer(play, judge(sellers, curve, play), nearest):
                return FOUND
        blur = _ROUNDING * (abs(curve.willingness) + abs(low))
        widest = _span(sellers, curve, stances, fewest, most, low - blur, high + blur, spans)
        if spans[_SPREAD, widest] * curve.own_slope <= blur or _someone_gains(sellers, curve, spans, play):
            continue
        narrowed = _narrow(curve, stances, spans, fewest, most)
        for child in range(0 if narrowed < 0 else 1 if narrowed else 2):
            for j in range(count):
                boxes[queued, 0, j], boxes[queued, 1, j] = fewest[j], most[j]
            if not narrowed:
                boxes[queued, 1 - child, widest] = middle[widest]
            queued += 1
    return NONE_EXISTS if opened == queued else GAVE_UP


@kernel
def _span(
    sellers: Floats,
    curve: Curve,
    stances: Integers,
    fewest: Floats,
    most: Floats,
    low: float,
    high: float,
    spans: Floats,
) -> int:
    """Write what holds over a box whose level is from `low` to `high`, and return the retailer to branch on.

    Sales rise with the level and with K. A price rises with the level and falls with K.
    """
    widest, rivals = 0, len(sellers) - 1
    for j in range(len(sellers)):
        seller, stance = seller_at(sellers, j), stances[j]
        spans[_LEAST, j] = wanted(seller, curve, stance, fewest[j], rivals, low)
        spans[_MOST, j] = wanted(seller, curve, stance, most[j], rivals, high)
        keen, shy = (
            wanted(seller, curve, stance, most[j], rivals, low),
            wanted(seller, curve, stance, fewest[j], rivals, high),
        )
        spans[_LOWEST, j], spans[_HIGHEST, j] = low - curve.own_slope * keen, high - curve.own_slope * shy
        spans[_SPREAD, j] = keen - spans[_LEAST, j] + spans[_MOST, j] - shy
        widest = j if spans[_SPREAD, j] > spans[_SPREAD, widest] else widest
    return widest


@kernel
def _someone_gains(sellers: Floats, curve: Curve, spans: Floats, play: Floats) -> bool:
    """Whether a retailer's best reply in `play` earns more, all over the box, than it can earn there."""
    for j in range(len(sellers)):
        seller, price, reply = seller_at(sellers, j), spans[_HIGHEST, j], play[REPLY, j]
        least = clip(spans[_LEAST, j], curve.min_demand, curve.max_demand)
        most = clip(spans[_MOST, j], curve.min_demand, curve.max_demand)
        earned, assured = -np.inf, np.inf
        for sales in (least, clip(seller.cover, least, most), most):
            earned = clip(profit(seller, price, sales), earned, np.inf)
        for end in range(_LOWEST, _HIGHEST + 1):
            assured = clip(
                profit(seller, reply, sales_after_move(curve, spans[end], j, reply)), -np.inf, assured
            )
        if assured - earned > NO_GAIN * turnover(seller, curve, price, most):
            return True
    return False


@kernel
def _narrow(curve: Curve, stances: Integers, spans: Floats, fewest: Floats, most: Floats) -> int:
    """Hold each K between the rivals that must and that may respond. 1 if the box shrank, −1 if gone."""
    floor, cap, changed = curve.min_demand, curve.max_demand, 0
    # Whether each retailer must respond to a rise of the level, must to a fall, and may to a rise.
    responds = np.empty((3, len(stances)))
    rise = fall = maybe = 0.0
    for j in range(len(stances)):
        least, greatest, is_inside = spans[_LEAST, j], spans[_MOST, j], stances[j] == ANY_SALES
        responds[0, j] = is_inside or (floor <= least and greatest < cap)
        responds[1, j] = is_inside or (floor < least and greatest <= cap)
        responds[2, j] = is_inside or (floor <= greatest and least < cap)
        rise, fall, maybe = rise + responds[0, j], fall + responds[1, j], maybe + responds[2, j]
    for j in range(len(stances)):
        low = clip(clip(rise - responds[0, j], 0.0, fall - responds[1, j]), fewest[j], np.inf)
        high = clip(maybe - responds[2, j], 0.0, most[j])
        if stances[j] != ANY_SALES and (low > fewest[j] or high < most[j]):
            if low > high:
                return -1
            fewest[j], most[j], changed = low, high, 1
    return changed
