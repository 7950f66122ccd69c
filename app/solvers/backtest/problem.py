"""The history with its tested days, and what each strategy did on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.arrays import Floats, Integers
from app.schemas.cvar_purchase import RiskAttitude
from app.solvers.common.hinges.programme import Witness
from app.solvers.desk.declaring.signals import SignalTables
from app.solvers.desk.history import Past
from app.solvers.desk.inputs import Days, Terms

RECENT_DAYS = 7
RESAMPLES, BLOCK_DAYS, QUANTILES = 2_000, 7, (0.05, 0.95)
# So many numbers of each table are worked on at once, which keeps them in the processor's cache.
_BATCH_CELLS = 60_000


@dataclass(frozen=True)
class Strategy:
    """One of `risk`, `factor` and `declared` (a row for each day of the history) is set."""

    name: str | None
    risk: RiskAttitude | None = None
    factor: float | None = None
    declared: Floats | None = None
    # Of an optimised strategy's outlook.
    half_life: float | None = None


@dataclass(frozen=True)
class Problem:
    terms: Terms
    past: Past
    days: Days
    limit: float
    window: int
    lag: int
    strategies: list[Strategy]
    seed: int
    # Whether the forecasts are load-forecast's, by this calendar.
    makes_forecast: bool
    calendar: str | None
    signals: SignalTables | None
    # Derived, and so found again by the certificate: each row's forecast, the tested rows, and the row
    # after the last of each one's window.
    forecast: Floats
    tested: Integers
    window_end: Integers

    def batches(self) -> Iterator[slice]:
        """The tested days, a few at a time."""
        step = max(_BATCH_CELLS // (self.window * self.past.grid.slots), 1)
        return (slice(first, first + step) for first in range(0, len(self.tested), step))

    def outlooks(self) -> dict[float | None, dict[int, RiskAttitude]]:
        """The optimised strategies' indices and risks, by their half-life. Those of one share scenarios."""
        found: dict[float | None, dict[int, RiskAttitude]] = {}
        for index, one in enumerate(self.strategies):
            if one.risk is not None:
                found.setdefault(one.half_life, {})[index] = one.risk
        return found

    def block_starts(self) -> Integers:
        """The tested day at which each block of each resample begins: (resamples, blocks).

        NumPy keeps a bit generator's raw stream the same for ever, so an old result can be verified.
        """
        days = len(self.tested)
        raw = np.random.PCG64(self.seed).random_raw((RESAMPLES, -(-days // BLOCK_DAYS)))
        return np.asarray(raw % np.uint64(days)).astype(np.int64)


@dataclass(frozen=True)
class Record:
    """A strategy's, or foresight's, days. `witness` has a first axis of days, if it is optimised."""

    declared: Floats  # (days, slots)
    daily_gain: Floats  # (days,)
    witness: Witness | None
    # None for foresight, whose charges are not published.
    charges: float | None = None
    interval: Floats | None = None


@dataclass(frozen=True)
class Answer:
    foresight: Record
    strategies: list[Record]
    forecast_charges: float
    forecast: Floats  # (days, slots)
