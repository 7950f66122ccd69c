"""Charts as data: axes and marks. A mark with a label is in the legend, and NaN leaves a gap."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.language import say
from app.reports.wording import several

# Okabe and Ito's colours, which colour-blind readers can tell apart, with a darker yellow and a violet.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6a51a3", "#8c8420")
BLUE, ORANGE, GREEN, PINK, SKY, RED = PALETTE[:6]
INK, GREY = "#1f2933", "#8792a0"
MOST_BARS = 15
_BINS = 30


@dataclass(frozen=True)
class Mark:
    _: KW_ONLY
    label: str = ""
    colour: str = BLUE


@dataclass(frozen=True)
class Series(Mark):
    """A value for each slot, held through the slot unless `joined`. Several rows are drawn alike."""

    values: ArrayLike
    dashed: bool = False
    joined: bool = False
    faint: bool = False


@dataclass(frozen=True)
class Band(Mark):
    """The range of something in each slot, or, if `solid`, a layer of a stack."""

    low: ArrayLike
    high: ArrayLike
    solid: bool = False


@dataclass(frozen=True)
class Line(Mark):
    x: ArrayLike
    y: ArrayLike
    dashed: bool = False
    dotted: bool = False


@dataclass(frozen=True)
class Points(Mark):
    """`notes` are written beside the points, as far as there is room."""

    x: ArrayLike
    y: ArrayLike
    symbol: Literal["●", "★", "◆", "✖", "•"] = "●"
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Boxes(Mark):
    """Rectangles. `notes` are written to their right."""

    left: ArrayLike
    right: ArrayLike
    bottom: ArrayLike
    top: ArrayLike
    faint: bool = False
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Region(Mark):
    """The convex hull of some points, which may be a segment or one point."""

    x: ArrayLike
    y: ArrayLike


@dataclass(frozen=True)
class Rule(Mark):
    """A dashed line right across the chart, where one axis has the value `at`."""

    axis: Literal["x", "y"]
    at: float


@dataclass(frozen=True)
class Axis:
    """`names` label the positions 0, 1, …, downwards on a y axis.

    The axis reaches the marks and all of `including`, unless a `window` cuts them off.
    """

    label: str = ""
    names: Sequence[str] = ()
    whole: bool = False
    including: Sequence[float] = ()
    window: tuple[float, float] | None = None
    # Where not all names fit, the rising steps at which they read best, such as whole hours.
    strides: Sequence[int] = ()


@dataclass(frozen=True)
class Chart:
    """`right` is a second y axis, with its own marks."""

    title: str
    x: Axis
    y: Axis
    marks: Sequence[Mark]
    note: str = ""
    right: tuple[Axis, Sequence[Mark]] | None = None


def from_zero(label: str) -> Axis:
    return Axis(label, including=[0])


def largest(sizes: ArrayLike, most: int = len(PALETTE)) -> list[int]:
    """The places of the `most` largest, in their own order."""
    return sorted(np.argsort(-np.asarray(sizes), kind="stable")[:most].tolist())


def spaced(count: int, most: int = len(PALETTE)) -> list[int]:
    """At most `most` places, evenly from the first to the last."""
    return [round(place) for place in np.linspace(0, count - 1, min(count, most))]


def stacked(names: Sequence[str], rows: Floats, colours: Sequence[str] = PALETTE) -> list[Mark]:
    """A layer for each row of (items, slots). Where colours run out, the smallest items share one."""
    kept = largest(rows.sum(axis=1), len(colours))
    layers = [(names[item], rows[item], colour) for item, colour in zip(kept, colours, strict=False)]
    if len(kept) < len(names):
        rest = say("{count:,} more", count=len(names) - len(kept))
        layers.append((rest, np.delete(rows, kept, axis=0).sum(axis=0), GREY))
    marks: list[Mark] = []
    floor = np.zeros(rows.shape[1])
    for name, row, colour in layers:
        marks.append(Band(floor, floor := floor + row, solid=True, label=name, colour=colour))
    return marks


def distinct(names: Sequence[str], rows: Floats) -> list[tuple[int, str, str]]:
    """The row, label and colour of each line. Rows that would hide each other share the first one's line."""
    near = 2e-3 * np.ptp(rows) + 1e-9 * np.abs(rows).max()
    lines: dict[int, list[str]] = {}
    for place, name in enumerate(names):
        twin = next((first for first in lines if np.abs(rows[first] - rows[place]).max() <= near), place)
        lines.setdefault(twin, []).append(name)
    return [(first, several(alike), PALETTE[first]) for first, alike in lines.items()]


def bin_edges(values: Floats, bins: int = _BINS) -> Floats:
    """The edges of a histogram's bins, also for values that are all alike."""
    low, high = values.min(), values.max()
    if high - low <= 1e-9 * abs(high):
        margin = 0.1 * abs(high) or 1.0
        low, high = low - margin, high + margin
    return np.linspace(low, high, min(bins, _BINS) + 1, dtype=np.float64)


def cap_line(cap: Floats, load: Floats, label: str, colour: str = INK) -> Series:
    """A cap on a load, left out where it is so far above that it would flatten the chart."""
    near = cap <= 1.5 * load.max()
    label = label if near.any() else say("{label}: far above", label=label)
    return Series(np.where(near, cap, np.nan), dashed=True, label=label, colour=colour)
