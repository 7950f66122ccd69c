"""The best mean profit, where no two rows share a variable and every bound is finite.

Each row is then a market of its own. Its variables are raised in falling order of gain for as long as that
exceeds the slope of the row's charge. Where several answers are as good, it takes the one nearest to `idle`.
"""

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.common.hinges.knots import Knots
from app.solvers.common.hinges.programme import Programme

# Gains and slopes that differ by this share of the largest are equal.
_TIE = 1e-12


def best_on_average(programme: Programme, knots: Knots) -> tuple[Floats, Floats]:
    """The best x (n,), and each row's slope (R,) at which it is best."""
    gain = programme.probability @ programme.gain
    tie = _TIE * float(np.abs(programme.gain).max(initial=0.0))
    bounds = programme.low, programme.high, programme.idle
    return _clear_rows(knots, *programme.layout.entries, programme.probability, gain, *bounds, tie)


@kernel
def _clear_rows(
    knots: Knots,
    start: Integers,
    variable: Integers,
    coefficient: Floats,
    weights: Floats,
    gain: Floats,
    low: Floats,
    high: Floats,
    idle: Floats,
    tie: float,
) -> tuple[Floats, Floats]:
    x, slopes = idle.copy(), np.zeros(len(start) - 1)
    for i in range(len(x)):
        x[i] = high[i] if gain[i] > tie else low[i] if gain[i] < -tie else idle[i]
    for r in range(len(slopes)):
        first, end, base = knots.start[r], knots.start[r + 1], 0.0
        for s in range(len(weights)):
            base += weights[s] * knots.slope[r, s]
        own, size = variable[start[r] : start[r + 1]], coefficient[start[r] : start[r + 1]]
        worth, y = np.empty(len(own)), 0.0
        for j in range(len(own)):
            worth[j] = gain[own[j]] / size[j]
            y += size[j] * low[own[j]]

        # The clearing slope is that of the charge, or the gain of the variable that stops on a knot.
        k, slope, order = first, base, np.argsort(worth)
        for place in range(len(own) - 1, -1, -1):
            j = order[place]
            if worth[j] <= slope:
                break
            y += size[j] * (high[own[j]] - low[own[j]])
            while k < end and knots.level[k] < y and slope < worth[j]:
                slope += weights[knots.scenario[k]] * knots.price[k]
                k += 1
            if slope >= worth[j]:
                slope = worth[j]
                break
        slopes[r] = slope

        # The row may lie wherever the charge has that slope.
        least, most, running = -np.inf, np.inf, base
        for k in range(first, end):
            if running < slope - tie:
                least = knots.level[k]
            running += weights[knots.scenario[k]] * knots.price[k]
            if running > slope + tie:
                most = knots.level[k]
                break
        y = room_up = room_down = 0.0
        for j in range(len(own)):
            i = own[j]
            x[i] = high[i] if worth[j] > slope + tie else low[i] if worth[j] < slope - tie else idle[i]
            y += size[j] * x[i]
            if abs(worth[j] - slope) <= tie:
                room_up += size[j] * (high[i] - x[i])
                room_down += size[j] * (x[i] - low[i])
        up = min((least - y) / room_up, 1.0) if y < least and room_up > 0 else 0.0
        down = min((y - most) / room_down, 1.0) if y > most and room_down > 0 else 0.0
        for j in range(len(own)):
            i = own[j]
            if abs(worth[j] - slope) <= tie:
                x[i] = min(max(x[i] + up * (high[i] - x[i]) - down * (x[i] - low[i]), low[i]), high[i])
    return x, slopes
