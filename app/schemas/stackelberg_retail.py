"""Retailers that bid in a Vickrey auction, keep a gas turbine, and lead with a price for each class."""

from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from app.schemas.base import (
    COUNT,
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    SLOPE,
    SMALLEST,
    Count,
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
from app.schemas.series import Series
from app.schemas.steps import BILLING_RULES, Billing, Steps

PositiveShare = Annotated[float, Field(ge=SMALLEST, le=1)]


class WholesaleAuction(Part):
    """What each retailer believes of its rivals: their values are uniform on a range."""

    value_min: Number = field("The lowest value that a rival may put on wholesale power.", PRICE)
    value_max: Number = field("The highest value that a rival may put on it.", PRICE)


class BiddingRetailer(Part):
    """A retailer that bids for wholesale power and sets its classes' prices."""

    name: Name | None = field("A name, unique among the retailers.", default=None)
    bid: Number = field("Its bid. Bidding its true value is a dominant strategy.", PRICE)
    service_level: Positive = field(
        "The level k of its value-added service, which gives each class ln k a slot.", RATIO, default=1.0
    )
    service_cost: NonNegative = field("The service costs this times k²/2 a slot.", MONEY, default=0.0)
    win_probability: Share | None = field(
        "Its chance of winning the auction, in place of the one that its bid implies.", RATIO, default=None
    )


class InterruptionRange(Part):
    """The interruptions from which the retailer chooses."""

    min: NonNegative = field("The smallest interruption.", ENERGY)
    max: NonNegative = field("The largest interruption.", ENERGY)


Interruption = Annotated[
    Annotated[NonNegative, Tag("a number")] | Annotated[InterruptionRange, Tag("a range")],
    Discriminator(lambda value: "a range" if isinstance(value, dict | InterruptionRange) else "a number"),
]


class InterruptibleTariff(Part):
    """The retailer sets the price, and pays the class for load that it may interrupt."""

    type: Literal["interruptible"] = field("The kind of tariff.")
    honour_probability: Share = field("The chance that the class honours a call to interrupt.", RATIO)
    interruption: Interruption = field("The load interrupted, or a range for the retailer's choice.", ENERGY)
    compensation: Steps = field("The whole interruption is paid at the price of the step that it lies in.")
    breach_fee: NonNegative = field("What the class pays when it ignores the call.", MONEY, default=0.0)


class ReliableTariff(Part):
    """The retailer sets the price, and refunds a part of it for the supply that fails."""

    type: Literal["reliable"] = field("The kind of tariff.")
    reliability: Share = field("The share of the supply that does not fail.", RATIO)
    compensation_factor: NonNegative = field(
        "The refund for a failed unit, as a multiple of its price.", RATIO, default=1.0
    )


class SteppedTariff(Part):
    """A regulated tariff, which the retailer does not choose."""

    type: Literal["stepped"] = field("The kind of tariff.")
    steps: Steps = field("Prices that rise with the energy bought in a slot. A last edge caps the demand.")
    billing: Billing = field(BILLING_RULES, default="block")


class CustomerClass(Part):
    """Customers whose utility from x in a slot is willingness·x − slope·x²/2."""

    name: Name | None = field("A name, unique among the classes.", default=None)
    willingness: Series = field("What the first unit is worth to the class.", PRICE)
    slope: Positive = field("How fast the worth of a further unit falls.", SLOPE)
    min_demand: NonNegative = field("The least that it buys from a retailer.", ENERGY, default=0.0)
    max_demand: NonNegative | None = field("The most that it buys from a retailer.", ENERGY, default=None)
    min_price: Number = field("The lowest price that a retailer may set.", PRICE, default=0.0)
    max_price: Number | None = field(
        "The highest price. By default the slot's willingness, or min_price if that is higher.",
        PRICE,
        default=None,
    )
    shortfall_compensation: NonNegative = field(
        "What the class is owed for each unit not supplied after a lost auction.", PRICE, default=0.0
    )
    gas_share: Share | None = field(
        "Its share of the turbine's output. Leave it out on every class for the retailer to choose.",
        RATIO,
        default=None,
    )
    tariff: InterruptibleTariff | ReliableTariff | SteppedTariff = field(
        "How the class pays.", discriminator="type"
    )


class GasTurbine(Part):
    """The turbine that each retailer has. It runs whether or not the auction is won."""

    amount: NonNegative | None = field(
        "The gas bought in each slot. Leave it out for the retailer to choose.", "kg", default=None
    )
    steps: Steps = field("The price of a kg of gas, by the kg bought in a slot.")
    billing: Billing = field(BILLING_RULES, default="block")
    efficiency: PositiveShare = field("The share of the gas's heat that becomes electricity.", RATIO)
    turbine_share: PositiveShare = field("The share of the gas that the turbine burns.", RATIO, default=1.0)
    heating_value: Positive = field("The heat in the gas.", "MJ/m³", default=37.26)
    density: Positive = field("The density of the gas.", "kg/m³", default=0.7192)


class GradientSettings(Part):
    """The step and the stopping rule of the paper's iteration."""

    step: Positive = field(
        "A price first moves by this times its gradient; the step then adapts.", SLOPE, default=0.1
    )
    tolerance: Positive = field(
        "The iteration goes on at least until no price moves by more than this times its class's slope.",
        ENERGY,
        default=1e-3,
    )


class StackelbergRetailSpec(Spec):
    """Which prices should rival retailers set for each customer class after a Vickrey auction?"""

    slots: Count | None = field("The number of slots. By default the arrays' length.", COUNT, default=None)
    auction: WholesaleAuction = field("The wholesale auction.")
    retailers: list[BiddingRetailer] = field("The bidders, two or more.", min_length=2, max_length=10_000)
    classes: list[CustomerClass] = field("The classes of customer.", min_length=1, max_length=10_000)
    gas: GasTurbine | None = field("The retailers' fallback, if they have one.", default=None)
    substitution: Share = field(
        "How far customers see the retailers as alike. At 0 each retailer has its own customers.",
        RATIO,
        default=0.0,
        lt=1,
    )
    method: Literal["exact", "gradient"] = field(
        "`gradient` finds the prices by the paper's distributed iteration.", default="exact"
    )
    gradient: GradientSettings = field("Settings of the `gradient` method.", default=GradientSettings())


class WholesaleAward(Part):
    """Who wins the wholesale power, and at what price."""

    winner: str | None = field("The name of the highest bidder, the first listed on a tie.")
    winner_index: int = field("Its place among the retailers.", "index, from 0")
    price: float = field("The second-highest bid.", PRICE)


class ClassOutcome(Part):
    """What one class buys from one retailer. Arrays have a number for each slot."""

    name: str | None = field("The class's name.")
    price: list[float] = field("The price; for a stepped class, its bill divided by its demand.", PRICE)
    demand: list[float] = field("What the class buys.", ENERGY)
    welfare: list[float] = field("Its utility and the service's worth, less what it pays.", MONEY)
    gas_share: list[float] = field("Its share of the turbine's output.", RATIO)
    interruption: list[float] | None = field("The load interrupted; null under other tariffs.", ENERGY)
    flat_price: float = field("The mean of its prices over the slots.", PRICE)
    flat_demand: list[float] = field("What it would buy at the flat price.", ENERGY)


class RetailerOutcome(Part):
    """One retailer's choices and what it expects from them."""

    name: str | None = field("The retailer's name.")
    win_probability: float = field("Its chance of winning the auction.", RATIO)
    profit: float = field("Its expected profit over all slots.", MONEY)
    profit_by_slot: list[float] = field("Its expected profit in each slot.", MONEY)
    gas_amount: list[float] = field("The gas that it buys in each slot.", "kg")
    classes: list[ClassOutcome] = field("Its classes, in the spec's order.")


class GradientIterate(Part):
    """The prices after a number of steps."""

    iteration: int = field("The steps taken; 0 is the start.", COUNT)
    largest_move: float = field("The most that any price moved in the last step.", PRICE)
    prices: list[list[float]] = field("The mean price over the slots, by retailer and then class.", PRICE)


class StackelbergRetailResult(Result):
    """The retailers' prices and gas, and the classes' response."""

    auction: WholesaleAward = field("The outcome of the auction.")
    retailers: list[RetailerOutcome] = field("The retailers, in the spec's order.")
    trace: list[GradientIterate] | None = field(
        "The course of the `gradient` method, thinned evenly when long; null for `exact`."
    )
