"""One slot after another: forecast, quote, bargain, price and consume.

Each slot depends on the one before, so this is a compiled loop. Whatever does not feed back into the
next slot is left to array code. With the forecast Q̂, the schedule S and the wholesale price W,

    Q̂ = w·(last demand) + (1 − w)·Q̄,    quote = b − k·Q̂,    S = min(Q̂, PV's forecast + thermal capacity)
    W = quote + the last slot's (demand − S)/σ1 + (quote·S − retailers' profit)/σ2,    clipped to its range
"""

from typing import NamedTuple

from app.arrays import Floats, Integers
from app.compiled import kernel
from app.solvers.common.water_filling import fill_slot
from app.solvers.retail_market.problem import Customers, Market, Packages, Trading
from app.solvers.retail_market.spot import Kinks, spot_price


class Memory(NamedTuple):
    """What the market remembers of earlier slots."""

    usual: Floats  # (slots, customers): mean consumption on earlier days
    usual_total: Floats  # (slots,): Q̄, as of the start of the day
    load_index: Floats  # (slots,): Q̄ over the day's mean Q̄
    last: Floats  # (customers,): consumption in the last slot
    bought: Floats  # (retailers + 1,): energy so far; the last entry is the whole market's
    paid: Floats  # (retailers + 1,): and its cost
    bargain: Floats  # (1,): what the last slot adds to the quote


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
        out.wholesale_price[t] = wholesale
        if not wholesale <= market.runaway_price:
            return row

        # Retailers price.
        for package in range(len(packages.retailer)):
            if packages.is_spot[package]:
                everyone, least, expected = _clientele(
                    package, membership, customers.least[row], memory, slot, market.forecast_weight
                )
                price = spot_price(
                    kinks,
                    t,
                    membership,
                    package,
                    everyone,
                    least,
                    expected * market.base_price[t],
                    wholesale,
                )
                if not price <= max(wholesale, market.runaway_spot_price):
                    return row
            else:
                price = _formula_price(packages, package, t, wholesale, memory)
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
        out.forecast_demand[t], out.demand[t] = forecast, demand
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
