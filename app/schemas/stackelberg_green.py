"""Personal renewable and conventional prices, set by a demand-side management centre."""

from typing import Literal

from app.schemas.base import (
    COUNT,
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    SLOPE,
    Count,
    Name,
    NonNegative,
    Part,
    Result,
    Spec,
    field,
)
from app.schemas.series import NonNegativeSeries, PositiveSeries, Series


class GreenEnergyRange(Part):
    """What a customer may take of one kind of energy in a slot."""

    min: NonNegativeSeries = field("The least that it takes, at any price.", ENERGY, default=0.0)
    max: NonNegativeSeries = field("The most that it can take.", ENERGY)


class GreenCustomer(Part):
    """A follower, who dislikes going short and feels guilt over conventional energy."""

    name: Name | None = field("A label, unique among the customers.", default=None)
    discomfort: PositiveSeries = field("The cost of the squared shortfall from full demand.", SLOPE)
    weight: PositiveSeries = field("A factor on the discomfort, often by time of day.", RATIO, default=1.0)
    guilt: PositiveSeries = field("The cost of the squared conventional energy.", SLOPE)
    neutral_demand: NonNegativeSeries = field("The demand at which discomfort counts as zero.", ENERGY)
    renewable: GreenEnergyRange = field("Bounds on its renewable energy.")
    conventional: GreenEnergyRange = field("Bounds on its conventional energy.")


class GreenSpec(Spec):
    """A centre leads with two prices for every customer and slot, and the customers follow."""

    slots: Count | None = field("The number of slots; by default the arrays' length.", COUNT, default=None)
    renewable_cost: Series = field("What the centre pays for renewable energy.", PRICE)
    conventional_cost: Series = field("What the centre pays for conventional energy.", PRICE)
    price_cap: NonNegative = field("Every price lies between zero and this.", PRICE)
    fairness: NonNegative = field(
        "How much a customer minds each unit that it pays above each other customer.", RATIO, default=0.0
    )
    pricing: Literal["marginal", "unrestricted"] = field(
        "`marginal` holds each price to the customer's marginal value. `unrestricted` allows any price up "
        "to the cap, also one that pushes the customer onto a bound.",
        default="marginal",
    )
    renewable_supply: NonNegativeSeries | None = field(
        "A cap on all customers' renewable energy in a slot. For `marginal` only.", ENERGY, default=None
    )
    customers: list[GreenCustomer] = field("The followers.", min_length=1)


class GreenCustomerOutcome(Part):
    """One customer's prices and its best response to them."""

    name: str | None = field("As in the spec.")
    renewable_price: list[float] = field("Its price for renewable energy in each slot.", PRICE)
    conventional_price: list[float] = field("Its price for conventional energy in each slot.", PRICE)
    renewable: list[float] = field("The renewable energy that it takes in each slot.", ENERGY)
    conventional: list[float] = field("The conventional energy that it takes in each slot.", ENERGY)
    bill: float = field("What it pays over all slots.", MONEY)
    cost: float = field("Its bill, discomfort, guilt and fairness term over all slots.", MONEY)


class GreenResult(Result):
    """The centre's best prices, and what follows from them."""

    objective: float = field("The cash margin less the customers' discomfort and guilt.", MONEY)
    objective_by_slot: list[float] = field("The objective in each slot.", MONEY)
    cash_margin: float = field("The customers' bills less what the centre pays for the energy.", MONEY)
    renewable_share: float = field("Renewable energy over all energy; 0 when none is taken.", RATIO)
    renewable_shadow_price: list[float] = field(
        "What one more unit of `renewable_supply` would add to the objective in each slot.", PRICE
    )
    customers: list[GreenCustomerOutcome] = field("In the order of the spec.")
