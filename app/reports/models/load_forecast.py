"""The forecast and its band after the last weeks' load, and its past error beside the simple rules'."""

import numpy as np

from app.arrays import Floats
from app.language import phrase, say
from app.reports.charts import BLUE, GREY, INK, SKY, Axis, Band, Boxes, Chart, Mark, Series
from app.reports.description import Figure, Report, Reporter, Term
from app.reports.desk import clock_axis, date_and_clock_columns, date_span
from app.reports.tables import Column, Table
from app.reports.wording import PERCENT, UnitNames, amount, percent
from app.schemas.load_forecast import Accuracy, LoadForecastResult, LoadForecastSpec
from app.solvers.desk.calendar import clock_times, days_of, iso
from app.solvers.desk.forecasting.load import rows_known_for
from app.solvers.desk.tables import Grid

_PAST_DAYS = 21
_TERMS = (
    Term(
        phrase("Error on past days"),
        phrase("The misses of all slots, up or down, as a share of all the load."),
    ),
    Term(phrase("80% band"), phrase("The range that should hold the load in eight slots of ten.")),
    Term(
        phrase("Certified"),
        phrase("The forecast follows from the history given. That does not prove that it will come true."),
    ),
)


def describe(spec: LoadForecastSpec, result: LoadForecastResult) -> Report:
    unit, forecast, accuracy = UnitNames(result.units), np.array(result.forecast), result.accuracy
    day, slot = np.unravel_index(forecast.argmax(), forecast.shape)
    headline = say(
        "Expect {total} for {days}, with a peak of {peak} in the slot from {time} on {day}.",
        total=amount(float(forecast.sum()), unit.energy),
        days=date_span(result.dates),
        peak=amount(float(forecast.max()), unit.energy),
        time=clock_times(forecast.shape[1])[slot],
        day=str(result.dates[day]),
    )
    caveat = say(
        "A forecast cannot be proved. Its certificate only repeats it from the history, and recomputes its "
        "accuracy. It knows the calendar, but neither the weather nor the customers' plans."
    )
    figures = [
        Figure(say("Forecast"), float(forecast.sum()), unit.energy),
        Figure(say("Peak in one slot"), float(forecast.max()), unit.energy),
    ]
    charts, tables = [_course_chart(spec, result, unit), _day_chart(result, unit)], _tables(result, unit)
    if accuracy is not None:
        figures += [
            Figure(say("Error on past days"), 100 * accuracy.error, PERCENT),
            Figure(say("Slots inside the band"), 100 * accuracy.coverage, PERCENT),
            Figure(say("Past days tried"), accuracy.days),
        ]
        names, errors = _errors(accuracy)
        charts.append(_error_chart(names, errors))
        columns = [
            Column("method", names, title=say("method")),
            Column("error", errors, PERCENT, say("share missed")),
        ]
        tables.append(Table("accuracy", say("Error on past days"), columns))
    return Report(
        [headline, _record(accuracy)], figures, charts, tables, "forecast", assumptions=[caveat], terms=_TERMS
    )


def _record(accuracy: Accuracy | None) -> str:
    if accuracy is None:
        return say("The history has too few days with load to try the forecast on, so it has no band.")
    return say(
        "On {days} past days, forecast from equally far ahead, it missed the load by {error}. The mean of "
        "the last seven days missed it by {recent}, and the last day by {last}. The band, which should hold "
        "80% of slots, held {coverage}.",
        days=accuracy.days,
        error=percent(accuracy.error),
        recent=percent(accuracy.recent_mean_error),
        last=percent(accuracy.last_day_error),
        coverage=percent(accuracy.coverage),
    )


def _errors(accuracy: Accuracy) -> tuple[list[str], Floats]:
    names = [say("This forecast"), say("Seven-day mean"), say("The last day")]
    return names, 100 * np.array([accuracy.error, accuracy.recent_mean_error, accuracy.last_day_error])


def _course_chart(spec: LoadForecastSpec, result: LoadForecastResult, unit: UnitNames) -> Chart:
    history, wanted = spec.history, np.array(result.dates, dtype="datetime64[D]")
    slots = len(result.forecast[0])
    days = days_of(history, Grid(len(history.load), slots, "/history/load"))
    days = days[: rows_known_for(days, wanted[0])]
    # The days between the history and the forecast stay blank, up to a week of them.
    before = np.arange(max(days[0], days[-1] - _PAST_DAYS + 1), min(wanted[0], days[-1] + 8))
    shown = np.append(before, wanted)

    def laid_out(own: np.ndarray, rows: list[list[float]]) -> Floats:
        table, is_shown = np.full((len(shown), slots), np.nan), np.isin(own, shown)
        table[np.searchsorted(shown, own[is_shown])] = [rows[row] for row in np.flatnonzero(is_shown)]
        return table.ravel()

    marks: list[Mark] = []
    if result.low and result.high:
        edges = laid_out(wanted, result.low), laid_out(wanted, result.high)
        marks.append(Band(*edges, label=say("80% band"), colour=SKY))
    marks += [
        Series(laid_out(days, history.load), joined=True, label=say("Metered"), colour=INK),
        Series(laid_out(wanted, result.forecast), joined=slots > 1, label=say("Forecast"), colour=BLUE),
    ]
    names = [day for day in iso(shown) for _ in range(slots)]
    x = Axis(say("Date"), names=names, strides=[slots * count for count in (1, 2, 7, 14, 28)])
    y = Axis(say("{energy} in each slot", energy=unit.energy))
    return Chart(say("The forecast after the last weeks' load"), x, y, marks)


def _day_chart(result: LoadForecastResult, unit: UnitNames) -> Chart:
    marks: list[Mark] = [Series(result.forecast[0], label=say("Forecast"), colour=BLUE)]
    if result.low and result.high:
        marks.insert(0, Band(result.low[0], result.high[0], label=say("80% band"), colour=SKY))
    x, y = clock_axis(len(result.forecast[0])), Axis(say("{energy} in each slot", energy=unit.energy))
    return Chart(say("The forecast for {day}", day=str(result.dates[0])), x, y, marks)


def _error_chart(names: list[str], errors: Floats) -> Chart:
    marks = [
        Boxes([0], [error], [place - 0.3], [place + 0.3], notes=[f"{error:.2f}%"], colour=colour)
        for place, (error, colour) in enumerate(zip(errors, (BLUE, GREY, GREY), strict=True))
    ]
    x = Axis(say("Error (%)"), including=[0])
    return Chart(say("Its error on past days, beside the simple rules'"), x, Axis(names=names), marks)


def _tables(result: LoadForecastResult, unit: UnitNames) -> list[Table]:
    forecast = np.array(result.forecast)
    slots = [
        *date_and_clock_columns(result.dates, forecast.shape[1]),
        Column("forecast", forecast, unit.energy, say("forecast")),
    ]
    if result.low and result.high:
        slots.append(Column("low", np.array(result.low), unit.energy, say("band from")))
        slots.append(Column("high", np.array(result.high), unit.energy, say("band to")))
    days = [
        Column("date", [str(day) for day in result.dates], title=say("date")),
        Column("energy", forecast.sum(axis=1), unit.energy, say("forecast")),
        Column("peak", forecast.max(axis=1), unit.energy, say("peak in one slot")),
    ]
    return [Table("days", say("Day by day"), days), Table("forecast", say("The forecast"), slots)]


REPORTER = Reporter(describe, title=phrase("Load forecast"))
