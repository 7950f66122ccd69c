"""A retailer's contracts and demand-response menu, chosen against its worst days."""

from typing import Annotated, Any

from pydantic import Discriminator, Tag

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
from app.schemas.history import Clusters, History
from app.schemas.series import NonNegativeSeries, PositiveSeries, Series

DAY = "day, from 0"


class PurchaseContract(Part):
    """A bilateral or centralised purchase, fixed before the day is known."""

    name: Name | None = field("The contract's name.", default=None)
    price: Series = field("Its price.", PRICE)
    min: NonNegativeSeries = field("The least volume in a slot.", ENERGY, default=0.0)
    max: NonNegativeSeries | None = field(
        "The most volume in a slot, if there is a cap.", ENERGY, default=None
    )
    shape: NonNegativeSeries | None = field(
        "A fixed profile, such as baseload or solar. The volume is then one multiple of it.",
        RATIO,
        default=None,
    )


class PurchaseScenario(Part):
    """A day that may come."""

    probability: NonNegative | None = field(
        "Its probability. Give it for every scenario, or for none to make them equal.", RATIO, default=None
    )
    load: NonNegativeSeries = field("The customers' load, before the menu adds to it.", ENERGY)
    curtailed: NonNegativeSeries = field("Clean energy that would be curtailed.", ENERGY, default=0.0)
    surplus_price: Series | None = field(
        "The price of curtailed energy. Without it, `surplus.offers` are cleared.", PRICE, default=None
    )
    spot_price: Series | None = field(
        "The price at which the rest is settled. Without it, `deviation.reference_price`.",
        PRICE,
        default=None,
    )
    days: list[Index] | None = field(
        "Ignored, so that the scenarios of scenario-reduction can be sent as they are.", DAY, default=None
    )


class SurplusOffer(Part):
    """A generator's offer of energy that would be curtailed."""

    name: Name | None = field("The generator's name.", default=None)
    share: Share = field("The share of the curtailed energy that it offers.", RATIO)
    price: Number = field("Its price when nothing is curtailed.", PRICE)
    price_slope: Number = field("The change in its price for each unit curtailed.", SLOPE, default=0.0)


class SurplusMarket(Part):
    """How energy that would be curtailed is sold."""

    extra_demand_only: bool = field("Whether it may serve only the demand that the menu adds.", default=True)
    offers: list[SurplusOffer] = field(
        "Cleared at a uniform price wherever a scenario has no `surplus_price`.", default=[]
    )
    market_demand: NonNegativeSeries | None = field(
        "The whole market's demand, against which the offers are cleared.", ENERGY, default=None
    )


class ResponseType(Part):
    """Customers who find it equally costly to add demand."""

    name: Name | None = field("The type's name.", default=None)
    count: Positive = field("The number of such customers.", COUNT)
    cost: Number = field("What the first unit added costs such a customer.", PRICE)


class DemandResponse(Part):
    """Adding q in a slot costs a customer cost·q + q²/(2·elasticity)."""

    elasticity: PositiveSeries = field(
        "The demand that a customer adds for each unit of incentive.", "energy²/currency"
    )
    max: NonNegativeSeries = field("The most that one customer can add in a slot.", ENERGY)
    types: list[ResponseType] = field("The types, which the retailer cannot tell apart.", min_length=1)


class DeviationBand(Part):
    """A band that is wider on one side."""

    over: Share = field("The share by which use may exceed the energy held.", RATIO, default=0.0)
    under: Share = field("The share by which use may fall short of the energy held.", RATIO, default=0.0)


def _band_form(value: Any) -> str:
    return "sides" if isinstance(value, dict | DeviationBand) else "share"


Band = Annotated[
    Annotated[Share, Tag("share")] | Annotated[DeviationBand, Tag("sides")], Discriminator(_band_form)
]


class DeviationRules(Part):
    """What it costs to use more or less than the energy held."""

    reference_price: Series = field(
        "The price that the rates multiply, and the spot price where a scenario has none.", PRICE
    )
    band: Band = field("The share of the energy held that is free of penalty.", RATIO, default=0.0)
    over_rate: NonNegative = field("The penalty on use above the band.", RATIO, default=0.0)
    under_rate: NonNegative = field("The penalty on use below the band.", RATIO, default=0.0)
    limit: NonNegativeSeries | None = field(
        "The largest deviation allowed in any slot of any scenario.", ENERGY, default=None
    )


class RiskAttitude(Part):
    """How the worst days weigh against the average one."""

    aversion: Share = field("The weight on the worst days: 0 is neutral.", RATIO, default=0.0)
    confidence: float = field(
        "The worst days are the last 1 − confidence of the probability.", RATIO, default=0.95, ge=0, lt=1
    )


class CvarPurchaseSpec(Spec):
    """Which contracts to buy and which incentives to offer, given the days that may come."""

    slots: Count | None = field("The slots in a day; by default the arrays' length.", COUNT, default=None)
    days: Positive = field(
        "The days in the period. It multiplies all money in the result.", COUNT, default=1.0
    )
    retail_price: Series = field("What customers pay on all consumption.", PRICE)
    contracts: list[PurchaseContract] = field("The contracts on offer.")
    scenarios: list[PurchaseScenario] | None = field(
        "The days that may come. Give these or `history`.", default=None, min_length=1
    )
    history: History | None = field("Past days, in place of `scenarios`.", default=None)
    clusters: Clusters | None = field(
        "How many typical days to draw from `history`, or `auto`. Without it every day is a scenario.",
        COUNT,
        default=None,
    )
    surplus: SurplusMarket = field("The market for curtailed energy.", default=SurplusMarket())
    response: DemandResponse | None = field("Customers who add demand for an incentive.", default=None)
    deviation: DeviationRules = field("The settlement of deviations.")
    risk: RiskAttitude = field("The retailer's attitude to risk.", default=RiskAttitude())


class ContractVolume(Part):
    """What to buy under one contract."""

    name: str | None = field("The contract's name.")
    volume: list[float] = field("The volume in each slot.", ENERGY)


class MenuTier(Part):
    """The tier that one type of customer chooses."""

    name: str | None = field("The type's name.")
    quantity: list[float] = field("The demand that one customer adds in each slot of a day.", ENERGY)
    payment: list[float] = field("What one customer is paid for each slot, over all `days`.", MONEY)
    unit_incentive: list[float] = field("The payment for each unit added; 0 where nothing is.", PRICE)


class ScenarioOutcome(Part):
    """How the plan fares in one scenario."""

    probability: float = field("The scenario's probability.", RATIO)
    profit: float = field("The profit if all `days` were like this one.", MONEY)
    surplus_bought: list[float] = field("The curtailed energy bought in each slot.", ENERGY)
    deviation: list[float] = field("Energy used less energy held, in each slot.", ENERGY)
    penalty: float = field("The penalty for deviating if all `days` were like this one.", MONEY)
    days: list[int] | None = field("With `clusters`, its rows of the history.", DAY, default=None)


class PlanReplay(Part):
    """The same plan on every day of the history, whose tail the clusters hide."""

    expected_profit: float = field("The mean profit.", MONEY)
    tail_profit: float = field("The mean profit of the worst 1 − confidence of the days.", MONEY)


class CvarPurchaseResult(Result):
    """The plan, and how it fares. Money is for all `days`; energy is for one day."""

    objective: float = field("(1 − aversion)·expected_profit + aversion·tail_profit.", MONEY)
    upper_bound: float = field("No plan has a higher objective than this.", MONEY)
    expected_profit: float = field("The mean profit.", MONEY)
    tail_profit: float = field("The mean profit of the worst 1 − confidence of the probability.", MONEY)
    cvar: float = field("expected_profit − tail_profit.", MONEY)
    value_at_risk: float = field(
        "The shortfall from expected_profit that is passed with probability 1 − confidence at most.", MONEY
    )
    contracted: list[float] = field("The volume of all contracts in each slot.", ENERGY)
    extra: list[float] = field("The demand that the menu adds in each slot.", ENERGY)
    contracts: list[ContractVolume] = field("The volumes, in the order of the spec.")
    menu: list[MenuTier] = field("A tier for each type, in the order of the spec.")
    scenarios: list[ScenarioOutcome] = field("The outcome of each scenario.")
    expected_clean_energy_absorbed: float = field("The mean curtailed energy bought in a day.", ENERGY)
    hedge_value: float | None = field(
        "The objective's lead over a plan that is best for the mean scenario. "
        "Null when there is no such plan, or it breaks `deviation.limit`.",
        MONEY,
    )
    replay: PlanReplay | None = field("With `clusters`, the plan on every original day.", default=None)
