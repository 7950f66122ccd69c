"""Compiled searches for the best gas over the arcs of gas_arcs.py, one retailer and slot at a time.

`arcs` has the axes cell, class, arc and the fields of Arcs. `offers` has a row for each gas step: its least
and most output, its cost at the least, and its price for a unit of output.
"""

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.stackelberg_retail.gas_arcs import MATCHED, TOP_SURPLUS

_START, _END, _VALUE, _SLOPE, _CURVATURE = range(5)
_LEAST, _MOST, _COST, _PRICE = range(4)
# A class takes no gas, has its demand matched by gas, or is wholly served at the top price.
_DRY, _MATCHED, _CAPTIVE = range(3)


@kernel
def _peak(low: float, high: float, slope: float, curvature: float) -> float:
    """The u in [low, high] that maximises slope·u + curvature·u²."""
    if curvature < 0:
        vertex = slope / (-2 * curvature)
        return low if vertex < low else high if vertex > high else vertex
    return high if slope + curvature * (low + high) > 0 else low


@kernel
def search_output(
    arcs: Floats, shares: Floats, offers: Floats, path: Integers, sums: Floats, chosen: Floats
) -> None:
    """With given shares, write each cell's best (output, gas step) to `chosen`.

    A depth-first walk picks a gas step and then an arc for each class, keeping the range of outputs that
    they have in common and their summed parabola, in rows of the scratch array `sums`.
    """
    classes = len(shares)
    for cell in range(len(arcs)):
        best = -np.inf
        for step in range(len(offers)):
            sums[0, _START], sums[0, _END] = offers[step, _LEAST], offers[step, _MOST]
            sums[0, _VALUE], sums[0, _SLOPE] = -offers[step, _COST], -offers[step, _PRICE]
            depth = path[0] = 0
            while depth >= 0:
                start, end, value = sums[depth, _START], sums[depth, _END], sums[depth, _VALUE]
                slope, curvature, arc = sums[depth, _SLOPE], sums[depth, _CURVATURE], path[depth]
                if depth == classes:
                    u = _peak(0.0, end - start, slope, curvature)
                    if value + (slope + curvature * u) * u > best:
                        best = value + (slope + curvature * u) * u
                        chosen[cell, 0], chosen[cell, 1] = end if u == end - start else start + u, step
                if depth == classes or arc > TOP_SURPLUS:
                    depth -= 1
                    continue
                path[depth] += 1
                share, own = shares[depth], arcs[cell, depth, arc]
                first, last = own[_START] / share, own[_END] / share
                low, high = first if first > start else start, last if last < end else end
                if last <= first or high < low:
                    continue
                u, w = low - start, (low - first) * share
                value += (slope + curvature * u) * u + own[_VALUE] + (own[_SLOPE] + own[_CURVATURE] * w) * w
                slope += 2 * curvature * u + (own[_SLOPE] + 2 * own[_CURVATURE] * w) * share
                depth += 1
                sums[depth, _START], sums[depth, _END], sums[depth, _VALUE] = low, high, value
                sums[depth, _SLOPE] = slope
                sums[depth, _CURVATURE] = curvature + own[_CURVATURE] * share * share
                path[depth] = 0


@kernel
def search_allocation(
    arcs: Floats, rates: Floats, fills: Floats, offers: Floats, state: Integers, chosen: Floats, cover: Floats
) -> None:
    """With free shares, write each cell's best (output, gas step) to `chosen`, and its split to `cover`.

    At fixed prices the split is a linear knapsack, so at the optimum gas serves at most one class in part.
    Every other class is dry, matched or captive, and each such set of states is tried. The matched classes
    share gas at one marginal value: at the values `rates`, between which all is linear, `fills` holds the
    (gas, profit) of each class in each state. What they leave is not bought, or is idle, or goes to the class
    that is served in part.
    """
    classes = len(state)
    for cell in range(len(arcs)):
        best, digit = -np.inf, 0
        while digit < classes:
            used = earned = 0.0
            for knot in range(rates.shape[1]):
                base, value, used, earned = used, earned, 0.0, 0.0
                for c in range(classes):
                    used += fills[cell, knot, c, state[c], 0]
                    earned += fills[cell, knot, c, state[c], 1]
                before = knot - 1
                if knot == 0:
                    base, value, before = used, earned, 0
                elif used == base:
                    continue
                if base > offers[-1, _MOST]:
                    break
                width, slope = used - base, rates[cell, before]
                curvature = (rates[cell, knot] - slope) / (2 * width) if knot else 0.0
                total, u, output, step, taker, rest = _place_rest(
                    arcs[cell], offers, state, base, width, slope, curvature
                )
                if value + total > best:
                    best, chosen[cell, 0], chosen[cell, 1] = value + total, output, step
                    for c in range(classes):
                        low, high = fills[cell, before, c, state[c], 0], fills[cell, knot, c, state[c], 0]
                        cover[cell, c] = rest if c == taker else low + (high - low) * u / width if u else low
            digit = 0
            while digit < classes:
                state[digit] += 1
                if state[digit] <= _CAPTIVE and fills[cell, -1, digit, state[digit], 0] > 0:
                    break
                state[digit] = _DRY
                digit += 1


@kernel
def _place_rest(
    arcs: Floats, offers: Floats, state: Integers, base: float, width: float, slope: float, curvature: float
) -> tuple[float, float, float, int, int, float]:
    """The best purchase when the served classes take base + u ≤ base + width, for slope·u + curvature·u².

    Returns the added profit, u, the output, its gas step, the class served in part (or −1) and its gas.
    """
    best = (-np.inf, 0.0, 0.0, 0, -1, 0.0)
    for step in range(len(offers)):
        least, most, price = offers[step, _LEAST], offers[step, _MOST], offers[step, _PRICE]
        low, high = least - base if least > base else 0.0, most - base if most - base < width else width
        if low <= high:
            u = _peak(low, high, slope - price, curvature)
            total = (slope + curvature * u) * u - offers[step, _COST] - price * (base + u - least)
            if total > best[0]:
                best = (total, u, base + u, step, -1, 0.0)
        for edge in range(2):
            output = offers[step, edge]
            cost, spare = offers[step, _COST] + price * (output - least), output - base
            if spare < 0:
                continue
            u = _peak(0.0, spare if spare < width else width, slope, curvature)
            if (slope + curvature * u) * u - cost > best[0]:
                best = ((slope + curvature * u) * u - cost, u, output, step, -1, 0.0)
            for c in range(len(state)):
                for arc in range(MATCHED if state[c] == _DRY else 0):
                    start, end, bend = arcs[c, arc, _START], arcs[c, arc, _END], arcs[c, arc, _CURVATURE]
                    room, rate = spare - start, arcs[c, arc, _SLOPE]
                    low, high = spare - end if spare > end else 0.0, room if room < width else width
                    if end <= start or high < low:
                        continue
                    u = _peak(low, high, slope - rate - 2 * bend * room, curvature + bend)
                    total = (slope + curvature * u) * u + (rate + bend * (room - u)) * (room - u)
                    total += arcs[c, arc, _VALUE] - cost
                    if total > best[0]:
                        best = (total, u, output, step, c, spare - u)
    return best
