"""Comparing published figures with what a certificate has worked out for them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.schemas.base import Check
from app.solvers.base import check
from app.solvers.published import ROUNDING, Published, worst_of

# Below this a float loses digits, so no size is taken to be smaller.
_LEAST_SIZE = 1e-290
_NO_ENERGY = 1e-12


class Claim(NamedTuple):
    """The `figure` of a result is `found` and should be `due`. `size` is that of the terms that make it."""

    figure: str
    found: ArrayLike
    due: ArrayLike
    size: ArrayLike


def agreement(name: str, claims: Iterable[Claim]) -> Check:
    """The largest |found − due| / size of all the claims, which points at its place if it fails."""
    worst = check(name, 0.0, ROUNDING)
    with np.errstate(all="ignore"):
        for figure, found, due, size in claims:
            faults = np.abs(np.subtract(found, due)) / np.maximum(size, _LEAST_SIZE)
            own = worst_of(name, figure, faults, ROUNDING)
            if np.isnan(own.value):
                return own
            worst = own if own.value > worst.value else worst
    return worst


def match_unit_price(
    published: Published, figure: str, amount: ArrayLike, energy: ArrayLike, gross: ArrayLike
) -> None:
    """The figure must be amount / energy, or null where the energy is only the rounding of `gross`."""
    with np.errstate(all="ignore"):
        due: Floats = np.array(np.divide(amount, energy))
    due[~np.isfinite(due) | (np.abs(energy) <= np.multiply(gross, _NO_ENERGY))] = np.nan
    published.match(figure, due, due)
