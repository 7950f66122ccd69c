"""An upper bound from a witness, which is trusted in nothing.

Two facts give it. The measure of risk is the least weighted mean over all weights q with Σ q = 1 and
(1 − τ)·p ≤ q ≤ (1 − τ)·p + τ·p / (1 − μ), so any such q overstates it. And for any θ from 0 to 1,

    (z − level)⁺ ≥ θ·(z − level)        (level − z)⁺ ≥ (θ − 1)·(z − level)

so any θ for each hinge understates the charges by a straight line. The profit is then linear, and is
maximised at the bounds. The witness only suggests q and θ: a wrong one only loosens the bound.

Leading axes, such as the days of a backtest, are separate problems.
"""

import numpy as np
from scipy.sparse import csr_array

from app.arrays import Flags, Floats, Integers
from app.solvers.common.hinges.programme import Witness
from app.solvers.published import Published

GAP = 1e-6
# A gap of 1e-9 of the energy's cost is accepted whatever the objective.
OF_COST = 1e-9 / GAP
# Money is matched to this share of the terms that make it up.
OF_TERMS = 1e-12


def read_witness(published: Published, at: str, scenarios: int, rows: int, *leading: int) -> Witness:
    """The witness at a pointer, without multipliers of side constraints."""
    return Witness(
        published.array(f"{at}/weights", *leading, scenarios),
        published.array(f"{at}/slopes", *leading, rows),
        published.array(f"{at}/points", *leading, rows),
        np.zeros(0),
    )


def gap_scale(objective: Floats, cost: Floats, terms: Floats) -> Floats:
    """What a gap is a share of. `terms` counts only where the energy costs next to nothing."""
    return np.maximum(np.maximum(np.abs(objective), OF_COST * cost), OF_TERMS / GAP * terms)


def share(error: Floats, size: Floats) -> Floats:
    """error / size, where no error in nothing is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(error == 0, 0.0, error / size)


def admissible(weights: Floats, probability: Floats, aversion: float, confidence: float) -> Floats:
    """The weights (..., S), moved into the set above if they lie outside it."""
    least, room = (1 - aversion) * probability, aversion * probability / (1 - confidence)
    tilt = np.clip(weights - least, 0.0, room)
    total = tilt.sum(axis=-1, keepdims=True)
    tilt = np.where(
        total > aversion, tilt * share(np.full_like(total, aversion), np.maximum(total, aversion)), tilt
    )
    lacking, free = np.maximum(aversion - total, 0.0), room - tilt
    filled = np.minimum(share(lacking, free.sum(axis=-1, keepdims=True)), 1.0)
    return np.asarray(least + tilt + filled * free)


def weigh(level: Floats, price: Floats, is_under: Flags | bool, point: Floats, near: Floats) -> Floats:
    """Sums over scenarios, which add up across batches of them: (4, ..., C).

    `level` and the weighted `price` are (..., S, C). θ is 1 for a level below the cell's `point` (..., C),
    0 for one above, and left open for one that is `near` it. The sums are the line's slope and its offset
    with the open θ at 0, and what each gains when they go to 1.
    """
    beyond, near = point[..., None, :] - level, (near + OF_TERMS * np.abs(point))[..., None, :]
    settled, open_ = price * (beyond > near) - price * is_under, price * (np.abs(beyond) <= near)
    return np.array([part.sum(axis=-2) for part in (settled, settled * level, open_, open_ * level)])


def lines_below(sums: Floats, row: Integers, size: Floats, slopes: Floats) -> tuple[Floats, Floats]:
    """For each cell, (..., C): its weighted charge is at least slope × position − offset.

    A cell's position moves by `size` with its `row`. The open θ of a row take one value: that which brings
    the row's slope nearest to the witness's `slopes` (..., R).
    """
    slope, offset, open_slope, open_offset = sums
    to_rows = csr_array((size, row, np.arange(len(row) + 1)), shape=(len(row), slopes.shape[-1]))
    theta = np.clip(share(slopes - slope @ to_rows, open_slope @ to_rows), 0.0, 1.0)[..., row]
    return slope + theta * open_slope, offset + theta * open_offset
