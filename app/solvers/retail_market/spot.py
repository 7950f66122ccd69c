"""The price of a `spot` package, from one walk down its customers' demand curve."""

import math
from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.retail_market.problem import Customers

# A bill whose peak only touches its cap reaches it, whichever way the two are rounded.
_TOUCH = 1e-12


class Kinks(NamedTuple):
    """The prices at which the market's demand curve bends, highest first."""

    start: int  # the step of the first row; the rows then repeat
    price: Floats
    customer: Integers
    bend: Floats  # the change in −dQ/dp below this price


def kinks_of(customers: Customers, start: int) -> Kinks:
    """A customer's demand rises from its least to its most between two prices."""
    willingness, slope, least, most = customers
    leaves_least = np.maximum(willingness - slope * least, 0.0)
    # Keeping the two apart keeps the whole rise of a customer whose curve is nearly a step.
    reaches_most = np.clip(willingness - slope * most, 0.0, leaves_least * (1 - 1e-15))
    width = leaves_least - reaches_most
    bend = np.divide(most - least, width, out=np.zeros_like(width), where=width > 0)
    price = np.hstack([leaves_least, reaches_most])
    order = np.argsort(-price, axis=1)
    bend = np.take_along_axis(np.hstack([bend, -bend]), order, axis=1)
    return Kinks(start, np.take_along_axis(price, order, axis=1), order % slope.shape[1], bend)


@kernel
def spot_price(
    kinks: Kinks,
    t: int,
    membership: Integers,
    package: int,
    everyone: bool,
    least: float,
    bill_cap: float,
    wholesale: float,
) -> float:
    """max(wholesale, min(the most profitable price, the first price at which the bill reaches its cap)).

    Profit has a peak on every piece of the demand curve, so this walks down all of them. On a piece,
    Q(p) = reach − slope·p. Demand that no price drives away makes the most profitable price infinite.
    """
    row = (t - kinks.start) % len(kinks.price)
    best_price, best_profit = (math.inf, math.inf) if least > 0 else (wholesale, 0.0)
    high, demand, rate, rate_error = kinks.price[row, 0], least, 0.0, 0.0
    first_price = max(bill_cap / least, high) if least > 0 else math.inf
    for k in range(kinks.price.shape[1] + 1):
        is_last = k == kinks.price.shape[1]
        if not (is_last or everyone or membership[kinks.customer[row, k]] == package):
            continue
        low, slope = 0.0 if is_last else kinks.price[row, k], max(rate + rate_error, 0.0)
        vertex = (high + demand / slope) / 2 if slope else math.inf  # where the bill peaks

        price = min(max(vertex + wholesale / 2, low), high)
        profit = (price - wholesale) * (demand + slope * (high - price))
        if profit > best_profit:
            best_price, best_profit = price, profit
        price = min(max(vertex, low), high)
        if price * (demand + slope * (high - price)) >= bill_cap * (1 - _TOUCH):
            reach = demand + slope * high
            root = 2 * bill_cap / (reach + math.sqrt(max(reach * reach - 4 * slope * bill_cap, 0.0)))
            first_price = min(root, price) if root > low else low

        demand, high = demand + slope * (high - low), low
        if not is_last:
            # A compensated sum, or a steep customer's leaving would take the gentle ones' slopes with it.
            bend = kinks.bend[row, k]
            total = rate + bend
            rate_error += (rate - total) + bend if abs(rate) > abs(bend) else (bend - total) + rate
            rate = total
    return max(wholesale, min(best_price, first_price))
