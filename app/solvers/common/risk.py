"""The measure of risk: (1 − τ)·mean + τ·(mean of the worst 1 − μ), for aversion τ and confidence μ.

Outcomes are gains, with scenarios on the last axis. `probability` has shape (scenarios,) and sums to 1.
"""

import numpy as np

from app.arrays import Floats


def tail_mean(outcomes: Floats, probability: Floats, confidence: float) -> Floats:
    """The mean of the worst 1 − confidence of the probability, splitting the scenario on the edge."""
    order = outcomes.argsort()
    reached = np.minimum(probability[order].cumsum(axis=-1), 1 - confidence)
    ranked = np.take_along_axis(outcomes, order, axis=-1)
    return np.asarray(np.vecdot(np.diff(reached, prepend=0.0), ranked) / reached[..., -1])


def risk_adjusted(outcomes: Floats, probability: Floats, aversion: float, confidence: float) -> Floats:
    """The measure itself."""
    tail = tail_mean(outcomes, probability, confidence)
    return np.asarray((1 - aversion) * (outcomes @ probability) + aversion * tail)
