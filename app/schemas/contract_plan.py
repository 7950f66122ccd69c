"""contract-plan: which contracts to buy or sell for the coming weeks."""

from app.schemas.base import (
    COUNT,
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    Count,
    Number,
    Part,
    Result,
    Spec,
    field,
)
from app.schemas.cvar_purchase import RiskAttitude
from app.schemas.datasets import Day
from app.schemas.desk import Contract, Delivered, DeskHistory
from app.schemas.market_rules import MarketRules, RulesOrPreset, benchmark_field, rules_field
from app.schemas.series import DayTable, NonNegativeDayTable, NonNegativeSeries, Series

# The lowest level, 1 − √3·σ, must stay above 0.
_MOST_DEVIATION = 0.57


class Product(Delivered):
    """A contract on offer. It delivers the same volumes on each of its days."""

    price: Series = field("What a unit costs to buy in each slot.", PRICE)
    sell_price: Series | None = field(
        "What a unit earns when it is sold: at most `price`, and by default that.", PRICE, default=None
    )
    min: Series = field("The least volume in each slot. A negative one allows selling.", ENERGY, default=0.0)
    max: Series | None = field(
        "The most volume in each slot. By default there is no limit.", ENERGY, default=None
    )
    blocks: Count | None = field(
        "One volume is chosen for each of so many equal blocks of the day: 1 is a flat block. By default, "
        "one for each slot.",
        COUNT,
        default=None,
    )
    shape: NonNegativeSeries | None = field(
        "In place of `blocks`: a curve of which one multiple is chosen. `min` and `max` hold where it is "
        "above 0.",
        RATIO,
        default=None,
    )
    min_energy: Number | None = field("The least net energy over the whole period.", ENERGY, default=None)
    max_energy: Number | None = field("The most net energy over the whole period.", ENERGY, default=None)


class Uncertainty(Part):
    """How far the whole period may lie above or below the history."""

    load: float = field(
        "The standard deviation of the load's level: 0.08 is 8%.",
        RATIO,
        default=0.08,
        ge=0,
        lt=_MOST_DEVIATION,
    )
    price: float = field(
        "The standard deviation of the prices' level.", RATIO, default=0.2, ge=0, lt=_MOST_DEVIATION
    )


class ContractPlanSpec(Spec):
    """A period, the contracts that are held for it, and those on offer."""

    rules: RulesOrPreset = rules_field()
    benchmark_price: Series | None = benchmark_field()
    first_day: Day = field("The period's first day.")
    days: Count = field("The period's length.", "days")
    history: DeskHistory = field(
        "Past days, which show what the period may be like. Without dates, they begin on first_day's weekday."
    )
    forecast: NonNegativeDayTable | None = field(
        "The period's expected load in each slot. By default, the history's load stands for it.",
        ENERGY,
        default=None,
    )
    expected_price: Series | None = field(
        "Your view of the period's mean spot price in each slot. Past prices are shifted to it.",
        PRICE,
        default=None,
    )
    uncertainty: Uncertainty = field("How far the whole period's level may move.", default=Uncertainty())
    held: list[Contract] = field("The contracts that are already signed.", default=[])
    products: list[Product] = field("The contracts that can be bought or sold.")
    retail_price: DayTable = field(
        "What customers pay for a unit, apart from `pass_through`.", PRICE, default=0.0
    )
    pass_through: Number = field("The share of the spot price that customers pay on top.", RATIO, default=0.0)
    risk: RiskAttitude = field(
        "How the periods of least profit weigh against the mean.", default=RiskAttitude()
    )


class Trade(Part):
    """What to do with one product."""

    name: str | None = field("The product's name.")
    volume: list[float] = field(
        "The volume in each slot of each of its days. A negative one is sold.", ENERGY
    )
    days: int = field("The days of the period on which it delivers.", "days")
    energy: float = field("Its net energy over the period.", ENERGY)
    amount: float = field("What that costs. A negative amount is earned.", MONEY)


class ExpectedCharge(Part):
    """One of the rules' charges on contracts."""

    name: str | None = field("The charge's name.")
    expected: float = field("Its mean amount under the plan.", MONEY)
    probability: float = field("The probability that the plan pays any of it.", RATIO)
    unchanged: float = field("Its mean amount with no trade.", MONEY)


class Coverage(Part):
    """Held and new contracts as a share of the expected load. Null where no load is expected."""

    overall: float | None = field("Over the whole period.", RATIO)
    by_day: list[float | None] = field("On each day.", RATIO)
    by_block: list[float | None] = field(
        "In each block of the day, over all days. The blocks are the charges' finest, or else the slots.",
        RATIO,
    )


class MeanDay(Part):
    """Each slot's mean over the period's days."""

    load: list[float] = field("The expected load.", ENERGY)
    held: list[float] = field("The held contracts.", ENERGY)
    contracted: list[float] = field("Held and new contracts together.", ENERGY)


class Prospect(Part):
    """The period's profit over the scenarios."""

    objective: float = field("(1 − aversion) × expected profit + aversion × tail profit.", MONEY)
    expected_profit: float = field("The mean profit.", MONEY)
    tail_profit: float = field("The mean profit in the worst 1 − confidence of the scenarios.", MONEY)


class PlanOutcome(Part):
    """One run of past days, at one level of load and one of price."""

    first_row: int = field("The row of the history at which the run starts.", "row, from 0")
    load_level: float = field("What its load is multiplied by.", RATIO)
    price_level: float = field("What its prices are multiplied by.", RATIO)
    probability: float = field("How likely it is.", RATIO)
    profit: float = field("The period's profit under the plan.", MONEY)
    unchanged_profit: float = field("The period's profit with no trade.", MONEY)


class ContractPlanResult(Result, Prospect):
    """The trades, and what they are worth against doing nothing."""

    upper_bound: float = field(
        "No plan has a higher objective. It is the objective itself unless the time ran out.", MONEY
    )
    unchanged: Prospect = field("The same figures with no trade.")
    products: list[Trade] = field("Each product, in the spec's order.")
    charges: list[ExpectedCharge] = field("The rules' charges on `contracted`, in their order.")
    coverage: Coverage = field("How much of the expected load the contracts cover.")
    mean_day: MeanDay = field("The load and the contracts on the period's mean day.")
    contracts: list[Contract] = field("The held contracts and then the new, ready for a settlement spec.")
    scenarios: list[PlanOutcome] = field("Each run at each level of load and of price.")
    rules: MarketRules = field("The rules, in full. Only their charges on `contracted` matter here.")
