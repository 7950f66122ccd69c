"""From a dataset's slots to a spec's, keeping the energy."""

import math

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.dataset import Dataset
from app.schemas.datasets import DAY_MINUTES
from app.schemas.references import Quantity


class Timeline:
    """Every slot of some days of a dataset, in order. `values` is (columns, slots), with NaN for none."""

    def __init__(self, data: Dataset, days: Integers) -> None:
        self.data, self.days = data, days
        midnights = data.midnights(days)
        self.lengths = data.midnights(days + 1) - midnights
        self.starts = np.cumsum(self.lengths) - self.lengths
        self._positions = np.arange(self.lengths.sum()) + np.repeat(midnights - self.starts, self.lengths)
        self.values = np.full((len(data.names), len(self._positions)), np.nan)
        rows = np.isin(data.day, days)
        cells = self.starts[np.searchsorted(days, data.day[rows])] + data.slot[rows]
        self.values[:, cells] = data.values[:, rows]

    def gaps(self) -> Flags:
        """The slots at which some column has no value."""
        return np.asarray(np.isnan(self.values).any(axis=0))

    def whole_days(self) -> Flags:
        return np.asarray(~np.logical_or.reduceat(self.gaps(), self.starts))

    def when(self, cell: int) -> str:
        at = np.searchsorted(self.starts, cell, side="right") - 1
        return self.data.when(int(self.days[at]), int(cell - self.starts[at]))

    def interpolate(self) -> int:
        """Fill each gap that has a value on both sides with a straight line. Returns the values filled."""
        positions, filled = self.data.positions(), 0
        for values, held in zip(self.values, self.data.values, strict=True):
            known, gaps = ~np.isnan(held), np.isnan(values)
            if known.any() and gaps.any():
                values[gaps] = np.interp(self._positions[gaps], positions[known], held[known], np.nan, np.nan)
                filled += int(np.count_nonzero(~np.isnan(values[gaps])))
        return filled


def resample(timeline: Timeline, quantity: Quantity, slots: int, common_grid: bool) -> list[Floats]:
    """Each day as (columns, slots of 1440/`slots` minutes): energy and power as energy, prices as means.

    A day of 23 or 25 hours keeps its length if it can. On the `common_grid` each value goes to its
    time on the clock instead: a repeated hour holds both passes, and a skipped one no energy.
    """
    step, length, columns = timeline.data.step, DAY_MINUTES // slots, len(timeline.values)
    fine = math.gcd(step, length)
    worth = {"energy": fine / step, "power": fine / 60, "price": fine / length}[quantity]

    def row(day: int, values: Floats) -> Floats:
        change, pieces = timeline.data.changes.get(day), np.repeat(values, step // fine, axis=1)
        if change is None or (not common_grid and change.shift % length == 0):
            return np.asarray(pieces.reshape(columns, -1, length // fine).sum(axis=2) * worth)
        minutes = np.arange(0, DAY_MINUTES - change.shift, fine)
        slot = (minutes + change.shift * (minutes >= change.minute - min(change.shift, 0))) // length
        sums, counts = (
            np.array([np.bincount(slot, one, slots) for one in pieces]),
            np.bincount(slot, None, slots),
        )
        if quantity != "price":
            return np.asarray(sums * worth, dtype=np.float64)
        lived = np.flatnonzero(counts)
        return np.array([np.interp(np.arange(slots), lived, one[lived] / counts[lived]) for one in sums])

    return list(map(row, timeline.days.tolist(), np.split(timeline.values, timeline.starts[1:], axis=1)))
