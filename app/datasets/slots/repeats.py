"""Putting rows in order of time, with one row for each slot."""

import numpy as np

from app.arrays import Floats, Integers
from app.datasets.dataset import Dataset, time_keys
from app.datasets.feedback import Notes, quoted
from app.datasets.slots.placing import Placement
from app.language import say, say_count
from app.schemas.errors import SpecError


def one_row_a_slot(
    placed: Placement, names: list[str], values: Floats, rows: Integers, rule: str | None, notes: Notes
) -> Dataset:
    """Rows for the same slot are one if they agree; a missing value disagrees with nothing."""
    keys = time_keys(placed.day, placed.slot)
    order = np.argsort(keys, kind="stable")
    order = order[placed.slot[order] >= 0]
    if len(order) < len(keys) or (np.diff(order) < 0).any():
        values, rows = values[:, order], rows[order]
    starts = np.flatnonzero(np.diff(keys[order], prepend=keys.min() - 1))
    day, slot = placed.day[order[starts]], placed.slot[order[starts]]
    if len(starts) == len(order):
        return Dataset(placed.step, day, slot, placed.changes, names, values)

    least, most = np.fmin.reduceat(values, starts, axis=1), np.fmax.reduceat(values, starts, axis=1)
    dataset = Dataset(placed.step, day, slot, placed.changes, names, least)
    clashes = least < most
    if not clashes.any():
        notes.add(
            "duplicate_rows",
            say_count(
                "{count} row repeats another, and counts once.",
                "{count} rows repeat another, and count once.",
                len(order) - len(starts),
            ),
        )
        return dataset
    at, column = np.argwhere(clashes.T)[0]
    ends = [*starts[1:], len(order)]
    group = values[column, starts[at] : ends[at]]
    one, other = sorted(rows[starts[at] + np.array([np.nanargmin(group), np.nanargmax(group)])])
    clash = {
        "row": one,
        "other": other,
        "time": dataset.when(day[at], slot[at]),
        "column": quoted(names[column]),
    }
    if rule is None:
        raise SpecError(
            "/duplicates",
            say(
                "rows {row} and {other} are both for the slot from {time}, but differ in {column}: "
                "set duplicates=first, last or mean; or split_by, if a column tells such rows apart; "
                "or timezone, if clocks went back",
                **clash,
            ),
        )
    notes.add(
        "duplicates_settled",
        say_count(
            "With duplicates={rule}, one value counts in {count} slot: rows {row} and {other} are "
            "both for the slot from {time}, but differ in {column}.",
            "With duplicates={rule}, one value counts in {count} slots: rows {row} and {other} are "
            "both for the slot from {time}, but differ in {column}.",
            clashes.any(axis=0).sum(),
            rule=rule,
            **clash,
        ),
    )
    return Dataset(placed.step, day, slot, placed.changes, names, _settle(values, starts, rule))


def _settle(values: Floats, starts: Integers, rule: str) -> Floats:
    known = ~np.isnan(values)
    if rule == "mean":
        counts = np.add.reduceat(known, starts, axis=1, dtype=np.int64)
        sums = np.add.reduceat(np.nan_to_num(values), starts, axis=1)
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)
    pick = np.fmin if rule == "first" else np.fmax
    chosen = pick.reduceat(np.where(known, np.arange(values.shape[1]), np.nan), starts, axis=1)
    return np.take_along_axis(values, np.where(np.isnan(chosen), starts, chosen).astype(np.int64), axis=1)
