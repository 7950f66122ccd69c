"""A simulated market's result as arrays, with its names and times."""

from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from app.arrays import Floats
from app.language import phrase, say
from app.reports.charts import (
    Axis,
    Mark,
    Series,
    distinct,
    largest,
)
from app.reports.times import Slots, Times, dated
from app.reports.wording import (
    UnitNames,
    labels,
)
from app.schemas.retail_market import RetailMarketResult, RetailMarketSpec

PACKAGES = {
    "fixed": phrase("Fixed price"),
    "time_of_use": phrase("Time-of-use price"),
    "shared_difference": phrase("Shared difference"),
    "fixed_margin": phrase("Fixed margin"),
    "load_indexed": phrase("Margin indexed to load"),
    "spot": phrase("Priced slot by slot"),
}


class Market:
    def __init__(self, spec: RetailMarketSpec, result: RetailMarketResult, times: Times) -> None:
        self.spec, self.result, self.unit = spec, result, UnitNames(result.units)
        self.names = labels(result.retailers, say("Retailer"))
        self.profits = np.array([retailer.profit for retailer in result.retailers])
        self.charted = largest(self.profits)
        first = np.datetime64(date.fromisoformat(spec.first_day), "M")
        self.months = [str(first + month) for month in range(len(result.retailers[0].monthly_profit))]
        self.periods = range(len(result.retailers[0].customers_by_period))
        # A year may hold a day of 23 hours and one of 25, between which every slot is an hour off.
        self.slots = Slots(result.slots) if times.clocks_change else times.day(result.slots)
        self.is_dated = "first_day" in spec.model_fields_set
        self.days = (
            dated(np.datetime64(date.fromisoformat(spec.first_day)) + np.arange(spec.days))
            if self.is_dated
            else times.days(spec.days)
        )
        starts = self.days.dates[:: spec.switching.every_days]
        self.period_starts = dated(starts) if starts else Slots(len(self.periods))
        self.day_axis = self.days.axis() if self.days.dates else Axis(say("Day"), whole=True)
        self.slot_axis = self.slots.axis()
        self.energy = sum(result.demand)
        self.pv_share = sum(result.pv_output) / (self.energy or 1.0)

    def by_day(self, series: ArrayLike) -> Floats:
        """Shape (days, slots)."""
        return np.asarray(series, dtype=np.float64).reshape(-1, self.result.slots)

    def lines(self, rows: list[Floats]) -> list[Mark]:
        """A line for each charted retailer, from a row for every retailer."""
        shown = np.array([rows[place] for place in self.charted])
        lines = distinct([self.names[place] for place in self.charted], shown)
        return [Series(shown[line], joined=True, label=label, colour=colour) for line, label, colour in lines]

    def omissions(self) -> str:
        everyone = len(self.charted) == len(self.names)
        return (
            ""
            if everyone
            else say(
                "The {shown} most profitable of {count:,} retailers.",
                shown=len(self.charted),
                count=len(self.names),
            )
        )
