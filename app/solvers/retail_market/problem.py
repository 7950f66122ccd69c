"""The market as arrays, and the shape of an answer.

Energy is per slot, and prices are currency per unit of it.
Series over the run have shape (steps,), where steps = days × slots. All retailers' packages are numbered
in one sequence, in the order of the spec.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from app.arrays import Flags, Floats, Integers
from app.language import say
from app.schemas.retail_market import RetailMarketSpec

Summed = TypeVar("Summed", np.float64, np.int64)


class Customers(NamedTuple):
    """Each array has a column for each customer, and rows that repeat: one, a day's, or the run's."""

    willingness: Floats
    slope: Floats
    least: Floats
    most: Floats  # max(min, min(max, d/α))

    def during(self, start: int, stop: int) -> "Customers":
        """With a row for each of these steps."""
        steps = np.arange(start, stop)
        return Customers._make(part.take(steps % len(part), axis=0) for part in self)

    def demand_at(self, price: Floats) -> Floats:
        """(d − price)/α, within the bounds."""
        return np.minimum(np.maximum((self.willingness - price) / self.slope, self.least), self.most)

    def benefit(self, consumption: Floats) -> Floats:
        """d·e − α·e²/2, constant beyond e = d/α."""
        useful = np.minimum(consumption, self.willingness / self.slope)
        return useful * (self.willingness - self.slope / 2 * useful)

    def welfare_at(self, price: Floats) -> Floats:
        """Benefit less bill, when nothing is rationed."""
        consumption = self.demand_at(price)
        return self.benefit(consumption) - price * consumption


class Packages(NamedTuple):
    """Every package but `spot` charges

    posted + follows_wholesale·wholesale + follows_purchases·(mean purchase price) + load_margin·Q̄/mean Q̄.
    """

    retailer: Integers
    is_spot: Flags
    posted: Floats  # (packages, steps)
    follows_wholesale: Floats
    follows_purchases: Floats
    load_margin: Floats


class Market(NamedTuple):
    """The wholesale side."""

    intercept: Floats
    base_price: Floats
    pv_forecast: Floats
    pv_available: Floats
    thermal_capacity: Floats
    reserve: float
    slope: float
    forecast_weight: float
    volume_step: float
    revenue_step: float
    min_price: float
    max_price: float
    # A wholesale price above the first has run away. So has a spot price above the second and wholesale.
    runaway_price: float
    runaway_spot_price: float


@dataclass(frozen=True)
class Problem:
    # Without its customers, whose series may be long: `stated` and the two lists below hold what they say.
    spec: RetailMarketSpec
    # Their series by field name, as (days or 1, slots or 1, customers). NaN where one is not given.
    stated: dict[str, Floats]
    customer_names: list[str | None]
    stated_retailers: list[str | None]
    days: int
    slots: int
    customers: Customers
    packages: Packages
    market: Market
    first_packages: Integers  # each customer's package in the first period
    month_starts: Integers  # steps
    retailer_names: list[str | None]
    package_types: list[str]
    slots_in_doubt: bool

    @property
    def steps(self) -> int:
        return self.days * self.slots

    @property
    def period_starts(self) -> Integers:
        return np.arange(0, self.days, self.spec.switching.every_days) * self.slots

    @property
    def most_movers(self) -> int:
        # 0.29 × 100 is 28.999… in binary.
        return int(self.spec.switching.rate * len(self.customer_names) * (1 + 1e-12))

    def first_forecast(self) -> Floats:
        """Each customer's demand at the base price on the first day: shape (slots, customers)."""
        return self.customers.during(0, self.slots).demand_at(self.market.base_price[: self.slots, None])

    def by_retailer(self, by_package: NDArray[Summed]) -> NDArray[Summed]:
        """Sums the rows of each retailer's packages."""
        return np.add.reduceat(by_package, np.unique(self.packages.retailer, return_index=True)[1])

    def moment(self, step: int) -> str:
        """How a message refers to a step."""
        day, slot = divmod(int(step), self.slots)
        return say("slot {slot} of day {day}", slot=slot, day=day)


class Trading(NamedTuple):
    """What the market settles in each step."""

    forecast_demand: Floats
    wholesale_price: Floats
    shadow_price: Floats
    demand: Floats
    package_price: Floats  # (packages, steps)
    package_demand: Floats  # (packages, steps)


@dataclass(frozen=True)
class Books:
    """A row for each firm: PV and thermal, or the retailers."""

    revenue: Floats
    cost: Floats
    profit: Floats
    profit_by_slot: Floats


@dataclass(frozen=True)
class Answer:
    trading: Trading
    pv_available: Floats
    pv_output: Floats
    thermal_output: Floats
    generators: Books
    retailers: Books
    retail_price: Floats  # (retailers, steps)
    monthly_profit: Floats  # (retailers, months)
    membership: Integers  # (periods, customers): each customer's package
    package_customers: Integers  # (packages, periods)
    retailer_customers: Integers  # (retailers, periods)
    welfare_by_period: Floats  # (retailers, periods)
    welfare_by_slot: Floats
    bill_by_customer: Floats
    welfare_by_customer: Floats
    customer_bills: float
    customer_welfare: float
