"""The contracts, prices and past days that the desk models share."""

from typing import Literal, get_args

from app.schemas.base import ENERGY, PRICE, Name, Part, Spec, field
from app.schemas.datasets import Day
from app.schemas.dated import Dated
from app.schemas.market_rules import MonthPrices, benchmark_field
from app.schemas.series import DayTable, NonNegativeDayTable, NonNegativeTable, Series

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class Delivered(Part):
    """Something that delivers on some of the days."""

    name: Name | None = field("Its name.", default=None)
    first_day: Day | None = field(
        "The first day of delivery. It may lie before the spec's days.", default=None, alias="from"
    )
    last_day: Day | None = field(
        "The last day of delivery, included. It may lie after the spec's days.", default=None, alias="to"
    )
    weekdays: list[Weekday] = field(
        "The days of the week on which it delivers.", default=list(WEEKDAYS), min_length=1
    )


class Contract(Delivered):
    """Energy that was bought or sold ahead, at a price of its own."""

    volume: DayTable = field("What it delivers in each slot. A negative volume is a sale.", ENERGY)
    price: DayTable = field("What a unit of it costs, or earns if it is sold.", PRICE)


class DeskHistory(Dated):
    """Past days. Every table has a row for each day and a number for each slot."""

    load: NonNegativeTable = field("The customers' metered load in each slot.", ENERGY)
    forecast: NonNegativeDayTable | None = field(
        "The load that was expected in each slot beforehand.", ENERGY, default=None
    )
    day_ahead_price: DayTable = field("The day-ahead market's price.", PRICE)
    real_time_price: DayTable = field("The real-time market's price.", PRICE)


class PricedDays(Dated, Spec):
    """Dated days and their market prices."""

    day_ahead_price: DayTable = field("The day-ahead market's price.", PRICE)
    real_time_price: DayTable = field("The real-time market's price.", PRICE)
    benchmark_price: Series | None = benchmark_field()
    month_prices: MonthPrices | None = field(
        "The exchange's own monthly mean prices, where the days are only part of a month.", default=None
    )
