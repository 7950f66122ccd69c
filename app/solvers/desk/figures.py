"""From sums to published figures."""

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats

# Imports and exports that cancel leave this share of themselves as rounding.
_ROUNDING = 1e-12


def per_unit(amount: ArrayLike, energy: ArrayLike, gross: ArrayLike) -> Floats:
    """amount / energy, or NaN (a null) for no energy. `gross` is Σ |load|, of which `energy` is the net."""
    with np.errstate(all="ignore"):
        price = np.divide(amount, energy)
    return np.where(np.isfinite(price) & (np.abs(energy) > _ROUNDING * np.asarray(gross)), price, np.nan)
