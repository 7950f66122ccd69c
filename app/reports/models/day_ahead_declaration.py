"""What to declare beside the forecast, the spreads behind it, and its gain on the days it was fitted to."""

import numpy as np

from app.arrays import Floats
from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.charts import BLUE, GREEN, GREY, INK, ORANGE, RED, Axis, Band, Boxes, Chart, Rule, Series
from app.reports.description import Breakdown, Figure, Frontier, Item, Report, Reporter
from app.reports.desk import (
    charge_terms,
    clock_axis,
    clock_columns,
    date_axis,
    date_span,
    rule_figures_table,
    rules_caveat,
    rules_table,
)
from app.reports.models import day_ahead_declaration_outlook as outlook
from app.reports.tables import Column, Table
from app.reports.wording import PERCENT, UnitNames, amount, number, paragraph, percent
from app.schemas.day_ahead_declaration import DeclarationResult, DeclarationSpec
from app.schemas.series import spread
from app.solvers.desk.calendar import clock_times

_DUST = 1e-9
# To the kilowatt-hour, in megawatt-hours.
_PLACES = 3


def describe(spec: DeclarationSpec, result: DeclarationResult) -> Report:
    unit, declared = UnitNames(result.units), np.array(result.declared)
    forecast = np.array(result.forecast)
    load, tail = float(forecast.sum()), percent(1 - spec.risk.confidence)
    charges = sum(one.probability * one.charges for one in result.scenarios)
    risk, fitted = _grounds(spec, result, unit)
    headline, *reasons = _action(result, forecast, unit)
    items = [
        Item(say("Gain on the spread"), result.expected_gain + charges),
        Item(say("Charges beyond those on the forecast"), -charges),
    ]
    return Report(
        answer=[headline, risk, fitted],
        why=[*reasons, *outlook.leans(result, unit)],
        money=Breakdown(say("Expected gain"), unit.money, items),
        assumptions=[*outlook.assumptions(spec), rules_caveat(spec.rules)],
        terms=[
            terms.SPREAD,
            terms.SCENARIO,
            terms.TAIL,
            terms.RISK_AVERSION,
            *charge_terms(result.rules, "declared"),
        ],
        figures=[
            Figure(say("Declared"), float(declared.sum()), unit.energy),
            Figure(say("Forecast"), load, unit.energy),
            Figure(say("Expected gain"), result.expected_gain, unit.money, leading=True),
            Figure(
                say("Expected gain for a unit"), result.expected_gain / load if load else None, unit.price
            ),
            Figure(say("Gain in the worst {tail}", tail=tail), result.tail_gain, unit.money),
            Figure(say("Expected charges"), charges, unit.money),
            Figure(say("Risk-weighted objective"), result.objective, unit.money, minor=True),
            Figure(say("Bound on the objective"), result.upper_bound, unit.money, minor=True),
        ],
        charts=[
            _declaration_chart(spec, declared, forecast, unit),
            _spread_chart(result, unit),
            *outlook.charts(result, unit),
            _gain_chart(result, unit),
        ],
        tables=[
            *_tables(result, forecast, unit),
            *outlook.tables(result, unit),
            rules_table(spec.rules, "declared"),
            rule_figures_table(result.rules),
        ],
        main="declaration",
    )


def _action(result: DeclarationResult, forecast: Floats, unit: UnitNames) -> list[str]:
    change, total = np.array(result.declared) - forecast, amount(sum(result.declared), unit.energy)
    more, less = change > _DUST * forecast, change < -_DUST * forecast
    words = {"total": total, "gain": amount(result.expected_gain, unit.money), "date": str(result.date)}
    if not (more | less).any():
        return [
            say(
                "Declare the forecast as it is for {date}, {total} in all."
                if result.date
                else "Declare the forecast as it is, {total} in all.",
                **words,
            ),
            say("At this attitude to risk, no other declaration within the limit does better."),
        ]
    return [
        say(
            "Declare {total} for {date}, for an expected gain of {gain} over declaring the forecast."
            if result.date
            else "Declare {total}, for an expected gain of {gain} over declaring the forecast.",
            **words,
        ),
        say(
            "The declaration is {added} more than the forecast in {more} of the {slots} slots, and {removed} "
            "less in {less} of them. Declaring more pays where real time turns out dearer than day-ahead.",
            added=amount(float(change[more].sum()), unit.energy),
            more=int(more.sum()),
            slots=len(change),
            removed=amount(float(-change[less].sum()), unit.energy),
            less=int(less.sum()),
        ),
    ]


def _grounds(spec: DeclarationSpec, result: DeclarationResult, unit: UnitNames) -> list[str]:
    scenarios, dates = result.scenarios, [one.date for one in result.scenarios]
    risk = say(
        "It loses against the forecast with a probability of {losing}, and in the worst {tail} of cases its "
        "gain averages {gain}. The risk aversion is {aversion}, and the limit {limit} of the forecast.",
        losing=percent(sum(one.probability for one in scenarios if one.gain < 0)),
        tail=percent(1 - spec.risk.confidence),
        gain=amount(result.tail_gain, unit.money),
        aversion=number(spec.risk.aversion),
        limit=percent(spec.limit),
    )
    if dates[0] is None:
        fitted = say_count(
            "These gains are in the one scenario that the declaration was fitted to, and so are too high.",
            "These gains are in the {count} scenarios that the declaration was fitted to, and so are too "
            "high.",
            len(scenarios),
        )
    else:
        fitted = say(
            "These gains are on the days that the declaration was fitted to, {days}, and so are too high.",
            days=date_span(dates),
        )
    return [
        risk,
        paragraph(fitted, say("Run a backtest to see what this method earns on days it has not seen.")),
    ]


def _declaration_chart(spec: DeclarationSpec, declared: Floats, forecast: Floats, unit: UnitNames) -> Chart:
    low = np.maximum(forecast * (1 - spec.limit), spread(spec.min, len(forecast)))
    high = np.minimum(forecast * (1 + spec.limit), spread(spec.max, len(forecast), np.inf))
    marks = [
        Band(low, high, label=say("Allowed"), colour=GREY),
        Series(forecast, dashed=True, label=say("Forecast"), colour=INK),
        Series(declared, label=say("Declaration to submit"), colour=BLUE),
    ]
    y = Axis(say("{energy} in each slot", energy=unit.energy))
    return Chart(say("The declaration beside the forecast"), clock_axis(len(declared)), y, marks)


def _spread_chart(result: DeclarationResult, unit: UnitNames) -> Chart:
    spreads, slot = np.array(result.mean_spread), np.arange(len(result.declared))
    marks = [Boxes(slot - 0.4, slot + 0.4, 0, spreads, label=say("Mean spread"), colour=ORANGE)]
    dearer = Series(100 * np.array(result.real_time_dearer), label=say("Real time is dearer"), colour=INK)
    return Chart(
        say("Why: the real-time price less the day-ahead price"),
        clock_axis(len(spreads)),
        Axis(unit.price, including=[0]),
        marks,
        say("Above zero, energy was cheaper day-ahead."),
        right=(Axis(say("Probability (%)"), including=[0, 100]), [dearer]),
    )


def _gain_chart(result: DeclarationResult, unit: UnitNames) -> Chart:
    gain, dates = np.array([one.gain for one in result.scenarios]), [one.date for one in result.scenarios]
    place, won = np.arange(len(gain)), gain >= 0
    marks = [
        Boxes(place[own] - 0.4, place[own] + 0.4, 0, gain[own], label=label, colour=colour)
        for own, label, colour in ((won, say("Gain"), GREEN), (~won, say("Loss"), RED))
        if own.any()
    ]
    mean = Rule("y", result.expected_gain, label=say("Expected gain"), colour=INK)
    x = Axis(say("Scenario"), whole=True) if dates[0] is None else date_axis(dates)
    return Chart(
        say("The gain if tomorrow is like each scenario"), x, Axis(unit.money, including=[0]), [*marks, mean]
    )


def _tables(result: DeclarationResult, forecast: Floats, unit: UnitNames) -> list[Table]:
    declared, scenarios, times = np.array(result.declared), result.scenarios, clock_columns(len(forecast))
    slots = [
        Column("forecast", forecast, unit.energy, say("forecast")),
        Column("change", declared - forecast, unit.energy, say("declared less forecast")),
        Column("mean_spread", result.mean_spread, unit.price, say("mean spread")),
        Column("real_time_dearer", 100 * np.array(result.real_time_dearer), PERCENT, say("real time dearer")),
    ]
    outcomes = [
        Column("scenario", np.arange(len(scenarios)), title=say("scenario")),
        Column("date", [one.date and str(one.date) for one in scenarios], title=say("date")),
        Column("probability", [100 * one.probability for one in scenarios], PERCENT, say("probability")),
        Column("gain", [one.gain for one in scenarios], unit.money, say("gain")),
        Column("charges", [one.charges for one in scenarios], unit.money, say("charges")),
    ]
    # An exchange's form takes a column or a row of plain numbers.
    ends = clock_times(len(declared))[1:]
    row = [
        Column(end, declared[slot : slot + 1], title=end, places=_PLACES, bare=True)
        for slot, end in enumerate(ends)
    ]
    return [
        Table(
            "declaration",
            say("The declaration"),
            [*times, Column("declared", declared, unit.energy, say("declared"), _PLACES, bare=True)],
        ),
        Table(
            "declaration_row",
            say("The declaration in one row, under the end of each slot"),
            row,
            on_page=False,
        ),
        Table("slots", say("The reasons, slot by slot"), [*times, *slots]),
        Table("scenarios", say("Scenarios"), outcomes),
    ]


REPORTER = Reporter(
    describe,
    [Frontier(phrase("Expected gain against the tail"), "/tail_gain", "/expected_gain")],
    title=phrase("Day-ahead declaration"),
)
