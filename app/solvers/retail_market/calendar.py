"""The run's time: how many slots a day has, by the spec's series, and where its months begin."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from app.arrays import Integers
from app.language import say
from app.schemas.errors import SpecError
from app.schemas.retail_market import MarketPackage, RetailMarketSpec
from app.schemas.series import Values, with_remedy

_CUSTOMER_SERIES = ("willingness", "slope", "baseline", "reference_price", "elasticity", "min", "max")


def each_package(spec: RetailMarketSpec) -> Iterator[tuple[str, MarketPackage]]:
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
    for pointer, package in each_package(spec):
        series |= {f"{pointer}/{key}": getattr(package, key, None) for key in ("price", "base_price")}
    lengths: dict[int, str] = {}
    for pointer, values in series.items():
        lengths.setdefault(length_of(values), pointer)
    for index, customer in enumerate(spec.customers):
        for key in _CUSTOMER_SERIES:
            if (length := length_of(getattr(customer, key))) not in lengths:
                lengths[length] = f"/customers/{index}/{key}"
    return {length: pointer for length, pointer in lengths.items() if length > 1}


def length_of(values: Values | None) -> int:
    return len(values) if isinstance(values, list) else 1


def count_slots(spec: RetailMarketSpec) -> int:
    lengths = _array_lengths(spec)
    slots = spec.slots or min(lengths, default=1)
    source = "/slots" if spec.slots or not lengths else lengths[slots]
    for length, pointer in lengths.items():
        if length not in (slots, spec.days * slots):
            cause = say(
                "{series} has {count} values, but a day has {slots} slots (by {source}) and the run "
                "{steps}: give one value, a day's or the run's",
                series=pointer,
                count=length,
                slots=slots,
                source=source,
                steps=spec.days * slots,
            )
            raise SpecError(pointer, with_remedy(cause, length, slots))
    return slots


def may_be_the_run(spec: RetailMarketSpec) -> bool:
    """Whether arrays that are read as a day could have been meant for the whole run."""
    if spec.slots is not None or spec.days == 1:
        return False
    lengths = _array_lengths(spec)
    return len(lengths) == 1 and min(lengths) % spec.days == 0


def month_starts(spec: RetailMarketSpec) -> Integers:
    """The days of the run on which it enters a calendar month."""
    try:
        first = np.datetime64(date.fromisoformat(spec.first_day))
    except ValueError:
        raise SpecError("/first_day", say("must be a date such as 2025-01-01")) from None
    months = (first + np.arange(spec.days).astype("timedelta64[D]")).astype("datetime64[M]")
    return np.unique(months, return_index=True)[1]
