"""Readings that a forecast should not believe. Each day is judged by the days with load before it alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.arrays import Flags, Floats
from app.solvers.desk.forecasting.day_types import is_special

# A value this many times beyond all of the last two weeks' is not believed until it happens again.
WILD, _WILD_DAYS = 2.0, 14
# What is usual takes a week to tell. That a slot is never 0 takes only a few days.
_WEEK, _FEW_DAYS = 7, 3


def mended(load: Floats) -> Floats:
    """The load (days, slots) with stray slots filled in from the usual shape, at that day's own level.

    A slot is stray if it is 0 where there is nearly always load, as on a day that is only partly metered, or
    if it is one of a few far above any recent peak. A day with mostly such slots becomes 0, and so a gap.
    """
    rows = np.flatnonzero(load.any(axis=1))
    if len(rows) <= _FEW_DAYS:
        return load
    metered, slots = load[rows], load.shape[1]
    is_zero = metered == 0
    zeros = np.cumsum(is_zero, axis=0) - is_zero
    zeros[_WILD_DAYS:] -= zeros[:-_WILD_DAYS].copy()
    # One earlier fault must not hide the next, but two are a habit, such as closing early on Saturdays.
    is_stray = is_zero & (zeros <= (np.arange(len(rows)) >= _WILD_DAYS)[:, None])
    is_stray[:_FEW_DAYS] = False
    if len(rows) > _WEEK:
        is_spike = metered[_WEEK:] > WILD * _before(metered.max(axis=1)).max(axis=1, keepdims=True)
        is_stray[_WEEK:] |= is_spike & (4 * is_spike.sum(axis=1, keepdims=True) <= slots)
    if not is_stray.any():
        return load
    load = load.copy()
    for at in np.flatnonzero(is_stray.any(axis=1)):
        usual, stray = np.median(metered[max(at - _WILD_DAYS, 0) : at], axis=0), is_stray[at]
        if 2 * stray.sum() > slots or not usual[~stray].any():
            load[rows[at]] = 0
        else:
            load[rows[at], stray] = usual[stray] * metered[at, ~stray].sum() / usual[~stray].sum()
    return load


def is_wild(level: Floats, kinds: Floats) -> Flags:
    """The days whose whole level looks like a fault."""
    rows, wild = np.flatnonzero(level > 0), np.zeros(len(level), bool)
    if len(rows) > _WEEK:
        before, judged = _before(level[rows]), rows[_WEEK:]
        is_low = (WILD * level[judged] < before.min(axis=1)) & ~is_special(kinds[judged])
        wild[judged] = is_low | (level[judged] > WILD * before.max(axis=1))
    return wild


def _before(values: Floats) -> Floats:
    """For each value after the first week's, those of up to two weeks before it."""
    return sliding_window_view(np.append(np.full(_WILD_DAYS - _WEEK, values[0]), values[:-1]), _WILD_DAYS)
