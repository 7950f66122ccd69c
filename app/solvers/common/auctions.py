"""The auction rules on plain arrays, for this model's route and for the models that hold an auction."""

import numpy as np

from app.arrays import Flags, Floats
from app.solvers.common.sums import running_sums

# Two totals this close, relative to their size, are the same total: 0.1 + 0.2 meets 0.3.
EDGE = 1e-13
# An order below this share of the largest is what rounding left of one. It never sets a price.
DUST = 1e-9


def second_price(prices: Floats, reserve: float) -> tuple[int, float] | None:
    """The winner's index and the price that it pays, or None when no bid reaches the reserve.

    The highest bid wins, the first listed on a tie, and pays the next best bid or the reserve.
    """
    if prices.size == 0 or prices.max() < reserve:
        return None
    winner = int(prices.argmax())
    return winner, float(np.delete(prices, winner).max(initial=reserve))


def uniform_prices(prices: Floats, quantities: Floats, demand: Floats | float) -> Floats:
    """The clearing price of many uniform-price markets at once, NaN where nothing trades.

    Offers lie on the last axis, in any order; `prices` and `quantities` broadcast against each other,
    and `demand` against the other axes. The price is that of the dearest offer taken, leaving out those
    below DUST × min(the market's largest offer, its demand).
    """
    prices, quantities = np.broadcast_arrays(prices, quantities)
    merit_order = prices.argsort(axis=-1)
    offered = np.take_along_axis(quantities, merit_order, axis=-1)
    dust = DUST * np.minimum(offered.max(axis=-1, initial=0), demand)
    taken = (fill(offered, demand) > 0) & (offered >= dust[..., None])
    asked = np.where(taken, np.take_along_axis(prices, merit_order, axis=-1), np.nan)
    return np.asarray(np.fmax.reduce(asked, axis=-1, initial=np.nan))


def fill(quantities: Floats, demand: Floats | float) -> Floats:
    """How much of each quantity is taken when `demand` is met from the start of the last axis."""
    wanted = np.asarray(demand)[..., None]
    totals = running_totals(quantities)
    before, after = totals[..., :-1], totals[..., 1:]
    taken = np.where(reaches(wanted, after), quantities, wanted - before)
    return np.where(reaches(before, wanted), 0.0, taken)


def reaches(total: Floats, edge: Floats) -> Flags:
    """Whether `total` is at least `edge`, but for the rounding of decimals to binary."""
    return total >= edge * (1 - EDGE)


def running_totals(quantities: Floats) -> Floats:
    """0 and the cumulative sums along the last axis, right to the last digit however many there are.

    A plain cumulative sum of 100,000 orders drifts by more than EDGE.
    """
    totals = np.zeros((*quantities.shape[:-1], quantities.shape[-1] + 1))
    totals[..., 1:] = running_sums(quantities)
    return totals
