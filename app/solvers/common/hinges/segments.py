"""Each row's charge as a few straight segments: exact beside the present point, and coarser further off.

A segment is the chord between two knots, so it never understates a convex charge. It is a column of the
reduced programme, whose entries are its slopes less those at the present point. Near that point few
scenarios have a knot, so the columns are sparse; and convexity fills them in order without a constraint.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.common.hinges.knots import Knots

# After the exact segment come this many of `stride` knots each. Each later one is this many times the last.
EVEN = 4


class Segments(NamedTuple):
    """The columns, compressed. Their entries are ∓1 in their own row, and −slope in a scenario's."""

    cost: Floats
    width: Floats
    start: Integers
    index: Integers
    value: Floats


def segments_of(
    knots: Knots, following: Integers, stride: Integers, weights: Floats, line: Integers, price_unit: float
) -> Segments:
    """`line` (S,) is each scenario's row in the programme, or −1. `weights` (S,) price the cost."""
    longest = int(np.diff(knots.start).max(initial=1))
    a_side = 3 + EVEN + int(np.log(max(longest, 1)) / np.log(EVEN))
    room = min(2 * a_side * len(following), len(knots.level))
    return Segments(
        *_cut(knots, following, stride, weights, line, np.flatnonzero(line >= 0), price_unit, room)
    )


@kernel
def _cut(
    knots: Knots,
    following: Integers,
    stride: Integers,
    weights: Floats,
    line: Integers,
    watched: Integers,
    price_unit: float,
    room: int,
) -> tuple[Floats, Floats, Integers, Integers, Floats]:
    cost, width, start = np.empty(room), np.empty(room), np.zeros(room + 1, np.int64)
    index, value = np.empty(room * (len(watched) + 1), np.int64), np.empty(room * (len(watched) + 1))
    crossed, chord = np.empty(len(line)), np.empty(len(line))
    level, column, entry = knots.level, 0, 0
    for r in range(len(following)):
        for way in (1, -1):
            k = following[r] if way > 0 else following[r] - 1
            last = knots.start[r + 1] - 1 if way > 0 else knots.start[r]
            for s in range(len(line)):
                crossed[s] = 0.0
            count, span = 0, 1
            while way * (last - k) >= 0:
                end = k + way * min(span, way * (last - k))
                while end != last and level[end] == level[k]:
                    end += way
                # Beyond the last knot the charge is straight for ever.
                is_last = level[end] == level[k]
                for s in range(len(line)):
                    chord[s] = crossed[s]
                for j in range(k, last + way if is_last else end, way):
                    share = 1.0 if is_last else (level[end] - level[j]) / (level[end] - level[k])
                    chord[knots.scenario[j]] += share * knots.price[j] / price_unit
                    crossed[knots.scenario[j]] += knots.price[j] / price_unit
                cost[column] = 0.0
                for s in range(len(line)):
                    cost[column] += weights[s] * chord[s]
                width[column] = np.inf if is_last else abs(level[end] - level[k])
                index[entry], value[entry] = r, -way
                entry += 1
                for s in watched:
                    if chord[s] > 0:
                        index[entry], value[entry] = line[s], -chord[s]
                        entry += 1
                column += 1
                start[column] = entry
                count += 1
                span = stride[r] if count <= EVEN else span * EVEN
                k = last + way if is_last else end
    return cost[:column], width[:column], start[: column + 1], index[:entry], value[:entry]
