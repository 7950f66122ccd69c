"""Who moves on a switching date, and where to."""

import numpy as np

from app.arrays import Floats, Integers

# Two packages whose worth differs by less than this share differ by rounding alone.
_INDIFFERENCE = 1e-12


def switch(membership: Integers, worth: Floats, most_movers: int) -> Integers:
    """The next period's membership, given what each package (row) would have given each customer.

    Those who gain most move, each to its best package. Ties go to the earlier customer and package.
    """
    own, best = np.take_along_axis(worth, membership[None], axis=0)[0], worth.max(axis=0)
    noise = _INDIFFERENCE * (np.abs(own) + np.abs(best))
    gain = np.where(best - own > noise, best - own, 0.0)
    movers = np.argsort(-gain, kind="stable")[: min(most_movers, np.count_nonzero(gain))]
    moved = membership.copy()
    moved[movers] = (worth >= best - noise).argmax(axis=0)[movers]
    return moved
