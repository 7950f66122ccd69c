"""Past days as arrays, and how far each day's load lay from what was expected."""

from dataclasses import dataclass

import numpy as np

from app.arrays import Floats
from app.schemas.base import Limits
from app.schemas.desk import DeskHistory
from app.solvers.desk.calendar import days_if_dated
from app.solvers.desk.inputs import Days
from app.solvers.desk.tables import Grid


@dataclass(frozen=True)
class Past:
    """A history's read-only tables, each (days, slots). `days` is None where it has no dates."""

    grid: Grid
    days: Days | None
    load: Floats
    forecast: Floats | None
    day_ahead: Floats
    real_time: Floats


def past_of(history: DeskHistory, limits: Limits, pointer: str = "/history") -> Past:
    """The history at `pointer`, checked."""
    grid = Grid.of(history.load, f"{pointer}/load", limits)
    return Past(
        grid,
        days_if_dated(history, grid, pointer),
        grid.table(history.load, f"{pointer}/load"),
        None if history.forecast is None else grid.table(history.forecast, f"{pointer}/forecast"),
        grid.table(history.day_ahead_price, f"{pointer}/day_ahead_price"),
        grid.table(history.real_time_price, f"{pointer}/real_time_price"),
    )


def load_ratios(load: Floats, forecast: Floats | None) -> Floats:
    """Load over forecast, or without one over the slot's mean load, and 1 where that is 0.

    All are (..., days, slots).
    """
    expected = load.mean(axis=-2, keepdims=True) if forecast is None else forecast
    return np.asarray(np.divide(load, expected, out=np.ones(load.shape), where=expected != 0))
