"""Each strategy's gain for a unit with its interval, its running total and its worst days."""

import numpy as np

from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.charts import GREY, INK, PALETTE, Axis, Boxes, Chart, Line, Mark, Points, Rule
from app.reports.description import Breakdown, Figure, Frontier, Item, Report, Reporter, Term
from app.reports.desk import (
    charge_terms,
    date_and_clock_columns,
    date_axis,
    date_span,
    rule_figures_table,
    rules_caveat,
    rules_table,
)
from app.reports.tables import Column, Table
from app.reports.wording import PERCENT, UnitNames, amount, number, paragraph, percent
from app.schemas.backtest import BacktestResult, BacktestSpec, OptimisedStrategy, ScaledStrategy, Strategy

_WORST_DAYS = 5
# An interval is drawn from whole weeks. From fewer than two it shows nothing.
_LEAST_DAYS = 14
_TERMS = (
    Term(
        phrase("90% interval"),
        phrase(
            "The range in which the gain falls nine times in ten when the tested weeks are drawn again at "
            "random."
        ),
    ),
    Term(
        phrase("Foresight"),
        phrase(
            "The best declarations within the limit, had each day's load and prices been known beforehand."
        ),
    ),
    Term(
        phrase("Window and lag"),
        phrase("A day is decided from so many earlier days, of which the last lies so many days before it."),
    ),
    terms.SPREAD,
)


class _Test:
    def __init__(self, spec: BacktestSpec, result: BacktestResult) -> None:
        self.spec, self.result, self.unit = spec, result, UnitNames(result.units)
        self.records, self.dates = result.strategies, [str(day) for day in result.dates]
        names = [one.name or _label(one) for one in spec.strategies]
        self.names = [
            name if names.count(name) == 1 else f"{name} #{place}" for place, name in enumerate(names)
        ]
        self.daily = np.array([record.daily_gain for record in self.records])
        self.shown = list(zip(range(len(names)), PALETTE, strict=False))


def describe(spec: BacktestSpec, result: BacktestResult) -> Report:
    test = _Test(spec, result)
    unit, first, foresight = test.unit, test.records[0], result.foresight
    (low, high), error = first.interval or (None, None), result.forecast_error
    foreseen, *assumed = _grounds(test)
    charged = first.charges - result.forecast_charges
    items = [
        Item(say("Gain on the spread"), first.gain + charged),
        Item(say("Charges beyond those on the forecast"), -charged),
    ]
    return Report(
        answer=[*(_verdict(test, place) for place, _ in test.shown), *_advice(test)],
        why=[foreseen],
        money=Breakdown(say("Gain in all: {name}", name=test.names[0]), unit.money, items),
        assumptions=[*assumed, rules_caveat(spec.rules)],
        terms=[*_TERMS, *charge_terms(result.rules, "declared")],
        evidence=["worst_days", "strategies"],
        figures=[
            Figure(
                say("Gain for a unit: {name}", name=test.names[0]),
                first.gain_per_unit,
                unit.price,
                leading=True,
            ),
            Figure(say("Low end of its 90% interval"), low, unit.price),
            Figure(say("High end of its 90% interval"), high, unit.price),
            Figure(say("Its gain in all"), first.gain, unit.money),
            Figure(say("Foresight, for a unit"), foresight.gain_per_unit, unit.price),
            Figure(say("Days tested"), len(test.dates), minor=True),
            Figure(say("Foresight in all"), foresight.gain, unit.money, minor=True),
            Figure(say("Metered load"), result.energy, unit.energy, minor=True),
            Figure(say("Charges on declaring the forecast"), result.forecast_charges, unit.money, minor=True),
            Figure(say("Error of the forecast"), error and 100 * error, PERCENT, minor=True),
        ],
        charts=[*_interval_charts(test), _running_chart(test), _daily_chart(test)],
        tables=[
            _strategies(test),
            _worst_days(test),
            *_details(test),
            rules_table(spec.rules, "declared"),
            rule_figures_table(result.rules),
        ],
        main="days",
    )


def _label(strategy: Strategy) -> str:
    if isinstance(strategy, OptimisedStrategy):
        aversion = strategy.risk.aversion
        if strategy.outlook is not None:
            return say("Outlook at aversion {aversion}", aversion=aversion) if aversion else say("Outlook")
        return say("Optimised at aversion {aversion}", aversion=aversion) if aversion else say("Optimised")
    if isinstance(strategy, ScaledStrategy):
        return say("Forecast × {factor}", factor=strategy.factor)
    return say("Given")


def _verdict(test: _Test, place: int) -> str:
    record, name, unit = test.records[place], test.names[place], test.unit
    gain = amount(record.gain, unit.money)
    if record.gain_per_unit is None or record.interval is None:
        return say("{name}: a gain of {gain}, on days without load.", name=name, gain=gain)
    low, high = record.interval
    found = say(
        "{name}: {per_unit} over declaring the forecast, with a 90% interval of {low} to {high}; {gain} in "
        "all.",
        name=name,
        per_unit=amount(float(f"{record.gain_per_unit:.3g}"), unit.price),
        low=number(float(f"{low:.3g}")),
        high=number(float(f"{high:.3g}")),
        gain=gain,
    )
    if len(test.dates) < _LEAST_DAYS:
        return paragraph(found, say("So few days do not show a gain."))
    if low > 0:
        return paragraph(found, say("The history shows a gain."))
    if high < 0:
        return paragraph(found, say("The history shows a loss."))
    return paragraph(found, say("The history does not show a gain."))


def _advice(test: _Test) -> list[str]:
    rest = [say("The table of strategies has the others.")] if test.records[len(test.shown) :] else []
    if len(test.dates) >= _LEAST_DAYS and any(one.interval and one.interval[0] > 0 for one in test.records):
        return rest
    return [*rest, say("On this evidence, keep declaring the forecast.")]


def _grounds(test: _Test) -> list[str]:
    spec, result, unit = test.spec, test.result, test.unit
    worst = test.records[0].worst_day
    sentences = [
        say(
            "With foresight, declaring within {limit} of the forecast would have gained {gain}. The worst "
            'day of "{name}" was {date}, at {worst}, and its running total fell by at most {drawdown}.',
            limit=percent(spec.limit),
            gain=amount(result.foresight.gain, unit.money),
            name=test.names[0],
            date=str(worst.date),
            worst=amount(worst.gain, unit.money),
            drawdown=amount(test.records[0].drawdown, unit.money),
        ),
        say_count(
            "One day was tested, {days}. It was decided from a window of {window} days, with a lag of {lag}.",
            "{count} days were tested, {days}. Each was decided from a window of {window} days, with a lag "
            "of {lag}.",
            len(test.dates),
            days=date_span(test.dates),
            window=spec.window,
            lag=spec.lag,
        ),
    ]
    if spec.history.forecast is None and spec.forecaster == "load_forecast":
        sentences.append(say("Each day's forecast was made from the meters of the days known then."))
    elif spec.history.forecast is None:
        sentences.append(say("Each day's forecast was the mean load of the last seven days known."))
    if result.forecast_error is not None:
        sentences.append(
            say("The forecast missed the load by {error}.", error=percent(result.forecast_error))
        )
    if spec.signals and any(getattr(one, "outlook", None) for one in spec.strategies):
        sentences.append(
            say("The test holds only if every signal was published before its day was declared.")
        )
    if len(test.records) > 1:
        sentences.append(say("Picking the best of several strategies on these same days flatters it."))
    return sentences


def _interval_charts(test: _Test) -> list[Chart]:
    marks: list[Mark] = [Rule("x", 0.0, colour=INK)]
    for place, colour in test.shown:
        record = test.records[place]
        if record.interval is None or record.gain_per_unit is None:
            return []
        low, high = record.interval
        marks.append(Boxes([low], [high], [place - 0.2], [place + 0.2], faint=True, colour=colour))
        marks.append(Points([record.gain_per_unit], [place], colour=colour))
    x, y = Axis(test.unit.price, including=[0]), Axis(names=test.names[: len(test.shown)])
    note = say("A bar that reaches across zero does not show a gain.")
    return [Chart(say("Gain for a unit of load, with its 90% interval"), x, y, marks, note)]


def _running_chart(test: _Test) -> Chart:
    day, ceiling = np.arange(len(test.dates)), np.cumsum(test.result.foresight.daily_gain)
    marks = [Line(day, ceiling, dashed=True, label=say("Foresight"), colour=GREY)]
    marks += [
        Line(day, test.daily[at].cumsum(), label=test.names[at], colour=colour) for at, colour in test.shown
    ]
    y = Axis(test.unit.money, including=[0])
    return Chart(say("Running total of the gain, beside foresight"), date_axis(test.dates), y, marks)


def _daily_chart(test: _Test) -> Chart:
    day, gain = np.arange(len(test.dates)), test.daily[0]
    title = say("Each day's gain: {name}", name=test.names[0])
    marks = [Boxes(day - 0.4, day + 0.4, 0, gain, colour=PALETTE[0])]
    return Chart(title, date_axis(test.dates), Axis(test.unit.money, including=[0]), marks)


def _strategies(test: _Test) -> Table:
    records, unit = test.records, test.unit
    ends = [record.interval or [np.nan, np.nan] for record in records]
    columns = [
        Column("strategy", test.names, title=say("strategy")),
        Column("gain_per_unit", [one.gain_per_unit for one in records], unit.price, say("gain for a unit")),
        Column("low", [low for low, _ in ends], unit.price, say("interval from")),
        Column("high", [high for _, high in ends], unit.price, say("interval to")),
        Column("gain", [one.gain for one in records], unit.money, say("gain")),
        Column("charges", [one.charges for one in records], unit.money, say("charges")),
        Column("drawdown", [one.drawdown for one in records], unit.money, say("largest fall")),
    ]
    return Table("strategies", say("Strategies"), columns)


def _worst_days(test: _Test) -> Table:
    days = test.daily.argsort(axis=1, kind="stable")[:, :_WORST_DAYS]
    columns = [
        Column("strategy", np.array(test.names, dtype=object).repeat(days.shape[1]), title=say("strategy")),
        Column("date", [test.dates[day] for day in days.ravel()], title=say("date")),
        Column("gain", np.take_along_axis(test.daily, days, axis=1), test.unit.money, say("gain")),
        Column(
            "foresight", np.array(test.result.foresight.daily_gain)[days], test.unit.money, say("foresight")
        ),
    ]
    return Table("worst_days", say("The worst days"), columns)


def _details(test: _Test) -> list[Table]:
    unit, count = test.unit, len(test.records)
    declared, names = (
        np.array([record.declared for record in test.records]),
        np.array(test.names, dtype=object),
    )
    days = [
        Column("strategy", names.repeat(len(test.dates)), title=say("strategy")),
        Column("date", test.dates * count, title=say("date")),
        Column("gain", test.daily, unit.money, say("gain")),
        Column("running_total", test.daily.cumsum(axis=1), unit.money, say("running total")),
        Column("foresight", np.tile(test.result.foresight.daily_gain, count), unit.money, say("foresight")),
    ]
    slots = [
        Column("strategy", names.repeat(declared[0].size), title=say("strategy")),
        *date_and_clock_columns(test.dates * count, declared.shape[-1]),
        Column("declared", declared, unit.energy, say("declared")),
        Column("forecast", np.tile(test.result.forecast, (count, 1)), unit.energy, say("forecast")),
    ]
    return [
        Table("days", say("Day by day"), days),
        Table("declared", say("The declarations"), slots, on_page=False),
    ]


REPORTER = Reporter(
    describe,
    [Frontier(phrase("Gain against its largest fall"), "/strategies/0/drawdown", "/strategies/0/gain")],
    title=phrase("Backtest of declarations"),
)
