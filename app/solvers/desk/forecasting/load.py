"""A day's load is its level, the mean of its slots, times its shape. Each is forecast on its own.

The level is followed in logarithms, so that a weekday's effect is a share and outlasts a change of
customers. Its filters range from "tomorrow is like today" to "today was mostly noise". The shape's are
all slower, since one day's shape is mostly noise.

A day's mean hides which way its load was heading. So where the last evening lay above its expected shape, a
share of that is added to the level: the least-squares share on the days so far, which is 0 for some loads.
"""

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.solvers.desk.forecasting.day_types import is_special, traits
from app.solvers.desk.forecasting.filtering import Filters, predict
from app.solvers.desk.forecasting.meter_faults import WILD, is_wild, mended
from app.solvers.desk.inputs import Days

# A day is declared on the morning before it, when the last whole day is the one before that.
LAG = 2
RECENT_DAYS = 7

# The last filter believes a weekday's effect at once, as it should for a factory that shuts on Sundays.
_OPENNESS = np.array([1.0, 1.0, 1.0, 1000.0])
_LEVEL = Filters(
    persistence=np.array([0.95, 0.8, 0.5, 0.8]),
    swing=np.array([1.0, 1.0, 0.2, 1.0]),
    noise=np.array([0.02, 0.02, 1.0, 0.02]),
    openness=_OPENNESS,
    base=0.1,
    effects=np.array([0.15] * 7 + [2.0, 4.0, 10.0]),
)
_SHAPE = Filters(
    persistence=np.array([0.7, 0.5, 0.5, 0.5]),
    swing=np.array([0.7, 0.2, 0.05, 0.2]),
    noise=np.array([0.3, 1.0, 1.2, 1.0]),
    openness=_OPENNESS,
    base=0.03,
    effects=np.array([0.15] * 7 + [1.0, 1.0, 4.0]),
)
# A level this far from that of a week before, in logarithms, may be a jump.
_JUMP = 0.2
# The evening is the last sixth of a day. What it adds fades by this factor with each further day ahead, and
# the belief that it adds nothing is worth so many days of data.
_EVENING, _FADING, _PRIOR_DAYS = 6, 0.85, 14


def known_rows(days: Days, wanted: Days, lag: int | Integers) -> Integers:
    """How many of the `days` lie at least `lag` days before each wanted one."""
    return np.searchsorted(days.astype(np.int64), wanted.astype(np.int64) - lag, side="right")


def rows_known_for(days: Days, date: np.datetime64) -> int:
    """All of a history that ends before the date. Of any other, what was known `LAG` days before it."""
    return len(days) if date > days[-1] else int(np.searchsorted(days, date - LAG, side="right"))


def forecast_load(days: Days, load: Floats, calendar: str | None, wanted: Days, known: Integers) -> Floats:
    """Each wanted day from the first `known` rows of `load` (days, slots), and no others: (wanted, slots).

    It is 0 where none of those rows has any load.
    """
    load = mended(load)
    kinds, level = traits(np.append(days, wanted), calendar), load.mean(axis=1)
    rows = np.flatnonzero((level > 0) & ~is_wild(level, kinds[: len(days)]))
    usable, forecast = np.searchsorted(rows, known), np.zeros((len(wanted), load.shape[1]))
    order = np.argsort(usable, kind="stable")[np.count_nonzero(usable == 0) :]
    if order.size:
        asked = wanted[order], kinds[len(days) + order], usable[order]
        forecast[order] = _from_sound_days(days[rows], kinds[rows], load[rows], *asked)
    return forecast


def _from_sound_days(
    days: Days, kinds: Floats, load: Floats, wanted: Days, wanted_kinds: Floats, known: Integers
) -> Floats:
    level, numbers = load.mean(axis=1, keepdims=True), days.astype(np.int64)
    logarithm, shapes, last = np.log(level), load / level, known - 1
    jumps, calm = jump_days(days, logarithm[:, 0], kinds), np.zeros(len(days), bool)

    def level_and_shape(*asked: np.ndarray) -> tuple[Floats, Floats]:
        height = predict(_LEVEL, numbers, kinds, jumps, logarithm, *asked)
        return height[:, 0], predict(_SHAPE, numbers, kinds, calm, shapes, *asked)

    height, shape = level_and_shape(wanted.astype(np.int64), wanted_kinds, known)
    before = known_rows(days, days, LAG).clip(min=1)
    past_height, past_shape = level_and_shape(numbers, kinds, before)
    evening = (shapes - past_shape)[:, -max(load.shape[1] // _EVENING, 1) :].mean(axis=1)
    carried = _carry(evening, logarithm[:, 0] - past_height, before, jumps) * evening
    height += carried[last] * _FADING ** (wanted - days[last] - LAG).astype(np.int64)
    # Effects add up in logarithms, so a few absurd days could otherwise give any number at all.
    height = np.minimum(height, np.maximum.accumulate(logarithm[:, 0])[last] + np.log(WILD))
    shape = shape.clip(min=0)
    return np.asarray(np.exp(height)[:, None] * shape / shape.mean(axis=1, keepdims=True))


def _carry(evening: Floats, missed: Floats, before: Integers, jumps: Flags) -> Floats:
    """After each row, the share of an evening's surprise that has so far shown in the level two days on."""
    lead = np.where((before >= RECENT_DAYS) & ~jumps, evening[before - 1], 0.0)
    squares = np.cumsum(lead**2) * (1 + _PRIOR_DAYS / np.cumsum(before >= RECENT_DAYS).clip(min=1))
    return np.asarray(np.clip(np.cumsum(lead * missed) / (squares + 1e-12), 0, 1))


def jump_days(days: Days, logarithm: Floats, kinds: Floats) -> Flags:
    """The days on which the level leaves that of a week before at once, as when a customer comes or goes.

    The filters would otherwise put a part of that down to the weekday.
    """
    before, is_ordinary = np.searchsorted(days, days - 7), ~is_special(kinds)
    rows = np.flatnonzero((days[before] == days - 7) & is_ordinary & is_ordinary[before])
    change, jumps = logarithm[rows] - logarithm[before[rows]], np.zeros(len(days), bool)
    jumps[rows[1:]] = (np.abs(change[1:]) > _JUMP) & (np.abs(change[:-1]) < np.abs(change[1:]) / 4)
    return jumps


def recent_means(load: Floats, known: Integers) -> Floats:
    """The mean of the last seven of the first `known` rows, for each of `known`; 0 where none is."""
    total = np.zeros((len(known), load.shape[1]))
    for age in range(1, RECENT_DAYS + 1):
        total[known >= age] += load[known[known >= age] - age]
    return np.asarray(total / np.clip(known, 1, RECENT_DAYS)[:, None])


def error_of(forecast: Floats, load: Floats) -> float | None:
    """Σ|forecast − load| / Σ|load|, or None without load."""
    total = float(np.abs(load).sum())
    return float(np.abs(forecast - load).sum()) / total if total else None


def warm_up() -> None:
    days = np.arange(2).astype("datetime64[D]")
    forecast_load(days[:1], np.ones((1, 2)), "CN", days[1:], np.ones(1, np.int64))
