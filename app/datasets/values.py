"""One column by day and slot, with its gaps and its suspect values, for a plot."""

import datetime as dt

import numpy as np

from app.arrays import Flags
from app.datasets import words
from app.datasets.absence import absent_slots
from app.datasets.dataset import Dataset, date_of, day_number
from app.datasets.doubts import find_suspects, looks_cumulative, take_turns
from app.datasets.feedback import quoted
from app.datasets.layout.header import find_name
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, MOST_PLOTTED_SLOTS, ColumnValues, DayValues, SlotRun, SuspectRun
from app.schemas.errors import SpecError
from app.schemas.references import Absent


def column_named(wanted: str | None, names: list[str]) -> int:
    """Raises SpecError. A dataset with one column needs no name."""
    column = (0 if len(names) == 1 else None) if wanted is None else find_name(wanted, names)
    if column is None:
        choices = listed(map(quoted, names), most=20)
        raise SpecError("/column", say("must be one of the dataset's columns: {columns}", columns=choices))
    return column


def columns_without(unwanted: list[str], names: list[str]) -> list[int]:
    """All columns but these. Raises SpecError."""
    try:
        left_out = {column_named(name, names) for name in unwanted}
    except SpecError as error:
        raise SpecError("/without", error.faults[0].detail) from None
    if len(left_out) == len(names):
        raise SpecError("/without", say("leaves no column"))
    return [column for column in range(len(names)) if column not in left_out]


def column_values(
    dataset: Dataset,
    column: int | list[int],
    first: dt.date | None,
    last: dt.date | None,
    absent: Absent = "missing",
) -> ColumnValues:
    """Every day of the dataset from `first` to `last`, as far as one answer goes.

    Several columns are summed as a reference sums them: a gap or a suspect value in one is one in the sum.
    """
    columns = [column] if isinstance(column, int) else column
    if first and last and first > last:
        raise SpecError("/to", say("must not be before from"))
    start = max(int(dataset.day[0]), day_number(first or dt.date.min))
    stop = min(int(dataset.day[-1]), day_number(last or dt.date.max)) + 1
    days = np.arange(start, min(stop, start + MOST_PLOTTED_SLOTS // max(DAY_MINUTES // dataset.step, 24)))
    midnights = dataset.midnights(np.append(days, start + len(days)))
    places, midnights = dataset.positions() - midnights[0], midnights - midnights[0]
    shown = (places >= 0) & (places < midnights[-1])
    values = np.full(midnights[-1], np.nan)
    parts = dataset.values[columns]
    add = np.nansum if len(columns) > 1 and take_turns(parts) else np.sum
    if absent == "zero":
        parts[absent_slots(~np.isnan(parts), dataset.day)] = 0
    values[places[shown]] = np.where(np.isnan(parts).all(axis=0), np.nan, add(parts, axis=0))[shown]

    def runs(chosen: Flags) -> list[SlotRun]:
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        at = np.searchsorted(midnights, edges[:, 0], "right") - 1
        return [
            SlotRun(day=date_of(start + day), slot=begin - int(midnights[day]), slots=end - begin)
            for day, (begin, end) in zip(at.tolist(), edges.tolist(), strict=True)
        ]

    suspects = []
    for found in (found for one in columns for found in find_suspects(dataset, one)):
        marked = np.zeros(len(values), bool)
        marked[places[found.within(shown).rows]] = True
        suspects += [SuspectRun(**dict(run), reason=found.reason, value=found.value) for run in runs(marked)]
    plain = [None if np.isnan(value) else value for value in values.tolist()]
    quantities = {words.quantity_of(dataset.names[one]) for one in columns}
    return ColumnValues(
        column=" + ".join(dataset.names[one] for one in columns),
        quantity=quantities.pop() if len(quantities) == 1 else None,
        looks_cumulative=any(looks_cumulative(dataset, one) for one in columns),
        resolution_minutes=dataset.step,
        days=[
            DayValues(day=date_of(day), values=plain[begin:end])
            for day, begin, end in zip(days.tolist(), midnights, midnights[1:], strict=False)
        ],
        gaps=runs(np.isnan(values)),
        suspects=sorted(suspects, key=lambda run: (run.day, run.slot)),
        next_from=date_of(start + len(days)) if start + len(days) < stop else None,
    )
