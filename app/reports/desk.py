"""What every desk model's report needs: dates and clock times, and the rules with what they leave out."""

from collections.abc import Sequence

import numpy as np

from app.language import phrase, say
from app.reports import terms
from app.reports.description import Term
from app.reports.tables import Column, Table, fields
from app.reports.times import clock_axis as clock_axis
from app.reports.times import date_axis as date_axis
from app.reports.times import date_span as date_span
from app.reports.wording import PERCENT, UnitNames, amount, in_large_units, number, paragraph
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
# The presets' charges, by their codes.
_CHARGES = {
    "gain_over": Term(
        phrase("Over-declaring recovery"),
        phrase("Takes back the gain on energy declared too far above the load."),
    ),
    "gain_under": Term(
        phrase("Under-declaring recovery"),
        phrase("Takes back the gain on energy declared too far below the load."),
    ),
    "coverage": Term(
        phrase("Coverage recovery"),
        phrase("Falls on load that the contracts leave uncovered, below the share that the rules require."),
    ),
    "curve_under": Term(
        phrase("Curve shortfall recovery"),
        phrase("Falls on hours of a day in which the contracts lie too far below the load."),
    ),
    "curve_over": Term(
        phrase("Curve excess recovery"),
        phrase("Falls on hours of a day in which the contracts lie too far above the load."),
    ),
}
_PERIODS = {"day": phrase("day"), "ten_days": phrase("ten days"), "month": phrase("month")}


def clock_columns(slots: int, repeats: int = 1) -> list[Column]:
    """The start and the end of each slot of a day, so many times over."""
    edges, codes = clock_times(slots), np.tile(np.arange(slots), repeats)
    return [
        Column("start", edges[:-1], title=say("starts"), codes=codes),
        Column("end", edges[1:], title=say("ends"), codes=codes),
    ]


def date_and_clock_columns(dates: Sequence[object], slots: int) -> list[Column]:
    """The keys of a table with a row for each slot of each day."""
    days = Column("date", [str(day) for day in dates], codes=np.arange(len(dates)).repeat(slots))
    return [days, *clock_columns(slots, len(dates))]


def money(value: float, unit: UnitNames, *, in_full: bool = False) -> str:
    """To the cent, as on a statement. Where the language has a larger unit: in that, or `in_full` in both."""
    exact = f"{number(value, CENTS)} {unit.money}"
    if in_large_units(abs(value), unit.money)[0] == 1:
        return exact
    return f"{amount(value, unit.money)}（{exact}）" if in_full else amount(value, unit.money)


def charge_labels(charges: Sequence[Charge]) -> list[str]:
    """Each charge's name, or else its place. A preset's charge has words for its code."""
    return [
        say(term.word)
        if (term := _preset_term(charge))
        else charge.name or say("Charge #{place}", place=place)
        for place, charge in enumerate(charges)
    ]


def charge_terms(rules: MarketRules, position: str | None = None) -> list[Term]:
    """What charges are, and what each of the presets' is, of those on one position or on any."""
    named = zip(charge_labels(rules.charges), rules.charges, strict=True)
    own = [
        Term(name, term.meaning)
        for name, charge in named
        if position in (None, charge.position) and (term := _preset_term(charge))
    ]
    return [terms.CHARGES, *own]


def _preset_term(charge: Charge) -> Term | None:
    """None for a user's own charge, also if it only shares a name with a preset's."""
    kinds = {
        (one.name, one.position, one.side) for preset in PRESETS.values() for one in preset.rules.charges
    }
    return _CHARGES.get(charge.name or "") if (charge.name, charge.position, charge.side) in kinds else None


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
        return paragraph(say("The rules are the spec's own."), *left_out(None))
    source = say("Source: {source}", source=say(PRESETS[written].source))
    return paragraph(say('The rules are the preset "{name}".', name=written), source, *left_out(written))


def rules_table(written: str | MarketRules, position: str | None = None) -> Table:
    """The charges of a spec's `rules`, or those on one position, with their source."""
    rules = PRESETS[written].rules if isinstance(written, str) else written
    kept = [place for place, charge in enumerate(rules.charges) if position in (None, charge.position)]
    charges, names = [rules.charges[place] for place in kept], charge_labels(rules.charges)
    blocks = [str(charge.blocks or say("each slot")) for charge in charges]
    columns = [
        Column("charge", [names[place] for place in kept], title=say("charge")),
        Column("on", [say(_CHARGED[c.position, c.side]) for c in charges], title=say("falls on")),
        Column("threshold", [100 * c.threshold for c in charges], PERCENT, say("share of the load")),
        Column("period", [say(_PERIODS[charge.period]) for charge in charges], title=say("period")),
        Column("blocks", blocks, title=say("blocks in a day")),
        Column("price", [price_formula(charge.price) for charge in charges], title=say("price, if positive")),
    ]
    return Table("rules", say("The rules' charges"), columns)


def rule_figures_table(rules: MarketRules) -> Table:
    """For exports: a result's `rules` as plain numbers, with a column for each named price's weight."""
    charges = rules.charges
    columns = [
        Column("charge", charge_labels(charges), title=say("charge")),
        *fields(charges, name="", position="", side="", threshold="", period="", blocks=""),
        *fields([charge.price for charge in charges], **dict.fromkeys(PriceWeights.model_fields, "")),
    ]
    return Table("rule_figures", say("The rules' figures"), columns, on_page=False)
