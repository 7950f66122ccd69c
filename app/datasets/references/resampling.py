"""From a dataset's slots to a spec's, keeping the energy."""

import math

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.datasets.dataset import Dataset
from app.schemas.datasets import DAY_MINUTES
from app.schemas.references import Quantity


class Timeline:
    """Every slot of some days of a one-column dataset, in order, with NaN where there is no value."""

    def __init__(self, column: Dataset, days: Integers) -> None:
        self.column, self.days = column, days
        midnights = column.midnights(days)
        self.lengths = column.midnights(days + 1) - midnights
        self.starts = np.cumsum(self.lengths) - self.lengths
        self._positions = np.arange(self.lengths.sum()) + np.repeat(midnights - self.starts, self.lengths)
        self.values = np.full(len(self._positions), np.nan)
        rows = np.isin(column.day, days)
        cells = self.starts[np.searchsorted(days, column.day[rows])] + column.slot[rows]
        self.values[cells] = column.values[0, rows]

    def whole_days(self) -> Flags:
        return np.asarray(~np.logical_or.reduceat(np.isnan(self.values), self.starts))

    def when(self, cell: int) -> str:
        at = np.searchsorted(self.starts, cell, side="right") - 1
        return self.column.when(int(self.days[at]), int(cell - self.starts[at]))

    def interpolate(self) -> int:
        """Fill each gap that has a value on both sides with a straight line. Returns the slots filled."""
        known, gaps = ~np.isnan(self.column.values[0]), np.isnan(self.values)
        if known.any():
            positions, values = self.column.positions()[known], self.column.values[0, known]
            self.values[gaps] = np.interp(self._positions[gaps], positions, values, left=np.nan, right=np.nan)
        return int(np.count_nonzero(~np.isnan(self.values[gaps])))


def resample(timeline: Timeline, quantity: Quantity, slots: int, common_grid: bool) -> list[Floats]:
    """Each day in slots of 1440/`slots` minutes: energy and power as energy, prices as means over time.

    A day of 23 or 25 hours keeps its length if it can. On the `common_grid` each value goes to its
    time on the clock instead: a repeated hour holds both passes, and a skipped one no energy.
    """
    step, length = timeline.column.step, DAY_MINUTES // slots
    fine = math.gcd(step, length)
    worth = {"energy": fine / step, "power": fine / 60, "price": fine / length}[quantity]
    pieces = np.repeat(timeline.values, step // fine)
    starts, changes = timeline.starts * (step // fine), timeline.column.changes
    ordinary = np.repeat(~np.isin(timeline.days, list(changes)), timeline.lengths * (step // fine))
    rows = iter(pieces[ordinary].reshape(-1, slots, length // fine).sum(axis=2) * worth)

    def changed(day: int, start: int) -> Floats:
        change = changes[day]
        minutes = np.arange(0, DAY_MINUTES - change.shift, fine)
        values = pieces[start : start + len(minutes)]
        if not common_grid and change.shift % length == 0:
            return np.asarray(values.reshape(-1, length // fine).sum(axis=1) * worth)
        slot = (minutes + change.shift * (minutes >= change.minute - min(change.shift, 0))) // length
        sums, counts = np.bincount(slot, values, slots), np.bincount(slot, minlength=slots)
        if quantity != "price":
            return np.asarray(sums * worth, dtype=np.float64)
        lived = np.flatnonzero(counts)
        return np.asarray(np.interp(np.arange(slots), lived, sums[lived] / counts[lived]))

    days = zip(timeline.days.tolist(), starts.tolist(), strict=True)
    return [changed(day, start) if day in changes else next(rows) for day, start in days]
