"""A few Kalman filters over one daily series, mixed by their recent errors.

Each filter takes a day's value to be

    y = base + swing + Σ over traits of trait × its effect + noise

The base and the effects are random walks. The swing, such as a spell of weather, keeps the share
`persistence` of itself from one day to the next. Variances are only relative, so no unit enters. They do
not depend on the values either, so all columns of a series share one covariance.
"""

from typing import NamedTuple

import numpy as np

from app.arrays import Flags, Floats, Integers
from app.compiled import kernel

_BASE, _SWING, _EFFECTS = 0, 1, 2
_UNKNOWN = 1e4
# The share of its usual variance by which an effect drifts in a day.
_DRIFT = 0.005
# A filter's weight is its error to the power −16, where a day's error counts half after 21 more.
_SHARPNESS, _MEMORY = 16, 0.5 ** (1 / 21)
# Errors below this are rounding, and tell no filter from another.
_EXACT = 1e-9


class Filters(NamedTuple):
    """`persistence`, and the variances of a day's `swing` and `noise`, have a value for each filter.

    `base` is the variance of the base's daily step, and `effects` the usual variance of each trait's effect.
    A filter starts from its `openness` times that.
    """

    persistence: Floats
    swing: Floats
    noise: Floats
    openness: Floats
    base: float
    effects: Floats


@kernel
def predict(
    filters: Filters,
    days: Integers,
    traits: Floats,
    jumps: Flags,
    values: Floats,
    wanted_days: Integers,
    wanted_traits: Floats,
    known: Integers,
) -> Floats:
    """Each wanted day from the first `known` rows of `values` (days, columns): (wanted, columns).

    `known` must be sorted, and at least 1. On the rows marked in `jumps` the base is learnt afresh.
    """
    count, size, columns = len(filters.noise), _EFFECTS + traits.shape[1], values.shape[1]
    mean, covariance = np.zeros((count, size, columns)), np.zeros((count, size, size))
    errors, weights = np.zeros(count), np.zeros(count)
    found, at = np.zeros((len(known), columns)), 0
    for one in range(count):
        covariance[one, _BASE, _BASE] = _UNKNOWN
        covariance[one, _SWING, _SWING] = filters.swing[one] / (1 - filters.persistence[one] ** 2)
        for trait in range(traits.shape[1]):
            covariance[one, _EFFECTS + trait, _EFFECTS + trait] = (
                filters.openness[one] * filters.effects[trait]
            )
        for column in range(columns):
            mean[one, _BASE, column] = values[0, column]
    for row in range(known[-1]):
        total = 0.0
        for one in range(count):
            _advance(filters, one, days[row] - days[max(row - 1, 0)], mean[one], covariance[one])
            if jumps[row]:
                covariance[one, _BASE, _BASE] += _UNKNOWN
            error = _observe(traits[row], values[row], filters.noise[one], mean[one], covariance[one])
            errors[one] = _MEMORY * errors[one] + error
            weights[one] = (errors[one] + _EXACT) ** -_SHARPNESS
            total += weights[one]
        while at < len(known) and known[at] == row + 1:
            for one in range(count):
                kept = filters.persistence[one] ** float(wanted_days[at] - days[row])
                for part in range(size):
                    share = (
                        wanted_traits[at, part - _EFFECTS] if part >= _EFFECTS else kept if part else 1.0
                    ) * (weights[one] / total)
                    for column in range(columns if share else 0):
                        found[at, column] += share * mean[one, part, column]
            at += 1
    return found


@kernel
def _advance(filters: Filters, one: int, days: int, mean: Floats, covariance: Floats) -> None:
    """Let so many days pass."""
    persistence = filters.persistence[one]
    kept = persistence ** float(days)
    for column in range(mean.shape[1]):
        mean[_SWING, column] *= kept
    for part in range(len(mean)):
        covariance[_SWING, part] *= kept
        covariance[part, _SWING] *= kept
    covariance[_BASE, _BASE] += filters.base * days
    covariance[_SWING, _SWING] += filters.swing[one] * (1 - kept**2) / (1 - persistence**2)
    for part in range(_EFFECTS, len(mean)):
        covariance[part, part] += _DRIFT * filters.effects[part - _EFFECTS] * days


@kernel
def _observe(traits: Floats, value: Floats, noise: float, mean: Floats, covariance: Floats) -> float:
    """Kalman's update by one day. Returns the mean absolute error of what was expected of that day."""
    size, columns = mean.shape
    link, surprise, variance = np.zeros(size), np.zeros(columns), noise
    for part in range(size):
        share = traits[part - _EFFECTS] if part >= _EFFECTS else 1.0
        for other in range(size):
            link[other] += share * covariance[part, other]
        for column in range(columns):
            surprise[column] -= share * mean[part, column]
    error = 0.0
    for column in range(columns):
        surprise[column] += value[column]
        error += abs(surprise[column]) / columns
    for part in range(size):
        variance += link[part] * (traits[part - _EFFECTS] if part >= _EFFECTS else 1.0)
    for part in range(size):
        gain = link[part] / variance
        for column in range(columns):
            mean[part, column] += gain * surprise[column]
        for other in range(size):
            covariance[part, other] -= link[part] * link[other] / variance
    return error
