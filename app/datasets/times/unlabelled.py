"""Which columns of a row for each day are its slots, where no header names them."""

from itertools import groupby

import numpy as np

from app.arrays import Floats, Integers
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import Notes
from app.datasets.layout.keys import is_identifier, is_row_number
from app.datasets.layout.table import Table
from app.datasets.numbers.columns import read_numbers
from app.datasets.times.numeric import USUAL_SLOT_COUNTS
from app.language import say
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError

_MOST_DAILY_FIGURES = 6


def unlabelled_slots(
    table: Table, columns: list[int], rows: Integers, options: ReadOptions
) -> tuple[int, ...]:
    """The columns of the slots; none if each column is a daily series."""
    stated = options.resolution and DAY_MINUTES // options.resolution
    if options.first_slot:
        return _from_first(columns, options.first_slot - 1, stated)
    if table.header and not stated:
        return ()
    run = _longest_run(table, columns)
    count = stated or max((count for count in USUAL_SLOT_COUNTS if count <= len(run)), default=0)
    if count and 0 <= len(run) - count <= _MOST_DAILY_FIGURES:
        numbers = read_numbers(table, list(run), rows[:1000], options.decimal, Notes())
        values = np.array([numbers.get(column, np.full(len(rows[:1000]), np.nan)) for column in run])
        if len(run) == count:
            _refuse_total_as_slot(run, values)
            return run
        if found := _among_daily_figures(values, count):
            return run[found]
    if stated and len(run) > stated:
        raise SpecError(
            "/first_slot",
            say(
                "each row has a date and {numbers} numbers, of which {slots} would be its slots: "
                "set first_slot to the column of the first, counted from 1",
                numbers=len(run),
                slots=stated,
            ),
        )
    if stated and (len(rows) > 1 or len(run) > stated / 2):
        raise SpecError(
            "/resolution",
            say(
                "each row has a date, no time of day, and {numbers} numbers, which are not {slots} slots: "
                "set resolution=1440 for daily series, or first_slot if a row holds a part of a day",
                numbers=len(run),
                slots=stated,
            ),
        )
    return ()


def _refuse_total_as_slot(run: tuple[int, ...], values: Floats) -> None:
    """A day's total makes up the count if one of its slots is absent, and then which one is not known."""
    for end in (0, -1):
        total = np.nansum(np.delete(values, end, axis=0), axis=0)
        is_total = np.isclose(values[end], total, rtol=2e-3) & (total != 0)
        dwarfs = np.abs(values[end]) > 8 * np.fmax.reduce(np.abs(np.delete(values, end, axis=0)))
        if (is_total | (dwarfs & (total != 0))).mean() > 0.8:
            raise SpecError(
                "/first_slot",
                say(
                    "column {column} seems to be each day's total, but the others are one short of a "
                    "day's slots: "
                    "set first_slot to the column of the first, counted from 1, and resolution to a "
                    "slot's minutes",
                    column=run[end] + 1,
                ),
            )


def _longest_run(table: Table, columns: list[int]) -> tuple[int, ...]:
    free = {at for at in columns if not is_row_number(table, at) and not is_identifier(table, at)}
    runs = [list(run) for is_free, run in groupby(range(len(table.kinds)), free.__contains__) if is_free]
    filled = [[at for at in run if table.kinds[at] is Kind.NUMBER or table.label(at)] for run in runs]
    longest = max(filled, key=len, default=[])
    # A column that is empty throughout is a slot with no values, unless the day is whole without it.
    is_whole = not longest or (len(longest) in USUAL_SLOT_COUNTS and longest[-1] - longest[0] < len(longest))
    return tuple(longest if is_whole else range(longest[0], longest[-1] + 1))


def _from_first(columns: list[int], first: int, stated: int | None) -> tuple[int, ...]:
    run = tuple(column for column in columns if column >= first)
    count = stated or max((count for count in USUAL_SLOT_COUNTS if count <= len(run)), default=0)
    if run[:1] != (first,) or not count:
        raise SpecError(
            "/first_slot",
            say(
                "no day's slots start in column {column}: set first_slot to a column of numbers, "
                "and resolution to a slot's minutes",
                column=first + 1,
            ),
        )
    return run[:count]


def _among_daily_figures(values: Floats, count: int) -> slice | None:
    """The one run of `count` columns such that each of the others is evidently a figure for the day."""
    extra = len(values) - count
    if extra == count // 24 and np.isnan(values[count:]).mean() > 0.8:
        return slice(len(values))  # for the day on which clocks go back
    runs = [slice(start, start + count) for start in range(extra + 1)]
    for is_daily in (_is_summary, _is_daily):
        fitting = [
            run
            for run in runs
            if all(is_daily(other, values[run]) for other in np.delete(values, run, axis=0))
        ]
        if len(fitting) == 1:
            return fitting[0]
    return None


def _is_summary(figure: Floats, slots: Floats) -> bool:
    """Whether it is the slots' sum, energy, mean, greatest or least on most days, but for rounding."""
    known = np.isfinite(slots).any(axis=0) & np.isfinite(figure)
    figure, slots = figure[known], slots[:, known]
    if not figure.any():
        return False
    total, mean = np.nansum(slots, axis=0), np.nanmean(slots, axis=0)
    summaries = (total, mean * 24, mean, np.nanmax(slots, axis=0), np.nanmin(slots, axis=0))
    return any(np.mean(np.isclose(figure, summary, rtol=2e-3, atol=0.0051)) > 0.8 for summary in summaries)


def _is_daily(figure: Floats, slots: Floats) -> bool:
    """Whether it is a summary, or is mostly of quite another size than any slot of its day."""
    least, most = np.fmin.reduce(np.abs(slots)), np.fmax.reduce(np.abs(slots))
    is_apart = (np.abs(figure) > 3 * most) | ((np.abs(figure) < least / 3) & (figure != 0))
    return _is_summary(figure, slots) or bool(is_apart.mean() > 0.8) or bool(np.isnan(figure).all())
