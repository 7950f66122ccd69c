"""What a day may be like, from the days known before it. A backtest thus tests just what is declared."""

import numpy as np

from app.arrays import Floats, Integers
from app.solvers.desk.declaring.problem import Scenarios
from app.solvers.desk.history import Past, load_ratios


def scenarios_from(past: Past, rows: Integers, forecast: Floats) -> Scenarios:
    """Each of the history's `rows` (..., S) is an equally likely day with the `forecast` (..., slots).

    It brings its own prices, and the forecast times its load ratio. No other row of the history is read.
    """
    ratios = load_ratios(past.load[rows], None if past.forecast is None else past.forecast[rows])
    probability = np.full(rows.shape, 1 / rows.shape[-1])
    return Scenarios(probability, forecast[..., None, :] * ratios, past.day_ahead[rows], past.real_time[rows])


def as_it_was(past: Past, rows: Integers) -> Scenarios:
    """Each of the `rows` (...) as a day with one scenario: its real load and prices."""
    only = rows[..., None]
    return Scenarios(np.ones(only.shape), past.load[only], past.day_ahead[only], past.real_time[only])
