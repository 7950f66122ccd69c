"""day-ahead-declaration: how much to declare for each slot of tomorrow."""

from typing import Any

from app.schemas.base import ENERGY, MONEY, PRICE, RATIO, Count, NonNegative, Part, Result, Share, Spec, field
from app.schemas.cvar_purchase import RiskAttitude
from app.schemas.datasets import Day
from app.schemas.desk import DeskHistory
from app.schemas.market_rules import MarketRules, RulesOrPreset, rules_field
from app.schemas.outlook import Outlook, Signals, calendar_field
from app.schemas.series import NonNegativeSeries, Series


def limit_field(text: str) -> Any:
    return field(text, RATIO, default=0.2, le=1000)


class DeclarationScenario(Part):
    """One way in which tomorrow may turn out."""

    probability: Share | None = field(
        "How likely it is. Give it for every scenario, summing to 1, or for none: they are then equal.",
        RATIO,
        default=None,
    )
    load: NonNegativeSeries | None = field(
        "The customers' load in each slot. By default, the forecast.", ENERGY, default=None
    )
    day_ahead_price: Series = field("The day-ahead market's price in each slot.", PRICE)
    real_time_price: Series = field("The real-time market's price in each slot.", PRICE)


class DeclarationSpec(Spec):
    """Tomorrow's forecast, the days that it may be like, and how far from it a declaration may go."""

    rules: RulesOrPreset = rules_field()
    date: Day | None = field(
        "The day declared. Of a history that reaches it, only what was known two days before is used.",
        default=None,
    )
    forecast: NonNegativeSeries | None = field(
        "Tomorrow's expected load: an array with a number for each slot of the day. With `date` and a dated "
        "history it may be left out, and is then forecast from the history's load.",
        ENERGY,
        default=None,
    )
    history: DeskHistory | None = field(
        "Past days. Each is an equally likely tomorrow, with its own prices and its own error of forecast.",
        default=None,
    )
    scenarios: list[DeclarationScenario] | None = field(
        "Tomorrows of your own, in place of `history`.", default=None, min_length=1
    )
    limit: NonNegative = limit_field(
        "How far each slot's declaration may lie from the forecast, as a share of it: 0.1 is 10%."
    )
    min: Series = field("The least that may be declared in each slot.", ENERGY, default=0.0)
    max: Series | None = field("The most that may be declared in each slot.", ENERGY, default=None)
    risk: RiskAttitude = field("How the days of least gain weigh against the mean.", default=RiskAttitude())
    window: Count | None = field(
        "How many of the last known days stand for tomorrow, as in a backtest. By default, all.",
        "days",
        default=None,
    )
    outlook: Outlook | None = field(
        "Lets recent days count for more, and uses the signals. `{}` takes the defaults.", default=None
    )
    signals: Signals | None = field("What is published about each day beforehand.", default=None)
    calendar: str | None = calendar_field()


class DeclarationOutcome(Part):
    """What the declaration brings in one scenario."""

    date: Day | None = field("The past day that it repeats, where the history has dates.")
    probability: float = field("How likely it is.", RATIO)
    gain: float = field("The day's bill when the forecast is declared, less that of this declaration.", MONEY)
    charges: float = field("The rules' charges on this declaration, which the gain is net of.", MONEY)
    load: list[float] | None = field("With an outlook: its load in each slot.", ENERGY, default=None)
    day_ahead_price: list[float] | None = field("With an outlook: its day-ahead price.", PRICE, default=None)
    real_time_price: list[float] | None = field(
        "With an outlook: its real-time price, as the signals move it.", PRICE, default=None
    )


class SignalLean(Part):
    """Which way a signal leans on the day declared."""

    name: str = field("The signal.")
    lean: list[float] = field(
        "What it adds to each slot's mean spread. Above 0 it speaks for declaring more.", PRICE
    )


class DeclarationResult(Result):
    """The declaration. Its gains are on the days that it was fitted to, and so too high: see `backtest`."""

    date: Day | None = field("The day declared, if the spec gives it.", default=None)
    forecast: list[float] = field("The forecast used: the spec's, or else the one made.", ENERGY)
    declared: list[float] = field("What to declare for each slot.", ENERGY)
    objective: float = field("(1 − aversion) × expected gain + aversion × tail gain.", MONEY)
    upper_bound: float = field(
        "No declaration has a higher objective. It is the objective itself unless the time ran out.", MONEY
    )
    expected_gain: float = field("The mean gain over declaring the forecast.", MONEY)
    tail_gain: float = field("The mean gain in the worst 1 − confidence of the scenarios.", MONEY)
    mean_spread: list[float] = field("Each slot's mean real-time price less its day-ahead price.", PRICE)
    real_time_dearer: list[float] = field("The probability that real time is dearer in each slot.", RATIO)
    scenarios: list[DeclarationOutcome] = field("Each past day or given scenario, in the spec's order.")
    signals: list[SignalLean] = field("With an outlook: each signal, in the spec's order.")
    rules: MarketRules = field("The rules, in full. Only their charges on `declared` matter here.")
