"""A sweep as a document, with whatever its points have found so far."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from app.reports.description import Document, Figure, Frontier, Report
from app.reports.run import moment
from app.reports.sweeps.charts import Plan, setting, sweep_charts
from app.reports.sweeps.tables import contents_table, points_table
from app.reports.sweeps.variables import Glossary, Variable, brief, collected_in, varied_in
from app.reports.wording import amount, counted
from app.schemas.base import Notice
from app.schemas.sweeps import Sweep

_MOST_CHARTS, _MOST_SENTENCES, _MOST_FAILURES = 16, 4, 10


def sweep_document(
    sweep: Sweep, question: str, spec: Glossary, result: Glossary, frontiers: Sequence[Frontier]
) -> Document:
    varied, collected = varied_in(sweep, spec), collected_in(sweep, result)
    plan = Plan(varied, [point for point, row in enumerate(sweep.rows) if row.error])
    numeric = {variable.pointer: variable for variable in collected if variable.is_numeric}
    pairs = [(f.title, numeric[f.x], numeric[f.y]) for f in frontiers if f.x in numeric and f.y in numeric]
    charts, counts = sweep_charts(plan, collected, pairs), Counter(row.status for row in sweep.rows)
    answer = [
        f"{counts['succeeded']:,} of {counted(sweep.points, 'point')} solved and certified, "
        f"varying {' and '.join(variable.name for variable in plan.varied)}.",
        *_state(sweep),
        *[_trade_off(plan, x, y) for _, x, y in pairs if plan.along and len(plan.lines) == 1][:1],
        *[_extremes(plan, variable) for variable in numeric.values()][:_MOST_SENTENCES],
    ]
    if len(charts) > _MOST_CHARTS:
        answer.append(
            f"The first {_MOST_CHARTS} of {len(charts)} charts are shown. The export holds every value."
        )
    contents = [
        contents_table("collected", "Inside the collected arrays", collected, result),
        contents_table("varied", "Inside the varied arrays and objects", varied, spec),
    ]
    tables = [points_table(sweep, varied, collected), *(table for table in contents if table.rows)]
    figures = [
        Figure(status.capitalize(), count, "points") for status, count in counts.items() if len(counts) > 1
    ]
    facts = {
        "Model": sweep.model,
        "Label": sweep.label,
        "Sweep": sweep.id,
        "Submitted": moment(sweep.created_at),
    }
    return Document(
        title=sweep.label or f"{sweep.model} sweep",
        question=question,
        status=sweep.status,
        facts={name: text for name, text in facts.items() if text},
        report=Report(answer, figures, charts[:_MOST_CHARTS], tables, main="points"),
        warnings=_failures(sweep, plan),
    )


def _state(sweep: Sweep) -> list[str]:
    if sweep.status == "cancelled":
        return ["The sweep was cancelled. The points that had ended keep their results."]
    if sweep.status != "succeeded":
        return ["The sweep goes on. Open this report again when it has ended."]
    return [] if sweep.collect else ["Nothing was collected. Name results in `collect` to have them charted."]


def _trade_off(plan: Plan, *sides: Variable) -> str:
    solved = [point for point in plan.lines[0][1] if sides[0].values[point] is not None]
    first, last = solved[0], solved[-1]
    changes = [(side, side.values[last] - side.values[first]) for side in sides]
    moves = " and ".join(
        f"{side.name} {'falls' if change < 0 else 'rises'} by {amount(abs(change), side.unit)}"
        for side, change in changes
    )
    return f"From {setting(plan.varied, first)} to {setting(plan.varied, last)}, {moves}."


def _extremes(plan: Plan, variable: Variable) -> str:
    values = np.array(variable.values, dtype=np.float64)
    # Of points that differ only by a solver's rounding, the first is named.
    least, most = (int(np.isclose(values, end(values), 1e-6, 0).argmax()) for end in (np.nanmin, np.nanmax))
    low, high = amount(values[least], variable.unit), amount(values[most], variable.unit)
    if low == high:
        return f"{variable.title} stays at {low}."
    # The headline has named a lone varied value.
    at = [
        setting(plan.varied, p) if plan.varied[1:] else brief(plan.varied[0].values[p]) for p in (least, most)
    ]
    return f"{variable.title} runs from {low} (at {at[0]}) to {high} (at {at[1]})."


def _failures(sweep: Sweep, plan: Plan) -> list[Notice]:
    notices = [
        Notice(
            code=error.code, detail=f"Point {point} ({setting(plan.varied, point)}) failed: {error.detail}"
        )
        for point in plan.failed[:_MOST_FAILURES]
        if (error := sweep.rows[point].error)
    ]
    if more := len(plan.failed) - len(notices):
        notices.append(Notice(code="more_failures", detail=f"{more:,} more failed. The export says why."))
    return notices
