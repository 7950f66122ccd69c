"""For certificates: how far published numbers are from what they should be, and where."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.published import worst_of

# Residuals by the figure that they judge, such as "/retailers/*/profit". Each has that figure's axes.
Faults = Mapping[str, ArrayLike]

# Keeps 0/0 at 0. It is no tolerance: nothing that a spec can state is this small.
_TINY = 1e-300


def share(amount: ArrayLike, size: ArrayLike) -> Floats:
    """amount / (|size| + |amount|): each amount relative to its size, kept within ±1."""
    shares: Floats = np.divide(amount, np.abs(size) + np.abs(amount) + _TINY)
    return shares


def mismatch(published: ArrayLike, *terms: ArrayLike, size: ArrayLike = 0.0) -> Floats:
    """How far `published` is from the sum of the terms, relative to their magnitudes and `size`."""
    for term in terms:
        published, size = np.subtract(published, term), np.abs(term) + size
    return share(np.abs(published), size)


def judged(name: str, faults: Faults, tolerance: float) -> list[Check]:
    """One check that holds, or a failed one for each figure at fault, which points at its worst place."""
    worst = {figure: float(np.asarray(values).max(initial=0.0)) for figure, values in faults.items()}
    failed = [figure for figure, value in worst.items() if not value <= tolerance]
    if not failed:
        return [check(name, max(worst.values(), default=0.0), tolerance)]
    return [worst_of(name, figure, faults[figure], tolerance) for figure in failed]
