"""Each row's charge as a few straight segments: exact beside the present point, and coarser further off.

A segment is the chord between two knots, so it never understates a convex charge. It is a column of the
reduced programme, whose entries are its slopes less those at the present point. Near that point few
scenarios have a knot, so the columns are sparse; and convexity fills them in order without a constraint.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.common.hinges.knots import Knots

# After the exact segment come this many of `stride` knots each. Each later one is this many times the last.
EVEN = 4
# The stride of a row that has a segment between every two knots.
EXACT = 0


class Watch(NamedTuple):
    """The scenarios that have a row: which they are, each row's sign, and the first row's place."""

    scenario: Integers
    sign: Floats
    first_row: int


class Segments(NamedTuple):
    """The columns, compressed. Their entries are ∓1 in their own row, and ∓slope in a scenario's."""

    cost: Floats
    width: Floats
    start: NDArray[np.int32]
    row: NDArray[np.int32]
    value: Floats


def segments_of(
    knots: Knots, following: Integers, stride: Integers, weights: Floats, watch: Watch, price_unit: float
) -> Segments:
    """`weights` (S,) price the cost, and `following` (R,) is each row's first knot right of the point."""
    a_side = 3 + EVEN + int(math.log(len(knots.level) + 1, EVEN))
    room = int(np.where(stride == EXACT, knots.start[1:] - knots.start[:-1], 2 * a_side).sum())
    return Segments(*_cut(knots, following, stride, weights, *watch, price_unit, room))


@kernel
def _cut(
    knots: Knots,
    following: Integers,
    stride: Integers,
    weights: Floats,
    watched: Integers,
    sign: Floats,
    first_row: int,
    price_unit: float,
    room: int,
) -> tuple[Floats, Floats, NDArray[np.int32], NDArray[np.int32], Floats]:
    cost, width, start = np.empty(room), np.empty(room), np.zeros(room + 1, np.int32)
    index, value = np.empty(room * (len(watched) + 1), np.int32), np.empty(room * (len(watched) + 1))
    crossed, chord = np.empty(len(weights)), np.empty(len(weights))
    level, column, entry = knots.level, 0, 0
    for r in range(len(following)):
        for way in (1, -1):
            k = following[r] if way > 0 else following[r] - 1
            last = knots.start[r + 1] - 1 if way > 0 else knots.start[r]
            for s in range(len(weights)):
                crossed[s] = 0.0
            count, span = 0, 1
            while way * (last - k) >= 0:
                end = k + way * min(span, way * (last - k))
                while end != last and level[end] == level[k]:
                    end += way
                # Beyond the last knot the charge is straight for ever.
                is_last = level[end] == level[k]
                for s in range(len(weights)):
                    chord[s] = crossed[s]
                for j in range(k, last + way if is_last else end, way):
                    share = 1.0 if is_last else (level[end] - level[j]) / (level[end] - level[k])
                    chord[knots.scenario[j]] += share * knots.price[j] / price_unit
                    crossed[knots.scenario[j]] += knots.price[j] / price_unit
                cost[column] = 0.0
                for s in range(len(weights)):
                    cost[column] += weights[s] * chord[s]
                width[column] = np.inf if is_last else abs(level[end] - level[k])
                index[entry], value[entry] = r, -way
                entry += 1
                for i in range(len(watched)):
                    if chord[watched[i]] > 0:
                        index[entry], value[entry] = first_row + i, -sign[i] * chord[watched[i]]
                        entry += 1
                column += 1
                start[column] = entry
                count += 1
                span = max(stride[r], 1) if count <= EVEN or stride[r] == EXACT else span * EVEN
                k = last + way if is_last else end
    return cost[:column], width[:column], start[: column + 1], index[:entry], value[:entry]
