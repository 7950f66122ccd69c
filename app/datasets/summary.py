"""The figures of a dataset, and what in it deserves a second look."""

import numpy as np

from app.arrays import Flags, Floats
from app.datasets.dataset import Dataset, date_of
from app.datasets.feedback import Notes, quoted
from app.schemas.base import listed
from app.schemas.datasets import ColumnSummary, DatasetSummary

_PLACEHOLDERS = (-999, -999.9, -999.99, -9999, -99999, 9999, 99999, 999999)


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
    """Warn of gaps, and of values that look like a meter's or a publisher's mark for a gap."""
    _note_absent_rows(dataset, notes)
    holed = []
    for name, values in zip(dataset.names, dataset.values, strict=True):
        known = values[~np.isnan(values)]
        if known.size < values.size:
            holed.append(f"{quoted(name)} ({values.size - known.size:,})")
        if known.size and (suspect := _stand_in(known)) is not None:
            notes.add(
                "suspect_values",
                f"{quoted(name)} is {suspect:g} at {_times(dataset, values == suspect)}, far from its other "
                "values. These count as values, but may stand for missing ones.",
            )
    if holed:
        notes.add("missing_values", f"Some rows have no value in {listed(holed)}. Nothing was filled in.")


def _note_absent_rows(dataset: Dataset, notes: Notes) -> None:
    positions = dataset.positions()
    absent = np.diff(positions) - 1
    if absent.any():
        notes.add(
            "gaps",
            f"{absent.sum():,} slot(s) have no row, after {_times(dataset, absent > 0)}. "
            "Nothing was filled in.",
        )
    first, last = dataset.day[[0, -1]]
    cut = {first} if dataset.slot[0] else set()
    if positions[-1] + 1 < dataset.midnights(np.array([last + 1]))[0]:
        cut.add(last)
    if cut:
        notes.add("partial_day", f"The file covers only a part of {listed(map(date_of, sorted(cut)))}.")


def _stand_in(values: Floats) -> float | None:
    """A rare 0, or a row of nines, that lies far outside the rest of the column."""
    least, most = values.min(), values.max()
    for extreme in (least, most):
        if least == most or (extreme != 0 and extreme not in _PLACEHOLDERS):
            continue
        rest = np.abs(values[values != extreme])
        if extreme != 0 and rest.max() < abs(extreme) / 2:
            return float(extreme)
        if extreme == 0 and rest.size >= 0.9 * values.size and np.quantile(rest, 0.01) > np.median(rest) / 4:
            return 0.0
    return None


def _times(dataset: Dataset, chosen: Flags) -> str:
    rows = np.flatnonzero(chosen)
    return listed((dataset.when(dataset.day[row], dataset.slot[row]) for row in rows), rows)
