"""An axis's range and its labelled ticks."""

import math
from typing import NamedTuple

from matplotlib.ticker import MaxNLocator

from app.language import current
from app.reports.charts import Axis
from app.reports.wording import number, shortened, visible, width

# From which size on ticks count in which unit.
_SUFFIXES = {
    "en": ((1e15, 1e15, "e15"), (1e12, 1e12, " tn"), (1e9, 1e9, " bn"), (1e6, 1e6, " M"), (1e5, 1e3, " k")),
    "zh": ((1e15, 1e15, "e15"), (1e12, 1e12, "万亿"), (1e8, 1e8, "亿"), (2e4, 1e4, "万")),
}
_WIDEST_NAME = 24


class Scale(NamedTuple):
    low: float
    high: float
    ticks: list[float]
    labels: list[str]

    def fraction(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def holds(self, value: float) -> bool:
        return 0 <= self.fraction(value) <= 1

    @property
    def widest(self) -> int:
        return max(map(width, self.labels), default=0)


def scale(axis: Axis, low: float, high: float, *, margin: float, across: int | None = None) -> Scale:
    """For data from `low` to `high`, which are infinite when there are none.

    `across` is the room along an x axis, in letters. A y axis has none.
    """
    if axis.names:
        return _named(axis, across)
    reach = [end for end in (low, high, *axis.including) if math.isfinite(end)] or [0.0]
    low, high = axis.window or (min(reach), max(reach))
    size = max(-low, high)
    # Differences as small as a solver's rounding must not be blown up to fill the chart.
    if high - low <= 1e-6 * size + 1e-200:
        half = 1.0 if axis.whole or size < 1e-100 else 0.1 * size
        low, high = low - half * (low != 0), high + half
    room = margin * (high - low)
    on_zero = tuple(axis.including) == (0,)
    low, high = low - room * (low != 0 or not on_zero), high + room
    for most in (7, 5, 3, 2):
        locator = MaxNLocator(most, steps=[1, 2, 5, 10], integer=axis.whole, min_n_ticks=1)
        grid = [float(tick) for tick in locator.tick_values(low, high)]
        ticks = [tick for tick in grid if low <= tick <= high]
        step = grid[1] - grid[0] if grid[1:] else 1.0
        found = Scale(low, high, ticks, _tick_labels(ticks, step))
        if across is None or found.widest + 1.5 <= across * step / (high - low):
            break
    return found


def _named(axis: Axis, across: int | None) -> Scale:
    count = len(axis.names)
    room = _WIDEST_NAME if across is None else max(10, across // count - 1)
    shown = {name: shortened(visible(name), room) for name in set(axis.names)}
    names = [shown[name] for name in axis.names]
    if across is None:
        return Scale(count - 0.5, -0.5, list(range(count)), names)
    stride = math.ceil(count * (max(map(width, shown.values())) + 1) / across)
    stride = next((step for step in axis.strides if step >= stride), stride)
    return Scale(-0.5, count - 0.5, list(range(0, count, stride)), names[::stride])


def _tick_labels(ticks: list[float], step: float) -> list[str]:
    size = max(map(abs, ticks), default=0.0)
    if size >= 1e18 or 0 < size < 1e-5:
        return [f"{round(tick / step) * step:.7g}".replace("-", "−") for tick in ticks]
    larger = ((unit, suffix) for least, unit, suffix in _SUFFIXES[current()] if size >= least)
    unit, suffix = next(larger, (1.0, ""))
    places = max(0, -math.floor(math.log10(step / unit) + 1e-6))
    return [number(tick / unit, places) + suffix if abs(tick) > step / 2 else "0" for tick in ticks]
