"""Keeps a chart small however much it shows."""

import math

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats

# A year in slots of any length then comes out as one point a day.
_MOST_POINTS = 366


def floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=np.float64)


class Bins:
    """Runs of slots that are each drawn as one. Values have slots on their last axis."""

    def __init__(self, slots: int) -> None:
        self.size = math.ceil(slots / _MOST_POINTS)
        self._starts = np.arange(0, slots, self.size)
        self.edges = np.append(self._starts, slots) - 0.5
        self.centres = (self.edges[:-1] + self.edges[1:]) / 2

    def mean(self, values: Floats) -> Floats:
        known = ~np.isnan(values)
        counts = np.add.reduceat(known, self._starts, axis=-1, dtype=np.float64)
        sums = np.add.reduceat(np.where(known, values, 0.0), self._starts, axis=-1)
        return floats(sums / np.where(counts > 0, counts, np.nan))

    def least(self, values: Floats) -> Floats:
        return np.fmin.reduceat(values, self._starts, axis=-1)

    def most(self, values: Floats) -> Floats:
        return np.fmax.reduceat(values, self._starts, axis=-1)


def thinned_line(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Without the points that lie within a fraction of a pixel of the one before."""
    if len(x) <= _MOST_POINTS:
        return x, y
    moved = np.append(True, np.diff(_cells(x, y, 600)) != 0)
    return x[moved], y[moved]


def thinned_points(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Without the points that another covers."""
    if len(x) <= _MOST_POINTS // 4:
        return x, y
    kept = np.unique(_cells(x, y, 40), return_index=True)[1]
    return x[kept], y[kept]


def _cells(x: Floats, y: Floats, across: int) -> Floats:
    def place(values: Floats) -> Floats:
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        return floats(np.round((values - low) / (high - low or 1.0) * across))

    return place(x) * (across + 1) + place(y)
