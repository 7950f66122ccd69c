"""Chooses a sweep's charts by the kinds of value that were varied and collected."""

import re
from collections.abc import Hashable, Iterable, Iterator

import numpy as np
import orjson

from app.arrays import Floats
from app.language import phrase, say
from app.reports.bars import bar_chart
from app.reports.charts import PALETTE, RED, Axis, Chart, Line, Mark, Points, Rule, Series, spaced
from app.reports.sweeps.variables import Variable, brief, capitalised, is_numbers
from app.reports.times import Times
from app.reports.wording import paragraph, several, shortened

_MOST_FAILURES = 30
_MOST_NOTES = 40
_OF_LINES = phrase("{shown} of the {count:,} combinations of the other values, evenly chosen.")
_OF_POINTS = phrase("{shown} of the {count:,} points, evenly chosen.")


class Plan:
    """The variable along the x axis, if one is a number, and the points that form each line."""

    def __init__(self, varied: list[Variable], failed: list[int]) -> None:
        self.failed = failed
        self.varied = [variable for variable in varied if _distinct(variable) > 1] or varied[:1]
        numeric = [
            variable for variable in self.varied if variable.is_numeric and None not in variable.values
        ]
        self.along = max(numeric, key=_distinct, default=None)
        others = [variable for variable in self.varied if variable is not self.along]
        self.count = len(varied[0].values)
        order = np.argsort(_floats(self.along), kind="stable") if self.along else range(self.count)
        lines: dict[Hashable, list[int]] = {}
        for point in map(int, order):
            lines.setdefault(orjson.dumps([variable.values[point] for variable in others]), []).append(point)
        everyone = list(lines.values())
        self.lines = [(setting(others, everyone[k][0]), everyone[k]) for k in spaced(len(everyone))]
        self.note = _sampled(len(self.lines), len(everyone), _OF_LINES)


def setting(varied: Iterable[Variable], point: int) -> str:
    return several(f"{variable.name} = {brief(variable.values[point])}" for variable in varied)


def sweep_charts(
    plan: Plan, collected: list[Variable], pairs: list[tuple[str, Variable, Variable]], times: Times
) -> list[Chart]:
    """`pairs` are the frontiers, each with its title."""
    numeric = [variable for variable in collected if variable.is_numeric]
    # Owners can have a line each only where no second varied value needs the lines.
    groups = _alike(numeric) if plan.along and len(plan.lines) == 1 else [[variable] for variable in numeric]
    arrays = [one for one in collected if any(value and is_numbers(value) for value in one.values)]
    return [
        *(_frontier(plan, *pair) for pair in pairs),
        *(_numbers(plan, group) for group in groups),
        *(_arrays(plan, variable, times) for variable in arrays),
    ]


def _alike(variables: list[Variable]) -> Iterator[list[Variable]]:
    """One quantity of several owners shares a chart, unless that would flatten every line."""
    groups: dict[str, list[Variable]] = {}
    for variable in variables:
        groups.setdefault(re.sub(r"/\d+/", "//", variable.pointer), []).append(variable)
    for group in groups.values():
        rows = np.array([_floats(variable) for variable in group])
        lows, highs = np.nanmin(rows, axis=1), np.nanmax(rows, axis=1)
        size = len(PALETTE) if (highs - lows).max() >= 0.1 * (highs.max() - lows.min()) else 1
        yield from (group[start : start + size] for start in range(0, len(group), size))


def _numbers(plan: Plan, group: list[Variable]) -> Chart:
    first = group[0]
    title = first.title if len(group) == 1 else capitalised(first.quantity)
    if plan.along is None:
        names = [", ".join(brief(one.values[point]) for one in plan.varied) for point in range(plan.count)]
        note = say("By {varied}.", varied=several(variable.name for variable in plan.varied))
        if None in first.values:
            note = paragraph(note, say("A point without a number failed, or has no such value."))
        return bar_chart(title, first.unit, names, {"": _floats(first)}, note=note)
    x = _floats(plan.along)
    lines = [
        (variable.owner if len(group) > 1 else label, x[points], _floats(variable)[points])
        for variable in group
        for label, points in plan.lines
    ]
    marks: list[Mark] = [
        Line(across, up, dotted=True, label=label, colour=colour)
        for (label, across, up), colour in zip(lines, PALETTE, strict=False)
    ]
    failures = np.unique(x[plan.failed])
    marks += [
        Rule("x", failures[k], label=say("A point failed"), colour=RED)
        for k in spaced(len(failures), _MOST_FAILURES)
    ]
    axis = Axis(plan.along.heading, whole=bool((x == x.round()).all()), including=[x.min(), x.max()])
    return Chart(title, axis, Axis(first.unit), marks, plan.note)


def _frontier(plan: Plan, title: str, across: Variable, up: Variable) -> Chart:
    x, y = _floats(across), _floats(up)
    close = [1e-3 * np.nanmax(z - np.nanmin(z)) + 1e-6 * np.nanmax(abs(z)) for z in (x, y)]
    marks: list[Mark] = []
    for (label, points), colour in zip(plan.lines, PALETTE, strict=False):
        # Neighbouring values often give one plan, which is then one point with their range as its note.
        runs: list[list[int]] = []
        for point in (point for point in points if np.isfinite(x[point] + y[point])):
            if runs and (np.abs([x[point] - x[runs[-1][0]], y[point] - y[runs[-1][0]]]) <= close).all():
                runs[-1].append(point)
            else:
                runs.append([point])
        kept = [runs[k] for k in spaced(len(runs), _MOST_NOTES)]
        corners, dots = [run[0] for run in runs], [run[0] for run in kept]
        notes = [_range(plan.along, run) for run in kept] if plan.along else []
        marks.append(Line(x[corners], y[corners], label=label, colour=colour))
        marks.append(Points(x[dots], y[dots], notes=notes, colour=colour))
    beside = say("Beside each point: {varied}.", varied=plan.along.name) if plan.along else ""
    note = paragraph(beside, say("Up and to the right is better."), plan.note)
    return Chart(title, Axis(across.heading), Axis(up.heading), marks, note)


def _range(variable: Variable, points: list[int]) -> str:
    first, last = (brief(variable.values[point]) for point in (points[0], points[-1]))
    return first if first == last else say("{first} to {last}", first=first, last=last)


def _arrays(plan: Plan, variable: Variable, times: Times) -> Chart:
    points = [point for point, value in enumerate(variable.values) if value and is_numbers(value)]
    shown = [points[k] for k in spaced(len(points))]
    rows = np.full((len(shown), max(len(variable.values[point]) for point in shown)), np.nan)
    for row, point in zip(rows, shown, strict=True):
        row[: len(variable.values[point])] = np.array(variable.values[point], dtype=np.float64)
    marks = [
        Series(row, label=shortened(setting(plan.varied, point), 70), colour=colour)
        for row, point, colour in zip(rows, shown, PALETTE, strict=False)
    ]
    x = (
        times.series(rows.shape[1]).axis()
        if variable.by_slot
        else Axis(say("Place in the array"), whole=True)
    )
    return Chart(variable.title, x, Axis(variable.unit), marks, _sampled(len(shown), len(points), _OF_POINTS))


def _sampled(shown: int, count: int, template: str) -> str:
    return say(template, shown=shown, count=count) if shown < count else ""


def _floats(variable: Variable) -> Floats:
    return np.array(variable.values, dtype=np.float64)


def _distinct(variable: Variable) -> int:
    return len(set(map(orjson.dumps, variable.values)))
