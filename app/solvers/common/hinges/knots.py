"""Each row's hinges as one convex function for each scenario, with its kinks in rising order.

    charge[s] = offset[s] + Σ over rows r of slope[r, s]·y[r] + Σ over s's knots k of price[k]·(y − level[k])⁺

A hinge charged below its level is the one charged above it less a line: (b − y)⁺ = (y − b)⁺ − (y − b).
A hinge that is free, or whose level the bounds keep the row from crossing, leaves no knot.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.compiled import kernel
from app.solvers.common.hinges.programme import Programme

# Levels this close, as a share of an ordinary variable, differ by rounding and are made one.
_SAME = 1e-12


class Knots(NamedTuple):
    start: Integers  # (R + 1,): row r has the knots from start[r] to before start[r + 1]
    level: Floats
    price: Floats
    scenario: Integers
    slope: Floats  # (R, S)
    offset: Floats  # (S,)


def knots_of(programme: Programme) -> Knots:
    layout = programme.layout
    lowest, highest = layout.rows @ programme.low, layout.rows @ programme.high
    hinges = np.ascontiguousarray(programme.level), np.ascontiguousarray(programme.price)
    return Knots(*_gather(*hinges, layout.row, layout.is_under, lowest, highest, _SAME * programme.unit))


@kernel
def _gather(
    levels: Floats,
    prices: Floats,
    row: Integers,
    is_under: Flags,
    lowest: Floats,
    highest: Floats,
    same: float,
) -> tuple[Integers, Floats, Floats, Integers, Floats, Floats]:
    scenarios, cells = levels.shape
    rows = len(lowest)
    start = np.zeros(rows + 1, np.int64)
    slope, offset = np.zeros((rows, scenarios)), np.zeros(scenarios)
    for s in range(scenarios):
        for c in range(cells):
            r, at, worth = row[c], levels[s, c], prices[s, c]
            start[r + 1] += worth > 0 and lowest[r] < at < highest[r]
            linear = worth * (int(at <= lowest[r]) - int(is_under[c]))
            slope[r, s] += linear
            offset[s] -= linear * at
    longest = 0
    for r in range(rows):
        longest = max(longest, start[r + 1])
        start[r + 1] += start[r]
    level, price, scenario = np.empty(start[rows]), np.empty(start[rows]), np.empty(start[rows], np.int64)
    filled = start.copy()
    for s in range(scenarios):
        for c in range(cells):
            r = row[c]
            if prices[s, c] > 0 and lowest[r] < levels[s, c] < highest[r]:
                level[filled[r]], price[filled[r]], scenario[filled[r]] = levels[s, c], prices[s, c], s
                filled[r] += 1
    spare = np.empty((longest, 3))
    for r in range(rows):
        first = start[r]
        order = np.argsort(level[first : start[r + 1]])
        for i in range(len(order)):
            k = first + order[i]
            spare[i, 0], spare[i, 1], spare[i, 2] = level[k], price[k], scenario[k]
        for i in range(len(order)):
            k = first + i
            level[k] = level[k - 1] if i and spare[i, 0] - level[k - 1] <= same else spare[i, 0]
            price[k], scenario[k] = spare[i, 1], int(spare[i, 2])
    return start, level, price, scenario, slope, offset


@kernel
def charged(knots: Knots, y: Floats) -> tuple[Floats, Floats, Integers]:
    """At y: each scenario's charge (S,), its slope to the right (R, S), and each row's next knot (R,)."""
    charge, slope, following = knots.offset.copy(), knots.slope.copy(), knots.start[:-1].copy()
    for r in range(len(y)):
        for s in range(len(charge)):
            charge[s] += slope[r, s] * y[r]
        k = following[r]
        while k < knots.start[r + 1] and knots.level[k] <= y[r]:
            charge[knots.scenario[k]] += knots.price[k] * (y[r] - knots.level[k])
            slope[r, knots.scenario[k]] += knots.price[k]
            k += 1
        following[r] = k
    return charge, slope, following


def neighbours(knots: Knots, following: Integers) -> tuple[Floats, Floats]:
    """The levels of each row's knot before `following` and of that one, or ∓∞ where there is none."""
    level = knots.level if len(knots.level) else np.zeros(1)
    return (
        np.where(following > knots.start[:-1], level[following - 1], -np.inf),
        np.where(following < knots.start[1:], level.take(following, mode="clip"), np.inf),
    )


@kernel
def best_points(knots: Knots, weights: Floats, slopes: Floats, y: Floats) -> tuple[Floats, float]:
    """For each row, the point that maximises slope × point − weighted charge; and their gain over y."""
    points, gain = y.copy(), 0.0
    for r in range(len(y)):
        first, end = knots.start[r], knots.start[r + 1]
        if first == end:
            continue
        surplus = slopes[r]
        for s in range(len(weights)):
            surplus -= weights[s] * knots.slope[r, s]
        left = surplus
        for k in range(first, end):
            points[r] = knots.level[k]
            left -= weights[knots.scenario[k]] * knots.price[k]
            if left <= 0:
                break
        gain += surplus * (points[r] - y[r])
        for k in range(first, end):
            crossed = max(points[r] - knots.level[k], 0.0) - max(y[r] - knots.level[k], 0.0)
            gain -= weights[knots.scenario[k]] * knots.price[k] * crossed
    return points, gain
