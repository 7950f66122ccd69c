"""A sweep as a document, with whatever its points have found so far."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from app.language import for_people, say, say_count
from app.reports.description import DOUBTS, Document, Figure, Frontier, Report
from app.reports.run import moment, times_of
from app.reports.surroundings import STATUSES
from app.reports.sweeps.charts import Plan, setting, sweep_charts
from app.reports.sweeps.tables import contents_table, points_table
from app.reports.sweeps.variables import Glossary, Variable, brief, collected_in, varied_in
from app.reports.wording import amount, several
from app.schemas.base import Notice
from app.schemas.references import DataSource
from app.schemas.sweeps import Sweep

_MOST_CHARTS, _MOST_SENTENCES, _MOST_FAILURES = 16, 4, 10


def sweep_document(
    sweep: Sweep,
    question: str,
    spec: Glossary,
    result: Glossary,
    frontiers: Sequence[Frontier],
    sources: Sequence[DataSource] = (),
    warnings: Sequence[Notice] = (),
) -> Document:
    """`sources` and `warnings` are those of the points' inputs."""
    varied, collected = varied_in(sweep, spec), collected_in(sweep, result)
    plan = Plan(varied, [point for point, row in enumerate(sweep.rows) if row.error])
    numeric = {variable.pointer: variable for variable in collected if variable.is_numeric}
    pairs = [
        (say(f.title), numeric[f.x], numeric[f.y]) for f in frontiers if f.x in numeric and f.y in numeric
    ]
    charts = sweep_charts(plan, collected, pairs, times_of(sources, warnings))
    counts = Counter(row.status for row in sweep.rows)
    answer = [
        say_count(
            "{solved:,} of {count} point solved and certified, varying {varied}.",
            "{solved:,} of {count} points solved and certified, varying {varied}.",
            sweep.points,
            solved=counts["succeeded"],
            varied=several(variable.name for variable in plan.varied),
        ),
        *_state(sweep),
        *[_trade_off(plan, x, y) for _, x, y in pairs if plan.along and len(plan.lines) == 1][:1],
        *[_extremes(plan, variable) for variable in numeric.values()][:_MOST_SENTENCES],
    ]
    if len(charts) > _MOST_CHARTS:
        answer.append(
            say(
                "The first {shown} of {count} charts are shown. The export holds every value.",
                shown=_MOST_CHARTS,
                count=len(charts),
            )
        )
    contents = [
        contents_table("collected", say("Inside the collected arrays"), collected, result),
        contents_table("varied", say("Inside the varied arrays and objects"), varied, spec),
    ]
    tables = [points_table(sweep, varied, collected), *(table for table in contents if table.rows)]
    figures = [
        Figure(say(STATUSES[status]), count, say("points"))
        for status, count in counts.items()
        if len(counts) > 1
    ]
    facts = {
        "Model": sweep.model,
        "Label": sweep.label,
        "Sweep": sweep.id,
        "Submitted": moment(sweep.created_at),
    }
    return Document(
        title=sweep.label or say("{model} sweep", model=sweep.model),
        question=say(question),
        status=sweep.status,
        facts={name: text for name, text in facts.items() if text},
        report=Report(answer, figures, charts[:_MOST_CHARTS], tables, main="points"),
        warnings=[*[n for n in warnings if n.code in DOUBTS][:_MOST_FAILURES], *_failures(sweep, plan)],
        sources=sources,
    )


def _state(sweep: Sweep) -> list[str]:
    if sweep.status == "cancelled":
        return [say("The sweep was cancelled. The points that had ended keep their results.")]
    if sweep.status != "succeeded":
        return [say("The sweep goes on. Open this report again when it has ended.")]
    return (
        []
        if sweep.collect
        else [say("Nothing was collected. Name results in `collect` to have them charted.")]
    )


def _trade_off(plan: Plan, *sides: Variable) -> str:
    solved = [point for point in plan.lines[0][1] if sides[0].values[point] is not None]
    first, last = solved[0], solved[-1]
    changes = [(side, side.values[last] - side.values[first]) for side in sides]
    one, other = (
        say(
            "{figure} falls by {change}" if change < 0 else "{figure} rises by {change}",
            figure=side.name,
            change=amount(abs(change), side.unit),
        )
        for side, change in changes
    )
    ends = {"first": setting(plan.varied, first), "last": setting(plan.varied, last)}
    return say("From {first} to {last}, {one} and {other}.", one=one, other=other, **ends)


def _extremes(plan: Plan, variable: Variable) -> str:
    values = np.array(variable.values, dtype=np.float64)
    # Of points that differ only by a solver's rounding, the first is named.
    least, most = (int(np.isclose(values, end(values), 1e-6, 0).argmax()) for end in (np.nanmin, np.nanmax))
    low, high = amount(values[least], variable.unit), amount(values[most], variable.unit)
    if low == high:
        return say("{figure} stays at {value}.", figure=variable.title, value=low)
    # The headline has named a lone varied value.
    at = [
        setting(plan.varied, p) if plan.varied[1:] else brief(plan.varied[0].values[p]) for p in (least, most)
    ]
    return say(
        "{figure} runs from {low} (at {where_low}) to {high} (at {where_high}).",
        figure=variable.title,
        low=low,
        where_low=at[0],
        high=high,
        where_high=at[1],
    )


def _failures(sweep: Sweep, plan: Plan) -> list[Notice]:
    notices = [
        Notice(
            code=error.code,
            detail=say(
                "Point {point} ({values}) failed: {cause}",
                point=point,
                values=setting(plan.varied, point),
                cause=for_people(error.detail),
            ),
        )
        for point in plan.failed[:_MOST_FAILURES]
        if (error := sweep.rows[point].error)
    ]
    if more := len(plan.failed) - len(notices):
        notices.append(
            Notice(
                code="more_failures", detail=say("{count:,} more failed. The export says why.", count=more)
            )
        )
    return notices
