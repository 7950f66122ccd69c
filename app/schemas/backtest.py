"""backtest: whether a way of declaring would have paid on days that it had not seen."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import (
    ENERGY,
    MONEY,
    PRICE,
    RATIO,
    Count,
    Index,
    Name,
    NonNegative,
    Part,
    Result,
    Spec,
    field,
)
from app.schemas.cvar_purchase import RiskAttitude
from app.schemas.datasets import Day
from app.schemas.day_ahead_declaration import limit_field
from app.schemas.desk import DeskHistory
from app.schemas.market_rules import MarketRules, RulesOrPreset, rules_field
from app.schemas.outlook import Outlook, Signals, calendar_field
from app.schemas.series import DayTable


class _Strategy(Part):
    name: Name | None = field("The strategy's name.", default=None)


class OptimisedStrategy(_Strategy):
    """Declares each day as day-ahead-declaration would, from the days known then."""

    type: Literal["optimised"] = field("The kind of strategy.")
    risk: RiskAttitude = field("How the days of least gain weigh against the mean.", default=RiskAttitude())
    outlook: Outlook | None = field(
        "Lets recent days count for more, and uses the signals. `{}` takes the defaults.", default=None
    )


class ScaledStrategy(_Strategy):
    """Declares a fixed multiple of the forecast, whatever the limit."""

    type: Literal["scaled"] = field("The kind of strategy.")
    factor: NonNegative = field("What the forecast is multiplied by: 0.95 declares 5% less.", RATIO)


class GivenStrategy(_Strategy):
    """Declarations of your own, such as those that the desk really made."""

    type: Literal["given"] = field("The kind of strategy.")
    declared: DayTable = field(
        "What was declared in each slot, with a row for each day of the history.", ENERGY
    )


Strategy = Annotated[OptimisedStrategy | ScaledStrategy | GivenStrategy, Field(discriminator="type")]


class BacktestSpec(Spec):
    """Past days, and the ways of declaring to try on them."""

    rules: RulesOrPreset = rules_field()
    history: DeskHistory = field(
        "Past days, with dates. Without a `forecast`, the `forecaster` makes each day's."
    )
    limit: NonNegative = limit_field(
        "How far an optimised declaration, and foresight, may lie from the forecast: 0.1 is 10% of it."
    )
    window: Count = field("How many of the last known days each day is decided from.", "days", default=28)
    lag: Count = field(
        "How old a day must be before it is known. With 2, Wednesday is declared on Tuesday from Monday and "
        "before.",
        "days",
        default=2,
    )
    strategies: list[Strategy] = field(
        "The ways of declaring to compare.", default=[OptimisedStrategy(type="optimised")], min_length=1
    )
    seed: Index = field("Seeds the resampling behind each interval.", "none", default=0)
    forecaster: Literal["recent_mean", "load_forecast"] = field(
        "Where the history has no `forecast`: the mean load of the last seven days known, or the method of "
        "load-forecast on all days known.",
        default="recent_mean",
    )
    signals: Signals | None = field(
        "What was published about each day beforehand, for the strategies with an outlook.", default=None
    )
    calendar: str | None = calendar_field()


class Foresight(Part):
    """The best declarations within the limit, had each day been known."""

    gain: float = field("Their gain over declaring the forecast.", MONEY)
    gain_per_unit: float | None = field("The gain over the metered load. Null without load.", PRICE)
    daily_gain: list[float] = field("The gain on each tested day.", MONEY)


class WorstDay(Part):
    """The tested day of least gain; of several, the first."""

    date: Day = field("The day.")
    gain: float = field("Its gain.", MONEY)


class StrategyRecord(Part):
    """How a strategy fared, against declaring the forecast."""

    name: str | None = field("The strategy's name.")
    gain: float = field("Its gain on all tested days, net of charges.", MONEY)
    gain_per_unit: float | None = field("The gain over the metered load. Null without load.", PRICE)
    interval: list[float] | None = field("The low and the high end of a 90% interval for that.", PRICE)
    worst_day: WorstDay = field("Its worst day.")
    drawdown: float = field("The largest fall of its running total from an earlier peak.", MONEY)
    charges: float = field("The rules' charges on its declarations.", MONEY)
    daily_gain: list[float] = field("Its gain on each tested day.", MONEY)
    declared: list[list[float]] = field("What it declared in each slot of each tested day.", ENERGY)


class BacktestResult(Result):
    """What each strategy would have gained on days that it had not seen."""

    dates: list[Day] = field("The tested days: those with a full window.")
    energy: float = field("Their metered load.", ENERGY)
    forecast: list[list[float]] = field("The forecast of each slot of each tested day.", ENERGY)
    forecast_error: float | None = field("Σ|forecast − load| / Σ load on them. Null without load.", RATIO)
    forecast_charges: float = field("The rules' charges on declaring the forecast on those days.", MONEY)
    foresight: Foresight = field("The ceiling for a strategy that keeps to the limit.")
    strategies: list[StrategyRecord] = field("Each strategy, in the spec's order.")
    rules: MarketRules = field("The rules, in full. Only their charges on `declared` matter here.")
