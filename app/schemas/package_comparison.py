"""The spec and result of `package-comparison`."""

from typing import Annotated

from app.schemas.base import COUNT, ENERGY, MONEY, PRICE, RATIO, Name, NonNegative, Part, Result, field
from app.schemas.desk import PricedDays
from app.schemas.market_rules import PriceWeights
from app.schemas.references import FromMeters
from app.schemas.series import DayTable


class MeteredCustomer(Part):
    """A customer, as its meter shows it."""

    name: Name | None = field("The customer's name.", default=None)
    load: DayTable = field(
        "Its metered load in each slot. The first with a row for each day sets the days and slots.", ENERGY
    )
    declared: DayTable | None = field(
        "What it said that it would use in each slot. Without this it pays for no deviation.",
        ENERGY,
        default=None,
    )


class DeviationFee(Part):
    """What a customer pays on top of its bill where a month's use is far from what it declared."""

    band: NonNegative = field("The share of the declared total, either way, that is free.", RATIO)
    price: NonNegative = field("What each unit beyond the band pays.", PRICE)


class ComparedPackage(Part):
    """A retail package. A slot's price is `price` plus what is `linked`."""

    name: Name = field("The package's name.")
    price: DayTable = field("The part of the price that is set beforehand.", PRICE, default=0.0)
    linked: PriceWeights | None = field("The part that follows market prices, as weights.", default=None)
    deviation: DeviationFee | None = field("The fee for missing a month's declared total.", default=None)
    cap: DayTable | None = field(
        "A month's bill, deviation included, is at most its load at this price.", PRICE, default=None
    )


class PackageComparisonSpec(PricedDays):
    """Customers and the packages to price for them. A table has a row for each day."""

    customers: Annotated[list[MeteredCustomer], FromMeters("load", "table")] = field(
        "The customers.", min_length=1
    )
    packages: list[ComparedPackage] = field("The packages on offer.", min_length=1)
    cost: PriceWeights = field(
        "What a unit of load costs the retailer, as weights of market prices. By default, the real-time "
        "price.",
        default=PriceWeights(real_time=1.0),
    )


class CustomerBills(Part):
    """What one customer would pay, over all days."""

    name: str | None = field("The customer's name.")
    energy: float = field("Its load.", ENERGY)
    cost_to_serve: float = field("What its load costs the retailer.", MONEY)
    break_even_price: float | None = field(
        "Its cost to serve for a unit. Null where its load sums to 0.", PRICE
    )
    bills: list[float] = field("Its bill under each package, in the packages' order.", MONEY)
    cheapest: str = field("The package with its lowest bill, the first on a tie.")
    margin: float = field("What the retailer keeps if it takes the cheapest.", MONEY)
    offer: str | None = field("Its cheapest package that covers its cost to serve. Null if none does.")


class PackageMonth(Part):
    """One calendar month of a package, if all customers took it."""

    month: str = field("The month, such as 2025-03.")
    revenue: float = field("The customers' bills.", MONEY)
    margin: float = field("The revenue less the cost to serve.", MONEY)


class PackageTakings(Part):
    """What one package would bring if all customers took it."""

    name: str = field("The package's name.")
    revenue: float = field("The customers' bills.", MONEY)
    margin: float = field("The revenue less the cost to serve.", MONEY)
    months: list[PackageMonth] = field("The same for each calendar month.")
    losing_months: list[str] = field("The months in which it loses the retailer money.")
    losing_customers: int = field("How many customers would pay less than they cost.", COUNT)
    cheapest_for: int = field("For how many customers it is the cheapest.", COUNT)


class PackageComparisonResult(Result):
    """What each customer would pay under each package, and what the retailer would keep."""

    energy: float = field("All customers' load.", ENERGY)
    cost_to_serve: float = field("What that load costs the retailer.", MONEY)
    margin_if_all_choose_cheapest: float = field(
        "What the retailer keeps if every customer takes its cheapest package.", MONEY
    )
    margin_if_all_take_offer: float = field(
        "What it keeps if every customer that has an `offer` takes it, and the rest are not served.", MONEY
    )
    customers: list[CustomerBills] = field("Each customer's bills.")
    packages: list[PackageTakings] = field("Each package's takings.")
