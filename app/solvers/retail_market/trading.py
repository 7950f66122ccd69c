"""One slot after another: forecast, quote, bargain, price and consume.

Each slot depends on the one before, so this is a compiled loop. Whatever does not feed back into the
next slot is left to array code. Numba's cache of this file also holds `fill_slot`: clear it after
changing that.
"""

import math
from typing import NamedTuple

import numpy as np

from app.arrays import Floats
from app.compiled import kernel
from app.solvers.common.water_filling import fill_slot
from app.solvers.retail_market.problem import Customers, Integers, Market, Packages, Trading

# Far beyond any price that a spec can state, and far enough from overflow for the books.
RUNAWAY_PRICE = 1e100
# A bill whose peak only touches its cap reaches it, whichever way the two are rounded.
_TOUCH = 1e-12


class Memory(NamedTuple):
    """What the market remembers of earlier slots."""

    usual: Floats  # (slots, customers): mean consumption on earlier days
    usual_total: Floats  # (slots,): Q̄, as of the start of the day
    load_index: Floats  # (slots,): Q̄ over the day's mean Q̄
    last: Floats  # (customers,): consumption in the last slot
    bought: Floats  # (retailers + 1,): energy so far; the last entry is the whole market's
    paid: Floats  # (retailers + 1,): and its cost
    bargain: Floats  # (1,): what the last slot adds to the quote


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
def trade(
    start: int,
    market: Market,
    packages: Packages,
    customers: Customers,
    kinks: Kinks,
    membership: Integers,
    memory: Memory,
    out: Trading,
    consumption: Floats,
    value: Floats,
) -> int:
    """Run a step for each row of `customers`, filling in `out` and `consumption`. `value` is scratch space.

    Returns the number of steps done: fewer than asked when a price runs away.
    """
    slots = len(memory.usual)
    for row in range(len(consumption)):
        t = start + row
        day, slot = t // slots, t % slots
        if slot == 0:
            _start_day(memory)

        # Generators forecast, quote and bargain.
        last_demand = out.demand[t - 1] if t else memory.usual_total[0]
        forecast = _forecast(market.forecast_weight, last_demand, memory.usual_total[slot])
        quote = market.intercept[t] - market.slope * forecast
        wholesale = min(max(quote + memory.bargain[0], market.min_price), market.max_price)

        # Retailers price.
        for package in range(len(packages.retailer)):
            if packages.is_spot[package]:
                everyone, least, expected = _clientele(
                    package, membership, customers.least[row], memory, slot, market.forecast_weight
                )
                price = _spot_price(
                    kinks,
                    t,
                    membership,
                    package,
                    everyone,
                    least,
                    expected * market.base_price[t],
                    wholesale,
                )
            else:
                price = _formula_price(packages, package, t, wholesale, memory)
            if not max(abs(price), abs(wholesale)) < RUNAWAY_PRICE:
                return row
            out.package_price[package, t] = price

        # Customers consume.
        for i in range(len(membership)):
            value[i] = customers.willingness[row, i] - out.package_price[membership[i], t]
        supply = (market.pv_available[t] + market.thermal_capacity[t]) / (1 + market.reserve)
        out.shadow_price[t] = fill_slot(
            value, customers.slope[row], customers.least[row], customers.most[row], supply, consumption[row]
        )
        for i in range(len(membership)):
            memory.last[i] = consumption[row, i]
            memory.usual[slot, i] = (memory.usual[slot, i] * day + memory.last[i]) / (day + 1)
            out.package_demand[membership[i], t] += memory.last[i]

        # The slot's outcome sets the next one's bargain.
        demand = profit = 0.0
        for package in range(len(packages.retailer)):
            sold = out.package_demand[package, t]
            demand += sold
            profit += (out.package_price[package, t] - wholesale) * sold
            for buyer in (packages.retailer[package], -1):
                memory.bought[buyer] += sold
                memory.paid[buyer] += sold * wholesale
        scheduled = min(forecast, market.pv_forecast[t] + market.thermal_capacity[t])
        by_volume = (demand - scheduled) / market.volume_step
        memory.bargain[0] = by_volume + (quote * scheduled - profit) / market.revenue_step
        out.forecast_demand[t], out.wholesale_price[t], out.demand[t] = forecast, wholesale, demand
    return len(consumption)


@kernel
def _forecast(weight: float, last: float, usual: float) -> float:
    return weight * last + (1 - weight) * usual


@kernel
def _start_day(memory: Memory) -> None:
    slots, customers = memory.usual.shape
    day_total = 0.0
    for slot in range(slots):
        total = 0.0
        for i in range(customers):
            total += memory.usual[slot, i]
        memory.usual_total[slot] = total
        day_total += total
    for slot in range(slots):
        memory.load_index[slot] = memory.usual_total[slot] * slots / day_total if day_total else 1.0


@kernel
def _formula_price(packages: Packages, package: int, t: int, wholesale: float, memory: Memory) -> float:
    # A retailer that has bought nothing yet stands in the average customer's shoes.
    buyer = packages.retailer[package] if memory.bought[packages.retailer[package]] else -1
    mean_purchase_price = memory.paid[buyer] / memory.bought[buyer] if memory.bought[buyer] else wholesale
    return float(
        packages.posted[package, t]
        + packages.follows_wholesale[package] * wholesale
        + packages.follows_purchases[package] * mean_purchase_price
        + packages.load_margin[package] * memory.load_index[t % len(memory.load_index)]
    )


@kernel
def _clientele(
    package: int, membership: Integers, least: Floats, memory: Memory, slot: int, weight: float
) -> tuple[bool, float, float]:
    """Whether the package is priced for everyone, and its customers' least and forecast demand.

    Pricing an empty package for everyone is pricing it for the average customer: scale moves no price.
    """
    everyone = True
    for member_of in membership:
        everyone &= member_of != package
    floor = last = usual = 0.0
    for i in range(len(membership)):
        if everyone or membership[i] == package:
            floor += least[i]
            last += memory.last[i]
            usual += memory.usual[slot, i]
    return everyone, floor, _forecast(weight, last, usual)


@kernel
def _spot_price(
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
