"""A day's load is its level, the mean of its slots, times its shape. Each is forecast on its own.

The level is followed in logarithms, so that a weekday's effect is a share and outlasts a change of
customers. Its filters range from "tomorrow is like today" to "today was mostly noise". The shape's are
all slower, since one day's shape is mostly noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.arrays import Flags, Floats, Integers
from app.solvers.desk.forecasting.day_types import FESTIVAL, HOLIDAY, traits
from app.solvers.desk.forecasting.filtering import Filters, predict
from app.solvers.desk.inputs import Days

# A day is declared on the morning before it, when the last whole day is the one before that.
LAG = 2
RECENT_DAYS = 7

_LEVEL = Filters(
    persistence=np.array([0.95, 0.8, 0.5]),
    swing=np.array([1.0, 1.0, 0.2]),
    noise=np.array([0.02, 0.02, 1.0]),
    base=0.1,
    effects=np.array([0.15] * 7 + [2.0, 4.0, 10.0]),
)
_SHAPE = Filters(
    persistence=np.array([0.7, 0.5, 0.5]),
    swing=np.array([0.7, 0.2, 0.05]),
    noise=np.array([0.3, 1.0, 1.2]),
    base=0.03,
    effects=np.array([0.15] * 7 + [1.0, 1.0, 4.0]),
)
# A level this many times beyond all of the last two weeks' is not believed until it happens again.
_WILD, _WILD_DAYS = 2.0, 14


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
    kinds, level = traits(np.append(days, wanted), calendar), load.mean(axis=1)
    rows = np.flatnonzero((level > 0) & ~is_wild(level, kinds[: len(days)]))
    usable, forecast = np.searchsorted(rows, known), np.zeros((len(wanted), load.shape[1]))
    order = np.argsort(usable, kind="stable")[np.count_nonzero(usable == 0) :]
    if order.size:
        seen, logarithm = (days[rows].astype(np.int64), kinds[rows]), np.log(level[rows, None])
        asked = wanted[order].astype(np.int64), kinds[len(days) + order], usable[order]
        shape = predict(_SHAPE, *seen, load[rows] / level[rows, None], *asked).clip(min=0)
        # Effects add up in logarithms, so a few absurd days could otherwise give any number at all.
        most = np.maximum.accumulate(logarithm)[usable[order] - 1] + np.log(_WILD)
        height = np.exp(np.minimum(predict(_LEVEL, *seen, logarithm, *asked), most))
        forecast[order] = height * shape / shape.mean(axis=1, keepdims=True)
    return forecast


def is_wild(level: Floats, kinds: Floats) -> Flags:
    """The days that look like a fault of the meters, judged by the days with load before them alone."""
    rows, wild = np.flatnonzero(level > 0), np.zeros(len(level), bool)
    if len(rows) > RECENT_DAYS:
        padded = np.append(np.full(_WILD_DAYS - RECENT_DAYS, level[rows[0]]), level[rows[:-1]])
        before, judged = sliding_window_view(padded, _WILD_DAYS), rows[RECENT_DAYS:]
        is_low = (_WILD * level[judged] < before.min(axis=1)) & ~is_special(kinds[judged])
        wild[judged] = is_low | (level[judged] > _WILD * before.max(axis=1))
    return wild


def is_special(kinds: Floats) -> Flags:
    """Holidays, and the weeks around Spring Festival."""
    return np.asarray(kinds[:, HOLIDAY] + kinds[:, FESTIVAL] > 0)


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
