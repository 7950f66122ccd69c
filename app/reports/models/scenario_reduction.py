"""Typical days over the days that they stand for."""

import numpy as np

from app.arrays import Floats
from app.language import phrase, say, say_count
from app.reports import terms
from app.reports.bars import bar_chart
from app.reports.charts import PALETTE, RED, Axis, Chart, Line, Mark, Rule, Series, spaced
from app.reports.description import Breakdown, Figure, Item, Report, Reporter, Term
from app.reports.history import Day, days_of, membership
from app.reports.tables import Column, Table, crossed
from app.reports.times import Times, timed
from app.reports.wording import (
    PERCENT,
    UnitNames,
    amount,
    numbered,
    paragraph,
    percent,
)
from app.schemas.scenario_reduction import ScenarioReductionResult, ScenarioReductionSpec, TypicalDay

_TITLES = {
    "load": phrase("Load of the typical days"),
    "curtailed": phrase("Curtailed clean energy of the typical days"),
    "spot_price": phrase("Spot price of the typical days"),
    "surplus_price": phrase("Price of curtailed energy of the typical days"),
}
_TOTALS = {
    "load": ("total_load", phrase("total load")),
    "curtailed": ("total_curtailed", phrase("total curtailed")),
    "spot_price": ("mean_spot_price", phrase("mean spot price")),
    "surplus_price": ("mean_surplus_price", phrase("mean surplus price")),
}
_TERMS = (
    Term(
        phrase("Typical day"),
        phrase("The mean of a group of like days. Its probability is the group's share of the history."),
    ),
    Term(
        phrase("Variance kept"),
        phrase("How much of the differences between the days the typical days still show."),
    ),
)
_MEMBER_POINTS = 4000
_LAST_MERGES = 15


def describe(spec: ScenarioReductionSpec, result: ScenarioReductionResult, times: Times) -> Report:
    unit, scenarios, history = UnitNames(result.units), result.scenarios, days_of(spec.history)
    names, days = numbered(say("Scenario"), len(scenarios)), len(spec.history.load)
    units = {
        name: unit.price if name.endswith("price") else unit.energy for name in _TITLES if name in history
    }
    curtailed = history["curtailed"].sum() / days if "curtailed" in history else None
    day = Day(spec.history, history["load"].shape[1], times)
    axis, chances = day.axis, [100 * scenario.probability for scenario in scenarios]
    answer = [
        say_count(
            "Plan with one typical day in place of the history's {days:,}.",
            "Plan with {count} typical days in place of the history's {days:,}.",
            len(names),
            days=days,
        ),
        say(
            "They keep {share} of the variance between the days. Doing nothing, that is, planning with the "
            "mean day, keeps none. What that is worth in money shows only in a plan made with them.",
            share=percent(result.explained_variance),
        ),
    ]
    why = [
        say(
            "The likeliest stands for {members:,} of the days, a probability of {chance}.",
            members=len(scenarios[0].days),
            chance=percent(scenarios[0].probability),
        )
    ]
    if curtailed is not None:
        why.append(
            say(
                "On the mean day {energy} of clean energy is curtailed.",
                energy=amount(curtailed, unit.energy),
            )
        )
    if money := _spot_cost(scenarios, names, unit):
        cost = amount((history["load"] * history["spot_price"]).sum() / days, unit.money)
        why.append(
            say("On the days themselves, the load costs a mean of {cost} a day at the spot price.", cost=cost)
        )
    return Report(
        answer,
        figures=[
            Figure(say("Typical days"), len(names)),
            Figure(say("Variance kept"), 100 * result.explained_variance, PERCENT),
            Figure(say("Mean load a day"), history["load"].sum() / days, unit.energy),
            Figure(say("Mean curtailed a day"), curtailed, unit.energy),
        ],
        charts=[
            *(_day_chart(name, scenarios, history[name], axis, Axis(units[name])) for name in units),
            bar_chart(say("Probability of each typical day"), PERCENT, names, {"": chances}),
            *([_merge_chart(result.merge_heights, len(names))] if result.merge_heights else []),
        ],
        tables=timed(_tables(result, units, day), slot=day.slots, day=times.days(days, "/history")),
        main="typical_days",
        why=why,
        money=money,
        assumptions=[
            say("The count of typical days is the one that parts the days most clearly.")
            if spec.clusters == "auto"
            else say("The count of typical days was given in the spec."),
            say("A typical day is a mean, so it hides the extremes of its group."),
        ],
        terms=[*_TERMS, *([] if curtailed is None else [terms.CURTAILED])],
    )


def _spot_cost(scenarios: list[TypicalDay], names: list[str], unit: UnitNames) -> Breakdown | None:
    """Each typical day's load at its spot price, times its probability."""
    costs = [one.probability * float(np.dot(one.load, one.spot_price)) for one in scenarios if one.spot_price]
    items = list(map(Item, names[: len(PALETTE)], costs))
    if rest := costs[len(items) :]:
        items.append(Item(say("{count:,} more", count=len(rest)), sum(rest)))
    return Breakdown(say("Expected cost a day at the spot price"), unit.money, items) if costs else None


def _day_chart(name: str, scenarios: list[TypicalDay], days: Floats, x: Axis, y: Axis) -> Chart:
    shown = scenarios[: len(PALETTE)]
    most = min(40, max(2, _MEMBER_POINTS // (len(shown) * min(days.shape[1], 366))))
    marks: list[Mark] = []
    for scenario, label, colour in zip(shown, numbered(say("Scenario"), len(shown)), PALETTE, strict=False):
        members = days[scenario.days][spaced(len(scenario.days), most)]
        label = f"{label} ({percent(scenario.probability)})"
        marks.append(Series(members, joined=True, faint=True, colour=colour))
        marks.append(Series(getattr(scenario, name), joined=True, label=label, colour=colour))
    note = say("Thin lines are the days that each stands for.")
    if len(shown[0].days) > most:
        note = say("Thin lines are the days that each stands for, {most} at most.", most=most)
    if len(shown) < len(scenarios):
        note = paragraph(
            note, say("The {shown} likeliest of {count:,}.", shown=len(shown), count=len(scenarios))
        )
    return Chart(say(_TITLES[name]), x, y, marks, note)


def _merge_chart(heights: list[float], chosen: int) -> Chart:
    last = heights[::-1][: max(_LAST_MERGES, chosen + 3)]
    marks: list[Mark] = [
        Line(range(1, len(last) + 1), last, dotted=True, label=say("Distance between the two groups merged")),
        Rule("x", chosen, label=say("Chosen: {count:,}", count=chosen), colour=RED),
    ]
    x, y = (
        Axis(say("Groups of days left after the merge"), whole=True),
        Axis(say("Standard deviations"), including=[0]),
    )
    return Chart(
        say("Merge heights"),
        x,
        y,
        marks,
        say("A high merge joins unlike days, so a good count follows a steep fall."),
    )


def _tables(result: ScenarioReductionResult, units: dict[str, str], day: Day) -> list[Table]:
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
            Column(
                _TOTALS[name][0],
                rows.mean(axis=1) if name.endswith("price") else rows.sum(axis=1),
                units[name],
                say(_TOTALS[name][1]),
            )
            for name, rows in values.items()
        ),
    ]
    by_slot = [
        *crossed(scenario=places, **day.key),
        Column("probability", chances.repeat(slots)),
        *(Column(name, rows, units[name]) for name, rows in values.items()),
    ]
    by_merge = [
        Column("groups_left", range(1, merges + 1)),
        Column("height", result.merge_heights[::-1], say("standard deviations")),
    ]
    return [
        Table("scenarios", say("Typical days"), summary),
        Table("typical_days", say("Typical days by slot"), by_slot),
        membership([scenario.days for scenario in scenarios]),
        Table("merges", say("Merges, the last first"), by_merge),
    ]


REPORTER = Reporter(describe, takes_times=True, title=phrase("Typical days"))
