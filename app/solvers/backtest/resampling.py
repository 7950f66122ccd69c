"""How far a gain for a unit may be chance. Days are drawn in blocks of a week, since spreads persist."""

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.backtest.problem import BLOCK_DAYS, QUANTILES


def interval(gain: Floats, energy: Floats, starts: Integers) -> Floats | None:
    """The quantiles of Σ gain / Σ energy over the resamples that have any energy; None if none has."""
    gains, energies = _totals(gain, starts), _totals(energy, starts)
    if not (has_energy := energies > 0).any():
        return None
    return np.quantile(gains[has_energy] / energies[has_energy], QUANTILES)


def _totals(daily: Floats, starts: Integers) -> Floats:
    """Each resample's sum. Its blocks wrap round the end, and the last is cut to leave as many days."""
    days = len(daily)
    blocks = daily[(np.arange(days)[:, None] + np.arange(BLOCK_DAYS)) % days]
    last = days - BLOCK_DAYS * (starts.shape[1] - 1)
    return np.asarray(
        blocks.sum(axis=1)[starts[:, :-1]].sum(axis=1) + blocks[:, :last].sum(axis=1)[starts[:, -1]]
    )
