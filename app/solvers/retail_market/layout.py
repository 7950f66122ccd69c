"""From a spec to a problem: the rules that span its fields, and its arrays."""

from collections.abc import Iterator
from datetime import date
from difflib import get_close_matches
from itertools import count

import numpy as np

from app.arrays import Floats
from app.schemas.base import Limits, require_size, unique_names
from app.schemas.errors import SpecError
from app.schemas.packages import FixedPackage, TimeOfUsePackage
from app.schemas.retail_market import (
    GenerationCost,
    MarginPackage,
    MarketPackage,
    PurchaseDifferencePackage,
    RetailMarketSpec,
)
from app.schemas.series import Values
from app.solvers.common.water_filling import most_wanted
from app.solvers.retail_market.problem import Customers, Integers, Market, Packages, Problem

_CUSTOMER_SERIES = ("willingness", "slope", "min", "max")
_MARKET_SERIES_IN_RESULT = 10


def prepare(spec: RetailMarketSpec, limits: Limits) -> Problem:
    slots = _count_slots(spec)
    _require_sizes(spec, slots, limits)
    steps = spec.days * slots
    retailer_names = unique_names(spec.retailers, "/retailers")
    return Problem(
        days=spec.days,
        slots=slots,
        customers=_customers(spec, slots),
        packages=_packages(spec, steps),
        market=_market(spec, steps),
        pv_cost=spec.pv.cost or GenerationCost(),
        thermal_cost=spec.thermal.cost or GenerationCost(),
        shortfall_penalty=spec.pv.shortfall_penalty,
        switching=spec.switching,
        first_packages=_deal_out(spec, retailer_names),
        month_starts=_month_starts(spec) * slots,
        customer_names=unique_names(spec.customers, "/customers"),
        retailer_names=retailer_names,
        package_types=[package.type for _, package in _each_package(spec)],
        slots_in_doubt=_may_be_the_run(spec),
        ignored_fields=[
            f"{pointer}/wholesale_price"
            for pointer, package in _each_package(spec)
            if isinstance(package, PurchaseDifferencePackage) and package.wholesale_price is not None
        ],
    )


def _each_package(spec: RetailMarketSpec) -> Iterator[tuple[str, MarketPackage]]:
    for owner, retailer in enumerate(spec.retailers):
        for index, package in enumerate(retailer.packages):
            yield f"/retailers/{owner}/packages/{index}", package


def _array_lengths(spec: RetailMarketSpec) -> dict[int, str]:
    """Each length above 1 that a series has, with the first series that has it."""
    series: dict[str, Values | None] = {
        "/pv/forecast": spec.pv.forecast,
        "/pv/actual": spec.pv.actual,
        "/thermal/capacity": spec.thermal.capacity,
        "/wholesale/intercept": spec.wholesale.intercept,
        "/base_price": spec.base_price,
    }
    for pointer, package in _each_package(spec):
        series |= {f"{pointer}/{key}": getattr(package, key, None) for key in ("price", "base_price")}
    lengths: dict[int, str] = {}
    for pointer, values in series.items():
        lengths.setdefault(_length(values), pointer)
    for index, customer in enumerate(spec.customers):
        for key in _CUSTOMER_SERIES:
            if (length := _length(getattr(customer, key))) not in lengths:
                lengths[length] = f"/customers/{index}/{key}"
    return {length: pointer for length, pointer in lengths.items() if length > 1}


def _length(values: Values | None) -> int:
    return len(values) if isinstance(values, list) else 1


def _count_slots(spec: RetailMarketSpec) -> int:
    lengths = _array_lengths(spec)
    slots = spec.slots or min(lengths, default=1)
    source = "/slots" if spec.slots or not lengths else lengths[slots]
    for length, pointer in lengths.items():
        if length not in (slots, spec.days * slots):
            raise SpecError(
                pointer,
                f"{pointer} has {length} values, but a day has {slots} slots (by {source}) and the run "
                f"{spec.days * slots}: give one value, a day's or the run's",
            )
    return slots


def _may_be_the_run(spec: RetailMarketSpec) -> bool:
    """Whether arrays that are read as a day could have been meant for the whole run."""
    if spec.slots is not None or spec.days == 1:
        return False
    lengths = _array_lengths(spec)
    return len(lengths) == 1 and min(lengths) % spec.days == 0


def _require_sizes(spec: RetailMarketSpec, slots: int, limits: Limits) -> None:
    customers, steps = len(spec.customers), spec.days * slots
    packages = sum(len(retailer.packages) for retailer in spec.retailers)
    largest = max((customers, "/customers"), (spec.days, "/days"), (slots, "/slots"))[1]
    require_size(customers * steps, limits.market_cells, largest, "customers × days × slots")
    work = "packages × customers × days × slots"
    require_size(packages * customers * steps, 20 * limits.market_cells, "/retailers", work)

    firms, periods = packages + len(spec.retailers), -(-spec.days // spec.switching.every_days)
    require_size(packages * periods, limits.cells // 20, "/switching/every_days", "packages × periods")
    by_step, by_period = (_MARKET_SERIES_IN_RESULT + 2 * firms) * steps, 2 * (customers + firms) * periods
    if by_period > by_step:
        largest = "/switching/every_days"
    elif firms > max(spec.days, slots):
        largest = "/retailers"
    require_size(by_step + by_period, 5 * limits.cells, largest, "the count of numbers in the result")


def _repeated(values: Values, length: int) -> Floats:
    return np.tile(np.asarray(values, dtype=np.float64), length // _length(values))


def _customers(spec: RetailMarketSpec, slots: int) -> Customers:
    tables = []
    for key in _CUSTOMER_SERIES:
        column = [getattr(customer, key) for customer in spec.customers]
        table = np.empty((max(map(_length, column)), len(column)))
        for index, values in enumerate(column):
            repeats = table.reshape(-1, _length(values), len(column))
            repeats[..., index] = np.inf if values is None else values
        # As (days, slots, customers), the three lengths of a series broadcast against each other.
        tables.append(table.reshape(-1, min(len(table), slots), len(column)))
    willingness, slope, least, most = tables
    if (crossed := least > most).any():
        day, slot, at_fault = np.unravel_index(crossed.argmax(), crossed.shape)
        raise SpecError(f"/customers/{at_fault}/max", f"is below min in slot {slot} of day {day}")
    parts = willingness, slope, least, most_wanted(willingness, slope, least, most)
    return Customers._make(part.reshape(-1, len(spec.customers)) for part in parts)


def _packages(spec: RetailMarketSpec, steps: int) -> Packages:
    packages = [package for _, package in _each_package(spec)]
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


def _market(spec: RetailMarketSpec, steps: int) -> Market:
    rule, pv = spec.wholesale, spec.pv
    if rule.max_price is not None and rule.max_price < rule.min_price:
        raise SpecError(
            "/wholesale/max_price", f"is {rule.max_price:g}, below min_price ({rule.min_price:g})"
        )
    forecast = _repeated(pv.forecast, steps)
    if pv.actual is None:
        available = forecast * (1 + pv.error * np.random.default_rng(spec.seed).uniform(-1, 1, steps))
    else:
        available = _repeated(pv.actual, steps)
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
            nearest = get_close_matches(str(customer.retailer), places, n=1, cutoff=0)
            hint = "".join(f'; the nearest is "{name}"' for name in nearest)
            raise SpecError(
                f"/customers/{index}/retailer", f'no retailer is named "{customer.retailer}"{hint}'
            )
        packages.append(firsts[place] + next(package_turns[place]) % offered[place])
    return np.array(packages, dtype=np.int64)


def _month_starts(spec: RetailMarketSpec) -> Integers:
    """The days of the run on which it enters a calendar month."""
    try:
        first = np.datetime64(date.fromisoformat(spec.first_day))
    except ValueError:
        raise SpecError("/first_day", "must be a date such as 2025-01-01") from None
    months = (first + np.arange(spec.days).astype("timedelta64[D]")).astype("datetime64[M]")
    return np.unique(months, return_index=True)[1]
