"""What every desk model's report needs: dates and clock times, and the rules with what they leave out."""

from collections.abc import Sequence

import numpy as np

from app.language import phrase, say
from app.reports.charts import Axis
from app.reports.tables import Column, Table, fields
from app.reports.wording import PERCENT, UnitNames, number
from app.schemas.market_rules import Charge, MarketRules, PriceWeights
from app.solvers.desk.calendar import clock_times
from app.solvers.desk.presets import PRESETS, left_out

# The decimal places of money on a statement.
CENTS = 2
_PRICE_NAMES = {
    "day_ahead": phrase("day-ahead price"),
    "real_time": phrase("real-time price"),
    "day_ahead_month": phrase("month's mean day-ahead price"),
    "real_time_month": phrase("month's mean real-time price"),
    "benchmark": phrase("benchmark price"),
}
_CHARGED = {
    ("declared", "over"): phrase("declaration above"),
    ("declared", "under"): phrase("declaration below"),
    ("contracted", "over"): phrase("contracts above"),
    ("contracted", "under"): phrase("contracts below"),
}
_PERIODS = {"day": phrase("day"), "ten_days": phrase("ten days"), "month": phrase("month")}


def clock_axis(slots: int) -> Axis:
    """For a series over a day's slots, each named by the time at which it starts."""
    strides = [slots // parts for parts in (24, 12, 8, 6, 4, 2) if slots % parts == 0]
    return Axis(say("Time of day"), names=clock_times(slots)[:-1], strides=strides)


def date_axis(dates: Sequence[object]) -> Axis:
    """For a series with a value for each of these days."""
    return Axis(say("Date"), names=[str(day) for day in dates])


def clock_columns(slots: int, repeats: int = 1) -> list[Column]:
    """The start and the end of each slot of a day, so many times over."""
    edges = np.array(clock_times(slots), dtype=object)
    return [
        Column("start", np.tile(edges[:-1], repeats), title=say("from")),
        Column("end", np.tile(edges[1:], repeats), title=say("to")),
    ]


def date_and_clock_columns(dates: Sequence[object], slots: int) -> list[Column]:
    """The keys of a table with a row for each slot of each day."""
    days = np.array([str(day) for day in dates], dtype=object)
    return [Column("date", days.repeat(slots), title=say("date")), *clock_columns(slots, len(dates))]


def date_span(dates: Sequence[object]) -> str:
    """Such as "2025-03-01 to 2025-03-31", or the one day."""
    first, last = str(dates[0]), str(dates[-1])
    return first if first == last else say("{first} to {last}", first=first, last=last)


def money(value: float, unit: UnitNames) -> str:
    """To the cent, as on a statement."""
    return f"{number(value, CENTS)} {unit.money}"


def charge_labels(charges: Sequence[Charge]) -> list[str]:
    """Each charge's name, or else its place."""
    return [charge.name or say("Charge #{place}", place=place) for place, charge in enumerate(charges)]


def price_formula(weights: PriceWeights) -> str:
    """Such as "1.1 × benchmark price − day-ahead price"."""
    formula = ""
    for name, weight in sorted(weights.used().items(), key=lambda term: term[1] < 0):
        term = number(abs(weight))
        if name != "fixed":
            term = say(_PRICE_NAMES[name]) if abs(weight) == 1 else f"{term} × {say(_PRICE_NAMES[name])}"
        formula += f" {'−' if weight < 0 else '+'} {term}"
    return formula.removeprefix(" + ").strip() or "0"


def rules_caveat(written: str | MarketRules) -> str:
    """Which rules a spec's `rules` are, and what they leave out. Every desk report that settles says it."""
    if not isinstance(written, str):
        return " ".join([say("The rules are the spec's own."), *left_out(None)])
    return " ".join([say('The rules are the preset "{name}".', name=written), *left_out(written)])


def rules_table(written: str | MarketRules, position: str | None = None) -> Table:
    """The charges of a spec's `rules`, or those on one position, with their source."""
    rules = PRESETS[written].rules if isinstance(written, str) else written
    kept = [place for place, charge in enumerate(rules.charges) if position in (None, charge.position)]
    charges, names = [rules.charges[place] for place in kept], charge_labels(rules.charges)
    title = say("The rules' charges")
    if isinstance(written, str):
        title = say("The rules' charges. Source: {source}", source=say(PRESETS[written].source))
    blocks = [str(charge.blocks or say("each slot")) for charge in charges]
    columns = [
        Column("charge", [names[place] for place in kept], title=say("charge")),
        Column("on", [say(_CHARGED[c.position, c.side]) for c in charges], title=say("falls on")),
        Column("threshold", [100 * c.threshold for c in charges], PERCENT, say("share of the load")),
        Column("period", [say(_PERIODS[charge.period]) for charge in charges], title=say("period")),
        Column("blocks", blocks, title=say("blocks in a day")),
        Column("price", [price_formula(charge.price) for charge in charges], title=say("price, if positive")),
    ]
    return Table("rules", title, columns)


def rule_figures_table(rules: MarketRules) -> Table:
    """For exports: a result's `rules` as plain numbers, with a column for each named price's weight."""
    charges = rules.charges
    columns = [
        Column("charge", charge_labels(charges)),
        *fields(charges, position="", side="", threshold="", period="", blocks=""),
        *fields([charge.price for charge in charges], **dict.fromkeys(PriceWeights.model_fields, "")),
    ]
    return Table("rule_figures", say("The rules' figures"), columns, on_page=False)
