"""Customers and packages, and their bills."""

from dataclasses import dataclass

from app.arrays import Floats, Integers
from app.schemas.market_rules import PriceWeights
from app.schemas.package_comparison import DeviationFee
from app.solvers.desk.inputs import Days, Prices

# Two amounts this close, as a share of their size, differ only by rounding: neither is cheaper.
TIE = 1e-11
NO_OFFER = -1


@dataclass(frozen=True)
class Package:
    """`price` and `cap` are (days, slots)."""

    name: str
    price: Floats
    linked: PriceWeights
    deviation: DeviationFee | None
    cap: Floats | None


@dataclass(frozen=True)
class Problem:
    """The spec's own numbers. `load` is (customers, days, slots).

    `declared` is keyed by the place of each customer that declared, and is (days, slots).
    """

    days: Days
    prices: Prices
    names: list[str | None]
    load: Floats
    declared: dict[int, Floats]
    packages: list[Package]
    cost: PriceWeights


@dataclass(frozen=True)
class Comparison:
    """`cheapest` and `offer` are places in the list of packages, or NO_OFFER."""

    energy: Floats  # (customers,)
    cost: Floats  # (customers,)
    bills: Floats  # (customers, packages)
    cheapest: Integers  # (customers,)
    offer: Integers  # (customers,)
    month_revenue: Floats  # (packages, months)
    month_margin: Floats  # (packages, months)
    revenue: Floats  # (packages,)
    margin: Floats  # (packages,)
