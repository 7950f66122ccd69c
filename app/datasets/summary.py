"""The figures of a dataset, and what in it deserves a second look."""

import numpy as np

from app.arrays import Floats
from app.datasets.dataset import Dataset, date_of
from app.datasets.doubts import find_suspects, looks_cumulative, register_sentence
from app.datasets.feedback import Notes, quoted
from app.language import say, say_count
from app.schemas.base import listed
from app.schemas.datasets import ColumnSummary, DatasetSummary

# The codes of the warnings that `inspect` gives.
INSPECTED = {"gaps", "partial_day", "missing_values", "suspect_values", "register_readings"}


def summarize(dataset: Dataset) -> DatasetSummary:
    positions = dataset.positions()
    slots = int(positions[-1] - positions[0]) + 1
    return DatasetSummary(
        resolution_minutes=dataset.step,
        first_day=date_of(dataset.day[0]),
        last_day=date_of(dataset.day[-1]),
        days=int(np.count_nonzero(np.diff(dataset.day))) + 1,
        columns=[_column(*column, slots) for column in zip(dataset.names, dataset.values, strict=True)],
        warnings=list(dataset.warnings),
    )


def _column(name: str, values: Floats, slots: int) -> ColumnSummary:
    known = values[~np.isnan(values)]
    return ColumnSummary(
        name=name,
        count=known.size,
        missing=slots - known.size,
        sum=float(known.sum()),
        min=float(known.min()) if known.size else None,
        max=float(known.max()) if known.size else None,
    )


def inspect(dataset: Dataset, notes: Notes) -> None:
    """Warn of gaps, of suspect values, and of columns that look like a meter's register."""
    _note_absent_rows(dataset, notes)
    holed = []
    for column, name in enumerate(dataset.names):
        if holes := np.count_nonzero(np.isnan(dataset.values[column])):
            holed.append(f"{quoted(name)} ({holes:,})")
        if looks_cumulative(dataset, column):
            notes.add("register_readings", register_sentence(name))
        for suspects in find_suspects(dataset, column):
            notes.add("suspect_values", suspects.sentence(dataset, column))
    if holed:
        notes.add(
            "missing_values",
            say("Some rows have no value in {columns}. Nothing was filled in.", columns=listed(holed)),
        )


def _note_absent_rows(dataset: Dataset, notes: Notes) -> None:
    positions = dataset.positions()
    absent = np.diff(positions) - 1
    if absent.any():
        notes.add(
            "gaps",
            say_count(
                "{count} slot has no row, after {times}. Nothing was filled in.",
                "{count} slots have no row, after {times}. Nothing was filled in.",
                absent.sum(),
                times=dataset.times_of(np.flatnonzero(absent > 0)),
            ),
        )
    first, last = dataset.day[[0, -1]]
    cut = {first} if dataset.slot[0] else set()
    if positions[-1] + 1 < dataset.midnights(np.array([last + 1]))[0]:
        cut.add(last)
    if cut:
        days = listed(map(date_of, sorted(cut)))
        notes.add("partial_day", say("The file covers only a part of {days}.", days=days))
