"""A market simulated slot by slot: two generators, rival retailers, and customers who switch."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import (
    COUNT,
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    SLOPE,
    Count,
    Index,
    Name,
    NonNegative,
    Number,
    Part,
    Positive,
    Result,
    Share,
    Spec,
    field,
)
from app.schemas.customers import Consumer
from app.schemas.packages import FixedPackage, SharedDifferenceTerms, TimeOfUsePackage
from app.schemas.references import FromMeters
from app.schemas.series import NonNegativeSeries, Series

_PLACE = "place in the list, from 0"


class MarketCustomer(Consumer):
    """A customer whose benefit from consuming e is d·e − α·e²/2, constant beyond e = d/α.

    Give `willingness` and `slope`, or `baseline`, `reference_price` and `elasticity`.
    """

    min: NonNegativeSeries = field("The least consumption in a slot.", ENERGY, default=0.0)
    max: NonNegativeSeries | None = field("The most consumption in a slot.", ENERGY, default=None)
    retailer: Name | None = field("Its first retailer's name; by default dealt out in turn.", default=None)


class GenerationCost(Part):
    """quadratic·q² + linear·q + fixed, for a slot's output q."""

    quadratic: NonNegative = field("The cost of the squared output.", SLOPE, default=0.0)
    linear: Number = field("The cost of each unit; negative for a subsidy.", PRICE, default=0.0)
    fixed: NonNegative = field("The cost of every slot, also one without output.", MONEY, default=0.0)


class PvPlant(Part):
    """The plant that is scheduled first, on a forecast."""

    forecast: NonNegativeSeries = field("The energy that it is expected to have.", ENERGY)
    actual: NonNegativeSeries | None = field(
        "The energy that it has; by default drawn uniformly from forecast × (1 ± error).",
        ENERGY,
        default=None,
    )
    error: Share = field("How far a drawn `actual` may be from the forecast.", RATIO, default=0.2)
    shortfall_penalty: NonNegative = field("Paid on what it lacks of its schedule.", PRICE, default=0.0)
    cost: GenerationCost | None = field("What its output costs it.", default=None)


class MarketThermalPlant(Part):
    """The plant that covers what PV does not."""

    capacity: NonNegativeSeries = field("The most that it can deliver in a slot.", ENERGY)
    cost: GenerationCost | None = field("What its output costs it.", default=None)


class WholesaleRule(Part):
    """The generators quote b − k × forecast demand, and bargain over the last slot's outcome."""

    intercept: Series = field("b: the quote at no demand.", PRICE)
    slope: Number = field("k: the quote's fall with each unit; negative for a rise.", SLOPE)
    forecast_weight: Share = field("w: the last slot's weight in the forecast.", RATIO, default=0.5)
    volume_step: Positive = field(
        "σ1: the demand beyond schedule that adds 1 to the price.", "energy²/currency", default=1000.0
    )
    revenue_step: Positive = field(
        "σ2: divides the quoted revenue less the retailers' profit.", ENERGY, default=1000.0
    )
    min_price: Number = field("The floor of the wholesale price.", PRICE, default=0.0)
    max_price: Number | None = field("The ceiling of the wholesale price.", PRICE, default=None)


class PurchaseDifferencePackage(SharedDifferenceTerms):
    """A base price, less a share of its difference from the retailer's mean purchase price so far."""

    wholesale_price: Series | None = field(
        "Ignored with a warning: here it is the retailer's mean purchase price.", PRICE, default=None
    )


class MarginPackage(Part):
    """The wholesale price plus a margin, which `load_indexed` scales by the slot's usual load."""

    type: Literal["fixed_margin", "load_indexed"] = field("The kind of package.")
    margin: Number = field("The margin; for `load_indexed`, that at the day's mean load.", PRICE)


class SpotPackage(Part):
    """The most profitable price in each slot, within a cap on its customers' bill."""

    type: Literal["spot"] = field("The kind of package.")


MarketPackage = Annotated[
    FixedPackage | TimeOfUsePackage | PurchaseDifferencePackage | MarginPackage | SpotPackage,
    Field(discriminator="type"),
]


class MarketRetailer(Part):
    """A retailer, which buys its customers' demand at the wholesale price."""

    name: Name | None = field("A name, unique among the retailers.", default=None)
    packages: list[MarketPackage] = field("Its customers are dealt out to these in turn.", min_length=1)


class Switching(Part):
    """When customers may change package, and how many do."""

    every_days: Count = field("The length of a period between switching dates.", "days", default=91)
    rate: Share = field("The largest share of all customers that moves on one date.", RATIO, default=0.05)


class RetailMarketSpec(Spec):
    """A series here has one value, one for each slot of a day, or one for each slot of the run."""

    days: Count = field("The length of the run.", "days")
    slots: Count | None = field(
        "The slots in a day; by default the shortest array's length.", COUNT, default=None
    )
    first_day: str = field(
        "The first date, which places the months of `monthly_profit`.", default="2025-01-01"
    )
    customers: Annotated[list[MarketCustomer], FromMeters("baseline", "end to end")] = field(
        "Those who consume and switch.", min_length=1
    )
    pv: PvPlant = field("The PV plant.")
    thermal: MarketThermalPlant = field("The thermal plant.")
    wholesale: WholesaleRule = field("How the wholesale price forms.")
    base_price: NonNegativeSeries = field("p̄: sets the first forecast and the cap on `spot` bills.", PRICE)
    reserve: NonNegative = field("B: (1 + B) × demand must fit the plants.", RATIO, default=0.0)
    retailers: list[MarketRetailer] = field("The rivals.", min_length=1)
    switching: Switching = field("How customers move between packages.", default=Switching())
    seed: Index = field("Fixes the draw of PV's `actual`.", COUNT, default=0)


class GeneratorOutcome(Part):
    """One plant's books."""

    revenue: float = field("The wholesale price of all that it delivered.", MONEY)
    cost: float = field("The cost of its output, and for PV its shortfall penalties.", MONEY)
    profit: float = field("Revenue less cost.", MONEY)
    profit_by_slot: list[float] = field("The profit in each slot of the run.", MONEY)


class GeneratorOutcomes(Part):
    """Both plants' books."""

    pv: GeneratorOutcome = field("The PV plant.")
    thermal: GeneratorOutcome = field("The thermal plant.")


class PackageOutcome(Part):
    """One package over the run."""

    type: str = field("As in the spec.")
    price: list[float] = field("Its price in each slot, also while it has no customers.", PRICE)
    demand: list[float] = field("Its customers' consumption in each slot.", ENERGY)
    customers_by_period: list[int] = field("The customers that it served in each period.", COUNT)


class MarketRetailerOutcome(Part):
    """One retailer's prices, books and customers."""

    name: str | None = field("As in the spec.")
    price: list[float] = field("The mean over its packages, weighted by demand if there is any.", PRICE)
    revenue: float = field("Its customers' bills.", MONEY)
    purchase_cost: float = field("What it paid the generators.", MONEY)
    profit: float = field("Revenue less purchase cost.", MONEY)
    profit_by_slot: list[float] = field("The profit in each slot of the run.", MONEY)
    monthly_profit: list[float] = field("The profit in each calendar month, from `first_day`.", MONEY)
    customers_by_period: list[int] = field("The customers that it served in each period.", COUNT)
    customer_welfare_by_period: list[float] = field("Their benefit less their bills in each period.", MONEY)
    packages: list[PackageOutcome] = field("In the order of the spec.")


class MarketCustomerOutcome(Part):
    """One customer over the run."""

    name: str | None = field("As in the spec.")
    bill: float = field("All that it paid.", MONEY)
    welfare: float = field("Its benefit less its bill.", MONEY)
    retailer_by_period: list[int] = field("Its retailer in each period.", _PLACE)
    package_by_period: list[int] = field("Which of that retailer's packages it was on.", _PLACE)


class RetailMarketResult(Result):
    """The run. Each series has a value for every slot of every day."""

    slots: int = field("The slots in a day.", COUNT)
    wholesale_price: list[float] = field("The price after bargaining.", PRICE)
    demand: list[float] = field("All customers' consumption.", ENERGY)
    forecast_demand: list[float] = field("The forecast on which the generators quoted.", ENERGY)
    shadow_price: list[float] = field("What one more unit is worth where the reserve rations demand.", PRICE)
    pv_available: list[float] = field("PV's `actual`, as given or drawn.", ENERGY)
    pv_output: list[float] = field("What PV delivered.", ENERGY)
    thermal_output: list[float] = field("What the thermal plant delivered.", ENERGY)
    customer_welfare_by_slot: list[float] = field("All customers' benefit less their bills.", MONEY)
    customer_bills: float = field("All that customers paid.", MONEY)
    customer_welfare: float = field("All their benefit less all their bills.", MONEY)
    generators: GeneratorOutcomes = field("The plants' books.")
    retailers: list[MarketRetailerOutcome] = field("In the order of the spec.")
    customers: list[MarketCustomerOutcome] = field("In the order of the spec.")
