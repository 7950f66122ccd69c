"""From a spec to a problem: the rules that span its fields, and its arrays."""

from difflib import get_close_matches
from itertools import count

import numpy as np

from app.arrays import Floats, Integers
from app.language import say
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.packages import FixedPackage, TimeOfUsePackage
from app.schemas.retail_market import (
    MarginPackage,
    PurchaseDifferencePackage,
    RetailMarketSpec,
)
from app.schemas.series import Values
from app.solvers.common.demand import demand_columns, demand_curves
from app.solvers.common.water_filling import most_wanted
from app.solvers.retail_market.calendar import (
    count_slots,
    each_package,
    length_of,
    may_be_the_run,
    month_starts,
)
from app.solvers.retail_market.problem import Customers, Market, Packages, Problem

_MARKET_SERIES_IN_RESULT = 10
# Multiples of the highest willingness. A spot price gets so far only on a minimum demand that is dust.
_RUNAWAY, _RUNAWAY_SPOT = 100, 1e12


def prepare(spec: RetailMarketSpec, limits: Limits) -> Problem:
    slots = count_slots(spec)
    _require_sizes(spec, slots, limits)
    steps, stated = spec.days * slots, _stated(spec, slots)
    retailer_names, customers = unique_names(spec.retailers, "/retailers"), _customers(stated)
    return Problem(
        spec=spec.model_copy(update={"customers": []}),
        stated=stated,
        customer_names=unique_names(spec.customers, "/customers"),
        stated_retailers=[customer.retailer for customer in spec.customers],
        days=spec.days,
        slots=slots,
        customers=customers,
        packages=_packages(spec, steps),
        market=_market(spec, steps, float(customers.willingness.max())),
        first_packages=_deal_out(spec, retailer_names),
        month_starts=month_starts(spec) * slots,
        retailer_names=retailer_names,
        package_types=[package.type for _, package in each_package(spec)],
        slots_in_doubt=may_be_the_run(spec),
    )


def _require_sizes(spec: RetailMarketSpec, slots: int, limits: Limits) -> None:
    customers, steps = len(spec.customers), spec.days * slots
    packages = sum(len(retailer.packages) for retailer in spec.retailers)
    largest = max((customers, "/customers"), (spec.days, "/days"), (slots, "/slots"))[1]
    require_size(customers * steps, limits.market_cells, largest, say("customers × days × slots"))
    work = say("packages × customers × days × slots")
    require_size(packages * customers * steps, 20 * limits.market_cells, "/retailers", work)

    firms, periods = packages + len(spec.retailers), -(-spec.days // spec.switching.every_days)
    require_size(packages * periods, limits.cells // 20, "/switching/every_days", say("packages × periods"))
    by_step, by_period = (_MARKET_SERIES_IN_RESULT + 2 * firms) * steps, 2 * (customers + firms) * periods
    if by_period > by_step:
        largest = "/switching/every_days"
    elif firms > max(spec.days, slots):
        largest = "/retailers"
    require_size(by_step + by_period, 5 * limits.cells, largest, say("the count of numbers in the result"))


def _repeated(values: Values, length: int) -> Floats:
    return np.tile(np.asarray(values, dtype=np.float64), length // length_of(values))


def _stated(spec: RetailMarketSpec, slots: int) -> dict[str, Floats]:
    bounds = {key: [getattr(customer, key) for customer in spec.customers] for key in ("min", "max")}
    tables = {}
    for key, column in (demand_columns(spec.customers) | bounds).items():
        table = np.empty((max(map(length_of, column)), len(column)))
        for index, values in enumerate(column):
            table.reshape(-1, length_of(values), len(column))[..., index] = (
                np.nan if values is None else values
            )
        # As (days, slots, customers), the three lengths of a series broadcast against each other.
        tables[key] = table.reshape(-1, min(len(table), slots), len(column))
    return tables


def _customers(stated: dict[str, Floats]) -> Customers:
    (willingness, slope), least = demand_curves(stated), stated["min"]
    if (crossed := least > stated["max"]).any():
        day, slot, at_fault = np.unravel_index(crossed.argmax(), crossed.shape)
        raise SpecError(
            f"/customers/{at_fault}/max", say("is below min in slot {slot} of day {day}", slot=slot, day=day)
        )
    parts = willingness, slope, least, most_wanted(willingness, slope, least, np.fmin(stated["max"], np.inf))
    return Customers._make(part.reshape(-1, least.shape[-1]) for part in parts)


def _packages(spec: RetailMarketSpec, steps: int) -> Packages:
    packages = [package for _, package in each_package(spec)]
    posted = np.zeros((len(packages), steps))
    follows_wholesale, follows_purchases, load_margin = np.zeros((3, len(packages)))
    for index, package in enumerate(packages):
        match package:
            case FixedPackage() | TimeOfUsePackage():
                posted[index] = _repeated(package.price, steps)
            case PurchaseDifferencePackage():
                posted[index] = (1 - package.share) * _repeated(package.base_price, steps)
                follows_purchases[index] = package.share
            case MarginPackage(type="fixed_margin"):
                follows_wholesale[index], posted[index] = 1, package.margin
            case MarginPackage(type="load_indexed"):
                follows_wholesale[index], load_margin[index] = 1, package.margin
    retailer = np.repeat(np.arange(len(spec.retailers)), [len(each.packages) for each in spec.retailers])
    is_spot = np.array([package.type == "spot" for package in packages])
    return Packages(retailer, is_spot, posted, follows_wholesale, follows_purchases, load_margin)


def _market(spec: RetailMarketSpec, steps: int, highest_willingness: float) -> Market:
    rule, pv = spec.wholesale, spec.pv
    if rule.max_price is not None and rule.max_price < rule.min_price:
        raise SpecError(
            "/wholesale/max_price",
            say("is {ceiling}, below min_price ({floor})", ceiling=rule.max_price, floor=rule.min_price),
        )
    forecast = _repeated(pv.forecast, steps)
    if pv.actual is None:
        available = forecast * (1 + pv.error * np.random.default_rng(spec.seed).uniform(-1, 1, steps))
    else:
        available = _repeated(pv.actual, steps)
    # Where nobody is willing to pay anything, the generators' own quote is the only yardstick.
    worth = highest_willingness or max(float(np.abs(rule.intercept).max()), rule.min_price) or np.inf
    return Market(
        intercept=_repeated(rule.intercept, steps),
        base_price=_repeated(spec.base_price, steps),
        pv_forecast=forecast,
        pv_available=available,
        thermal_capacity=_repeated(spec.thermal.capacity, steps),
        reserve=spec.reserve,
        slope=rule.slope,
        forecast_weight=rule.forecast_weight,
        volume_step=rule.volume_step,
        revenue_step=rule.revenue_step,
        min_price=rule.min_price,
        max_price=np.inf if rule.max_price is None else rule.max_price,
        runaway_price=_RUNAWAY * worth if rule.max_price is None else np.inf,
        runaway_spot_price=_RUNAWAY_SPOT * max(highest_willingness, float(np.max(spec.base_price))),
    )


def _deal_out(spec: RetailMarketSpec, retailer_names: list[str | None]) -> Integers:
    """Customers who name no retailer go to each in turn, and a retailer's go to its packages in turn."""
    places = {name: place for place, name in enumerate(retailer_names) if name is not None}
    offered = [len(retailer.packages) for retailer in spec.retailers]
    firsts = np.cumsum([0, *offered]).tolist()
    turn, package_turns = count(), [count() for _ in offered]
    packages = []
    for index, customer in enumerate(spec.customers):
        place = next(turn) % len(offered) if customer.retailer is None else places.get(customer.retailer)
        if place is None:
            detail = say('no retailer is named "{name}"', name=customer.retailer)
            for name in get_close_matches(str(customer.retailer), places, n=1, cutoff=0):
                detail = say('{fault}; the nearest is "{name}"', fault=detail, name=name)
            raise SpecError(f"/customers/{index}/retailer", detail)
        packages.append(firsts[place] + next(package_turns[place]) % offered[place])
    return np.array(packages, dtype=np.int64)
