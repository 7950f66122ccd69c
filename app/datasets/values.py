"""One column by day and slot, with its gaps and its suspect values, for a plot."""

import datetime as dt

import numpy as np

from app.arrays import Flags
from app.datasets import words
from app.datasets.dataset import Dataset, date_of, day_number
from app.datasets.doubts import find_suspects, looks_cumulative
from app.datasets.feedback import quoted
from app.datasets.layout.header import find_name
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, MOST_PLOTTED_SLOTS, ColumnValues, DayValues, SlotRun, SuspectRun
from app.schemas.errors import SpecError


def column_named(wanted: str | None, names: list[str]) -> int:
    """Raises SpecError. A dataset with one column needs no name."""
    column = (0 if len(names) == 1 else None) if wanted is None else find_name(wanted, names)
    if column is None:
        choices = listed(map(quoted, names), most=20)
        raise SpecError("/column", say("must be one of the dataset's columns: {columns}", columns=choices))
    return column


def column_values(dataset: Dataset, column: int, first: dt.date | None, last: dt.date | None) -> ColumnValues:
    """Every day of the dataset from `first` to `last`, as far as one answer goes."""
    if first and last and first > last:
        raise SpecError("/to", say("must not be before from"))
    start = max(int(dataset.day[0]), day_number(first or dt.date.min))
    stop = min(int(dataset.day[-1]), day_number(last or dt.date.max)) + 1
    days = np.arange(start, min(stop, start + MOST_PLOTTED_SLOTS // max(DAY_MINUTES // dataset.step, 24)))
    midnights = dataset.midnights(np.append(days, start + len(days)))
    places, midnights = dataset.positions() - midnights[0], midnights - midnights[0]
    shown = (places >= 0) & (places < midnights[-1])
    values = np.full(midnights[-1], np.nan)
    values[places[shown]] = dataset.values[column, shown]

    def runs(chosen: Flags) -> list[SlotRun]:
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
        at = np.searchsorted(midnights, edges[:, 0], "right") - 1
        return [
            SlotRun(day=date_of(start + day), slot=begin - int(midnights[day]), slots=end - begin)
            for day, (begin, end) in zip(at.tolist(), edges.tolist(), strict=True)
        ]

    suspects = []
    for found in find_suspects(dataset, column):
        marked = np.zeros(len(values), bool)
        marked[places[found.within(shown).rows]] = True
        suspects += [SuspectRun(**dict(run), reason=found.reason, value=found.value) for run in runs(marked)]
    plain = [None if np.isnan(value) else value for value in values.tolist()]
    return ColumnValues(
        column=dataset.names[column],
        quantity=words.quantity_of(dataset.names[column]),
        looks_cumulative=looks_cumulative(dataset, column),
        resolution_minutes=dataset.step,
        days=[
            DayValues(day=date_of(day), values=plain[begin:end])
            for day, begin, end in zip(days.tolist(), midnights, midnights[1:], strict=False)
        ],
        gaps=runs(np.isnan(values)),
        suspects=sorted(suspects, key=lambda run: (run.day, run.slot)),
        next_from=date_of(start + len(days)) if start + len(days) < stop else None,
    )
