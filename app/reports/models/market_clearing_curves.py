"""An auction's curves of supply and demand, and its awards."""

from collections.abc import Sequence

import numpy as np

from app.language import say
from app.reports.bars import bar_chart
from app.reports.charts import (
    GREY,
    INK,
    MOST_BARS,
    Axis,
    Chart,
    Line,
    Mark,
    Points,
    from_zero,
)
from app.reports.wording import (
    UnitNames,
)
from app.schemas.market_clearing import (
    MarketClearingResult,
    MarketOrder,
)


def stairs(quantities: Sequence[float]) -> list[float]:
    """Where each step of a curve starts and ends."""
    ends: list[float] = np.cumsum([0.0, *quantities]).repeat(2)[1:-1].tolist()
    return ends


def curve(
    orders: Sequence[MarketOrder], prices: list[float], label: str, colour: str, falling: bool = False
) -> Line:
    steps = [(price, order.quantity) for order, price in zip(orders, prices, strict=True) if order.quantity]
    steps.sort(reverse=falling)
    heights = np.repeat([price for price, _ in steps], 2)
    return Line(stairs([quantity for _, quantity in steps]), heights, label=label, colour=colour)


def cross_chart(marks: list[Mark], result: MarketClearingResult, label: str) -> Chart:
    unit = UnitNames(result.units)
    if result.price is not None:
        marks = [*marks, Points([result.cleared or 0], [result.price], label=label, colour=INK)]
    return Chart(
        say("Supply and demand"), from_zero(say("Volume ({unit})", unit=unit.energy)), Axis(unit.price), marks
    )


def award_chart(
    title: str,
    orders: Sequence[MarketOrder],
    names: list[str],
    awards: list[float],
    colour: str,
    unit: UnitNames,
) -> list[Chart]:
    groups = {say("Ordered"): [order.quantity for order in orders], say("Awarded"): awards}
    if not any(awards) or len(names) > MOST_BARS:
        return []
    return [bar_chart(title, unit.energy, names, groups, colours=(GREY, colour))]
