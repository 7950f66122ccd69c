"""Sums that keep small terms beside large ones."""

import numpy as np

from app.arrays import Floats


def running_sums(terms: Floats) -> Floats:
    """Cumulative sums along the last axis, each exact to its last digit or so.

    The rounding error of every addition is recovered (Knuth's two-sum) and added back, so a huge term
    that a later one cancels does not take the small ones with it.
    """
    sums = np.cumsum(terms, axis=-1)
    before, after = sums[..., :-1], sums[..., 1:]
    added = after - before
    sums[..., 1:] += np.cumsum((before - (after - added)) + (terms[..., 1:] - added), axis=-1)
    return sums
