"""Warnings about inputs that look misread or incomplete. Each gives {code: detail}, or nothing."""

from collections.abc import Iterable

import numpy as np

from app.arrays import Floats
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.market_rules import PriceWeights
from app.solvers.desk.calendar import is_partial, iso, period_starts
from app.solvers.desk.inputs import Days, Prices
from app.solvers.desk.prices import MONTH_PRICES


def partial_months(days: Days) -> list[str]:
    """The calendar months, such as "2025-03", of which the days are only a part."""
    return iso(days[period_starts(days, "month")][is_partial(days, "month")].astype("datetime64[M]"))


def month_mean_doubt(weights: Iterable[PriceWeights], prices: Prices, days: Days) -> dict[str, str]:
    """Where a monthly mean is used, was not given, and had to be taken over part of a month."""
    used = {name for price in weights for name in price.used()} - prices.given.keys()
    lacking = [f"/month_prices/{market}" for name, market in MONTH_PRICES.items() if name in used]
    if not lacking or not (months := partial_months(days)):
        return {}
    detail = say(
        "The days are only part of {months}, so the month's mean prices are those of these days alone and "
        "may differ from the exchange's. Give its own means in {fields}.",
        months=listed(months),
        fields=listed(lacking),
    )
    return {"partial_month": detail}


def empty_day_doubt(load: Floats, real_time: Floats, days: Days) -> dict[str, str]:
    """Exchanges fill a day that is not yet published with zeros. `load` is (..., days, slots)."""
    has_load = np.any(load, axis=-1).reshape(-1, len(days)).any(axis=0)
    has_price = np.any(real_time, axis=1)
    empty = (~has_load & has_load.any()) | (~has_price & has_price.any())
    if not empty.any():
        return {}
    detail = say_count(
        "On {days} the load or the real-time price is 0 in every slot. If that day is not yet published, "
        "leave it out.",
        "On {days} the load or the real-time price is 0 in every slot. If those days are not yet published, "
        "leave them out.",
        int(empty.sum()),
        days=listed(iso(days[empty])),
    )
    return {"empty_day": detail}
