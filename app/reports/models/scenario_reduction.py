"""Typical days over the days that they stand for."""

import numpy as np

from app.arrays import Floats
from app.reports.bars import bar_chart
from app.reports.charts import PALETTE, RED, Axis, Chart, Line, Mark, Rule, Series, spaced
from app.reports.description import Figure, Report, Reporter
from app.reports.history import days_of, membership, slot_axis, slot_key
from app.reports.tables import Column, Table, crossed
from app.reports.wording import PERCENT, UnitNames, amount, counted, numbered, percent
from app.schemas.scenario_reduction import ScenarioReductionResult, ScenarioReductionSpec, TypicalDay

_TITLES = {
    "load": "Load",
    "curtailed": "Curtailed clean energy",
    "spot_price": "Spot price",
    "surplus_price": "Price of curtailed energy",
}
_MEMBER_POINTS = 4000
_LAST_MERGES = 15


def describe(spec: ScenarioReductionSpec, result: ScenarioReductionResult) -> Report:
    unit, scenarios, history = UnitNames(result.units), result.scenarios, days_of(spec.history)
    names, days = numbered("Scenario", len(scenarios)), len(spec.history.load)
    units = {
        name: unit.price if name.endswith("price") else unit.energy for name in _TITLES if name in history
    }
    curtailed = history["curtailed"].sum() / days if "curtailed" in history else None
    axis, chances = slot_axis(spec.history), [100 * scenario.probability for scenario in scenarios]
    answer = [
        f"The history of {counted(days, 'day')} comes down to {counted(len(names), 'typical day')}, "
        f"keeping {percent(result.explained_variance)} of its variance.",
        f"The likeliest stands for {counted(len(scenarios[0].days), 'day')}, "
        f"a probability of {percent(scenarios[0].probability)}.",
    ]
    if curtailed is not None:
        answer.append(f"On the mean day {amount(curtailed, unit.energy)} of clean energy is curtailed.")
    return Report(
        answer,
        figures=[
            Figure("Typical days", len(names)),
            Figure("Variance kept", 100 * result.explained_variance, PERCENT),
            Figure("Mean load a day", history["load"].sum() / days, unit.energy),
            Figure("Mean curtailed a day", curtailed, unit.energy),
        ],
        charts=[
            *(_day_chart(name, scenarios, history[name], axis, Axis(units[name])) for name in units),
            bar_chart("Probability of each typical day", PERCENT, names, {"": chances}),
            *([_merge_chart(result.merge_heights, len(names))] if result.merge_heights else []),
        ],
        tables=_tables(result, units, axis),
        main="typical_days",
    )


def _day_chart(name: str, scenarios: list[TypicalDay], days: Floats, x: Axis, y: Axis) -> Chart:
    shown = scenarios[: len(PALETTE)]
    most = min(40, max(2, _MEMBER_POINTS // (len(shown) * min(days.shape[1], 366))))
    marks: list[Mark] = []
    for scenario, label, colour in zip(shown, numbered("Scenario", len(shown)), PALETTE, strict=False):
        members = days[scenario.days][spaced(len(scenario.days), most)]
        label = f"{label} ({percent(scenario.probability)})"
        marks.append(Series(members, joined=True, faint=True, colour=colour))
        marks.append(Series(getattr(scenario, name), joined=True, label=label, colour=colour))
    note = "Thin lines are the days that each stands for"
    note += f", {most} at most." if len(shown[0].days) > most else "."
    if len(shown) < len(scenarios):
        note += f" The {len(shown)} likeliest of {len(scenarios):,}."
    return Chart(f"{_TITLES[name]} of the typical days", x, y, marks, note)


def _merge_chart(heights: list[float], chosen: int) -> Chart:
    last = heights[::-1][: max(_LAST_MERGES, chosen + 3)]
    marks: list[Mark] = [
        Line(range(1, len(last) + 1), last, dotted=True, label="Distance between the two groups merged"),
        Rule("x", chosen, label=f"Chosen: {chosen:,}", colour=RED),
    ]
    x, y = Axis("Groups of days left after the merge", whole=True), Axis("Standard deviations", including=[0])
    return Chart(
        "Merge heights", x, y, marks, "A high merge joins unlike days, so a good count follows a steep fall."
    )


def _tables(result: ScenarioReductionResult, units: dict[str, str], axis: Axis) -> list[Table]:
    scenarios, merges = result.scenarios, len(result.merge_heights)
    places, sizes = range(len(scenarios)), [len(scenario.days) for scenario in scenarios]
    chances = np.array([scenario.probability for scenario in scenarios])
    values = {name: np.array([getattr(scenario, name) for scenario in scenarios]) for name in units}
    slots = values["load"].shape[1]
    summary = [
        Column("scenario", places),
        Column("probability", chances),
        Column("days", sizes),
        *(
            Column(f"mean_{name}", rows.mean(axis=1), units[name])
            if name.endswith("price")
            else Column(f"total_{name}", rows.sum(axis=1), units[name])
            for name, rows in values.items()
        ),
    ]
    by_slot = [
        *crossed(scenario=places, **slot_key(axis, slots)),
        Column("probability", chances.repeat(slots)),
        *(Column(name, rows, units[name]) for name, rows in values.items()),
    ]
    by_merge = [
        Column("groups_left", range(1, merges + 1)),
        Column("height", result.merge_heights[::-1], "standard deviations"),
    ]
    return [
        Table("scenarios", "Typical days", summary),
        Table("typical_days", "Typical days by slot", by_slot),
        membership([scenario.days for scenario in scenarios]),
        Table("merges", "Merges, the last first", by_merge),
    ]


REPORTER = Reporter(describe)
