"""The metered days, the days to forecast, and the answer."""

from dataclasses import dataclass
from typing import NamedTuple

from app.arrays import Floats
from app.solvers.desk.inputs import Days

COVERAGE = 0.8
# A past forecast counts once it rests on LEAST_DAYS days. A band needs as many errors, and takes the last
# BAND_DAYS. The accuracy is that of the last TRIED_DAYS.
LEAST_DAYS, BAND_DAYS, TRIED_DAYS = 7, 42, 366
# Added to every error and width, so that the band of a load that never varies holds it despite rounding.
ROUNDING_ERROR = 1e-9


@dataclass(frozen=True)
class Problem:
    """`days` and `load` (days, slots) are the whole history, of which the first `known` rows may be used."""

    days: Days
    load: Floats
    known: int
    wanted: Days
    calendar: str | None


class Accuracy(NamedTuple):
    days: int
    error: float
    recent_mean_error: float
    last_day_error: float
    coverage: float


@dataclass(frozen=True)
class Answer:
    """The tables are (wanted, slots). The band and the accuracy are None together."""

    forecast: Floats
    low: Floats | None = None
    high: Floats | None = None
    accuracy: Accuracy | None = None
