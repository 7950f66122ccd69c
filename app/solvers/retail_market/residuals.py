"""For the certificate: how far a published number is from what it should be."""

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats

# Keeps 0/0 at 0 in a slot without demand.
TINY = 1e-300


def share(amount: ArrayLike, size: ArrayLike) -> Floats:
    """Each amount relative to its size, kept within ±1."""
    shares: Floats = np.divide(amount, np.abs(size) + np.abs(amount) + TINY)
    return shares


def excess(amount: ArrayLike, size: ArrayLike) -> float:
    """The largest amount, relative to its size; 0 when none is above 0."""
    return float(np.max(share(amount, size), initial=0.0))


def mismatch(published: ArrayLike, *terms: ArrayLike, size: ArrayLike = 0.0) -> float:
    """How far `published` is from the sum of the terms, relative to their magnitudes and `size`."""
    stacked = np.array(np.broadcast_arrays(*terms))
    return excess(np.abs(published - stacked.sum(axis=0)), np.abs(stacked).sum(axis=0) + size)


def worst(*residuals: float) -> float:
    """Unlike `max`, this keeps a NaN."""
    return float(np.max(residuals))
