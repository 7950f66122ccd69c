"""Which past days say most about a day's prices, and how the day's signals move them.

A past day's probability halves with each `half_life` of age. Its spread, real time less day-ahead, is then
moved by β · (the day's features − its own) in each slot. The features are each signal and its change since
the day before. β is one ridge regression over all slots of the past days:

    (Z'Z / n + λ I) β = Z'y / n

Z has the features less their slot's mean, scaled to a variance of 1, so no unit matters. y has the spreads
less their slot's mean, clipped, since a few spikes would otherwise decide the fit.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.arrays import Floats
from app.solvers.desk.declaring.problem import Scenarios
from app.solvers.desk.declaring.signals import ALIKE, LEAST_DAYS, STILL, SignalTables
from app.solvers.desk.inputs import Days

# λ is this over the days fitted: the belief that signals say nothing is worth a week of data.
_PRIOR_DAYS = 7
# y is clipped at so many of its standard deviations.
_CLIP = 1.5


@dataclass(frozen=True)
class Moves:
    """How far the signals move each past spread, in the unit of prices.

    `weights` is β for unscaled features (days, features), `past` and `today` are the features less their
    slot's mean, (days, features, S, slots) and (days, features, slots), and `shift` is (days, S, slots).
    """

    weights: Floats
    past: Floats
    today: Floats
    shift: Floats

    def leans(self, probability: Floats) -> Floats:
        """Each signal's part in the move of the mean spread: (days, signals, slots)."""
        moved = self.weights[..., None] * (self.today - np.vecmat(probability[:, None], self.past))
        return np.asarray(moved.reshape(len(moved), 2, -1, moved.shape[-1]).sum(axis=1))


def with_outlook(plain: Scenarios, dates: Days, half_life: float, moves: Moves | None) -> Scenarios:
    """The `plain` scenarios, which repeat the `dates` (days, S), weighted by age and moved."""
    weight = np.exp2((dates - dates[:, -1:]).astype(np.int64) / half_life)
    real_time = plain.real_time if moves is None else plain.real_time + moves.shift
    return replace(plain, probability=weight / weight.sum(axis=-1, keepdims=True), real_time=real_time)


def moves_of(signals: SignalTables | None, plain: Scenarios, dates: Days, decided: Days) -> Moves | None:
    """For each `decided` day (days,), from its own signals and those of its scenarios' `dates` (days, S).

    A past day without signals counts as having the usual ones. A decided day without them moves nothing.
    """
    if signals is None:
        return None
    (rows, has), (row, has_own) = signals.rows_of(dates), signals.rows_of(decided)
    count, (days, _, slots) = has.sum(axis=1).clip(min=1), plain.real_time.shape
    share, features = has / count[:, None], signals.features.take(rows, axis=1).swapaxes(0, 1)
    usual = np.vecmat(share[:, None], features)
    features -= usual[:, :, None]
    spread = plain.real_time - plain.day_ahead
    spread -= np.vecmat(share, spread)[:, None]
    features.swapaxes(1, 2)[~has] = spread[~has] = 0
    flat, spread, cells = features.reshape(*usual.shape[:2], -1), spread.reshape(days, -1), count * slots
    edge = _CLIP * np.sqrt(np.vecdot(spread, spread) / cells)[:, None]

    gram = flat @ flat.mT / cells[:, None, None]
    deviation = np.sqrt(np.diagonal(gram, axis1=1, axis2=2))
    # A change is as exact as the signal that it is a difference of.
    size = np.tile(np.abs(usual[:, : len(signals.names)]).max(axis=-1), 2)
    is_live = (deviation > STILL * size) & (has_own & (count >= LEAST_DAYS))[:, None]
    scale = np.divide(1, deviation, out=np.zeros(deviation.shape), where=is_live)
    correlation = gram * scale[:, :, None] * scale[:, None]
    # k copies, each with k times the penalty, fit just as one does.
    penalty = _PRIOR_DAYS / count[:, None] * (np.abs(correlation) > ALIKE).sum(axis=-1).clip(min=1)
    pull = scale * np.matvec(flat, spread.clip(-edge, edge)) / cells[:, None]
    system = correlation + penalty[..., None] * np.eye(scale.shape[1])
    weights = scale * np.linalg.solve(system, pull[..., None])[..., 0]

    # A line is not trusted beyond what it was fitted to, as where one day is in another unit.
    reach = np.maximum(flat.max(axis=-1), -flat.min(axis=-1))[..., None]
    today = (signals.features[:, row].swapaxes(0, 1) - usual).clip(-reach, reach)
    shift = np.vecmat(weights, today)[:, None] - np.vecmat(weights, flat).reshape(days, -1, slots)
    return Moves(weights, features, today, shift)


def by_half_life(
    plain: Scenarios,
    dates: Days,
    decided: Days,
    signals: SignalTables | None,
    half_lives: Collection[float | None],
) -> Iterator[Scenarios]:
    """The scenarios for each of the half-lives in turn, where None is no outlook. They share one fit."""
    moves = moves_of(signals, plain, dates, decided) if any(half_lives) else None
    return (plain if one is None else with_outlook(plain, dates, one, moves) for one in half_lives)
