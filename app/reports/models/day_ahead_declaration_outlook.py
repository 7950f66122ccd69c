"""Where a declaration's forecast came from, and which way each of its signals leans."""

import numpy as np

from app.language import say
from app.reports.charts import INK, PALETTE, Axis, Chart, Mark, Rule, Series, largest
from app.reports.desk import clock_axis, clock_columns
from app.reports.tables import Column, Table
from app.reports.wording import UnitNames, amount
from app.schemas.day_ahead_declaration import DeclarationResult, DeclarationSpec, SignalLean
from app.solvers.desk.calendar import clock_times

_MOST_TOLD = 5


def assumptions(spec: DeclarationSpec) -> list[str]:
    told = []
    if spec.forecast is None:
        told.append(say("Its forecast was made from the history's load, as load-forecast makes it."))
    if spec.outlook is not None:
        told.append(
            say(
                "A past day counts half as much with each {days} days of age. That outlook is an estimate: "
                "the certificate proves the declaration best for it, and not that it will come true.",
                days=float(spec.outlook.half_life),
            )
        )
    return told


def leans(result: DeclarationResult, unit: UnitNames) -> list[str]:
    return [_lean(result.signals[place], unit) for place in _strongest(result, _MOST_TOLD)]


def _strongest(result: DeclarationResult, most: int) -> list[int]:
    return largest([np.abs(one.lean).mean() for one in result.signals], most)


def _lean(signal: SignalLean, unit: UnitNames) -> str:
    lean = np.array(signal.lean)
    if not lean.any():
        return say('The signal "{name}" leans neither way.', name=signal.name)
    mean = float(lean.mean())
    facts = {
        "name": signal.name,
        "mean": amount(float(f"{abs(mean):.3g}"), unit.price),
        "time": clock_times(len(lean))[int((np.sign(mean) * lean).argmax())],
    }
    if mean > 0:
        return say(
            'The signal "{name}" leans towards declaring more: it makes real time dearer by {mean} on '
            "average, and most at {time}.",
            **facts,
        )
    return say(
        'The signal "{name}" leans towards declaring less: it makes real time cheaper by {mean} on average, '
        "and most at {time}.",
        **facts,
    )


def charts(result: DeclarationResult, unit: UnitNames) -> list[Chart]:
    if not result.signals:
        return []
    marks: list[Mark] = [Rule("y", 0.0, colour=INK)]
    for place, colour in zip(_strongest(result, len(PALETTE)), PALETTE, strict=False):
        marks.append(Series(result.signals[place].lean, label=result.signals[place].name, colour=colour))
    x, y = clock_axis(len(result.declared)), Axis(unit.price, including=[0])
    note = say("Above zero, the signal speaks for declaring more.")
    return [Chart(say("What each signal adds to the mean spread"), x, y, marks, note)]


def tables(result: DeclarationResult, unit: UnitNames) -> list[Table]:
    slots, signals, scenarios, found = len(result.declared), result.signals, result.scenarios, []
    if signals:
        names = np.array([one.name for one in signals], dtype=object)
        columns = [
            Column("signal", names.repeat(slots), title=say("signal")),
            *clock_columns(slots, len(signals)),
            Column("lean", np.array([one.lean for one in signals]), unit.price, say("lean")),
        ]
        found.append(Table("signals", say("The signals' leans"), columns, on_page=False))
    if scenarios[0].load is not None:
        units = {"load": unit.energy, "day_ahead_price": unit.price, "real_time_price": unit.price}
        columns = [
            Column("scenario", np.arange(len(scenarios)).repeat(slots), title=say("scenario")),
            *clock_columns(slots, len(scenarios)),
            *(Column(key, np.array([getattr(one, key) for one in scenarios]), units[key]) for key in units),
        ]
        found.append(Table("outlook", say("The outlook's scenarios"), columns, on_page=False))
    return found
