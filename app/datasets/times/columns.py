"""Which columns give the delivery time."""

import re
from dataclasses import replace

import numpy as np

from app.datasets import words
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import NoTable, Notes, quoted
from app.datasets.layout.keys import is_identifier
from app.datasets.layout.table import NO_TIMES, Table
from app.datasets.times.axis import Axis
from app.datasets.times.dates import order_in_label
from app.datasets.times.numeric import numeric_clocks, numeric_dates, within_hours
from app.datasets.times.stamps import distinct, read_stamps
from app.language import say
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError

_MOST_TIME_COLUMNS = 8
_ZONE_LABEL = re.compile(r"time.?zone|^tz$|zeitzone|fuseau|zona horaria|时区")
_DOTTED_CLOCK = re.compile(r"[0-2]?\d\.(?:00|15|30|45)\.00")
_REPEAT_FLAG = re.compile(r"dst|repeat")


def find_axis(table: Table, options: ReadOptions, notes: Notes) -> Axis:
    """Of all the ways to put a time together, the one that tells the most rows apart."""
    candidates = _candidates(table, options)
    if not candidates:
        raise NoTable("", say(NO_TIMES))
    eligible = candidates
    if options.time_column is not None:
        column = table.column_named(options.time_column, "time_column")
        eligible = [axis for axis in candidates if column in axis.columns]
        if not eligible:
            raise SpecError(
                "/time_column",
                say(
                    "{column} holds no times: set time_column to one that does",
                    column=quoted(options.time_column),
                ),
            )
    counts = [_distinct_times(axis) for axis in eligible]
    # A local clock repeats an hour where UTC does not, so nearly as many is as good.
    tied = [axis for axis, count in zip(eligible, counts, strict=True) if count >= 0.9 * max(counts)]
    best, *rivals = sorted(tied, key=_demerits)
    for rival in rivals:
        best = _informed_by(best, rival, notes)
    return _with_repeat_flag(table, _with_zone_column(table, best))


def _candidates(table: Table, options: ReadOptions) -> list[Axis]:
    written = [
        _read_column(table, column, options) for column in table.columns_of(Kind.TIME)[:_MOST_TIME_COLUMNS]
    ]
    dated = [axis for axis in written if axis.has_days] or numeric_dates(table)
    clocks = [axis for axis in written if axis.has_clocks and not axis.has_days]
    stamps = [replace(axis, clock=np.nan_to_num(axis.clock)) for axis in dated if axis.has_clocks]
    dates = [axis for axis in dated if not axis.has_clocks]
    if not dated:
        _refuse_invalid_dates(table, written)
        return clocks or numeric_clocks(table, None)
    paired = [clock.on(_filled_down(table, date)) for date in dates for clock in clocks]
    refined = [finer for axis in stamps + paired if (finer := within_hours(table, axis))]
    daily = [_over_labelled_rows(table, date) for date in dates]
    daily = [replace(date, clock=date.day * 0, step=DAY_MINUTES) for date in daily]
    numbered = []
    for date in dates:
        filled = _filled_down(table, date)
        if _distinct_times(date) < 0.9 * np.isfinite(filled.day).sum():
            numbered += [clock.on(filled) for clock in numeric_clocks(table, filled)]
    return stamps + paired + refined + numbered + daily


def _refuse_invalid_dates(table: Table, written: list[Axis]) -> None:
    """Dates that are all invalid must not pass for a file without dates."""
    for axis in written:
        if not axis.has_clocks:
            cell = next(filter(None, (row[axis.columns[0]] for row in table.sample)))
            raise SpecError(
                "/date_order",
                say(
                    "{column} holds no valid date or time, starting with {cell}: "
                    "set date_order to the file's order, or correct the file",
                    column=quoted(axis.label),
                    cell=quoted(cell),
                ),
            )


def _read_column(table: Table, column: int, options: ReadOptions) -> Axis:
    name = table.names[column]
    order = options.date_order or order_in_label(name)
    text = table.grid.text(column, table.rows)
    if table.grid.delimiter is None:
        # A sheet counts time in days, so 24:00 is 1 in a cell that has lost its format.
        text = re.sub(r"(?m)^1$", "24:00", text)
    if "".join(table.sample[0][column + 1 : column + 2]).lower() in ("am", "pm"):
        text = "\n".join(map("{} {}".format, text.split("\n"), table.grid.cells(column + 1, table.rows)))
    # 13.45.00 has the form of a date, but the months 00, 15, 30 and 45 give it away.
    if all(_DOTTED_CLOCK.fullmatch(row[column]) for row in table.sample):
        text = text.replace(".", ":")
    return _under_headings(Axis.of(column, name, read_stamps(text, order)))


def _under_headings(axis: Axis) -> Axis:
    """Where most cells are bare times of day, a date among them holds for those that follow."""
    dated = np.isfinite(axis.day)
    bare = np.isfinite(axis.clock) & ~dated
    if not dated[0] or bare.sum() <= dated.sum():
        return axis
    latest = np.maximum.accumulate(np.where(dated, np.arange(len(dated)), 0))
    return replace(axis, day=np.where(bare, axis.day[latest], axis.day))


def _filled_down(table: Table, dates: Axis) -> Axis:
    """A date that is written once, as in a merged cell, holds for the blank cells below it."""
    if np.isfinite(dates.day).all():
        return dates
    written = np.array([bool(cell.strip()) for cell in table.grid.cells(dates.columns[-1], table.rows)])
    return dates.take(np.maximum.accumulate(np.where(written, np.arange(len(written)), 0)))


def _over_labelled_rows(table: Table, dates: Axis) -> Axis:
    """With no clock, a date holds for the rows below it only if labels tell them apart, totals aside."""
    labels = table.columns_of(Kind.TEXT)[:4] + [
        at for at in table.columns_of(Kind.NUMBER)[:4] if is_identifier(table, at)
    ]
    if not labels or np.isfinite(dates.day).mean() > 0.7:
        return dates
    columns = (table.grid.cells(column, table.rows) for column in labels)
    texts, codes = distinct([" ".join(cells).strip() for cells in zip(*columns, strict=True)])
    is_series = np.array([bool(text) and not words.SUM.is_all_of(text) for text in texts])[codes]
    return replace(dates, day=np.where(is_series, _filled_down(table, dates).day, dates.day))


def _distinct_times(axis: Axis) -> int:
    times = (axis.day if axis.has_days else 0) * 2 * DAY_MINUTES + np.nan_to_num(axis.clock)
    complete = np.isfinite(times) & (np.isfinite(axis.clock) | (not axis.has_clocks))
    return len(np.unique(times[complete]))


def _demerits(axis: Axis) -> tuple[bool, ...]:
    return (words.CLERICAL.within(axis.label), axis.is_utc, axis.numbered, words.END.within(axis.label))


def _informed_by(best: Axis, rival: Axis, notes: Notes) -> Axis:
    """What a second column of times adds: the offset from UTC, or that the first holds starts."""
    if rival.numbered or rival.step or words.CLERICAL.within(rival.label):
        return best
    if best.numbered:
        return _in_order_of(best, rival) if rival.is_utc else best
    ahead = best.wall - rival.wall if best.has_days else best.clock - rival.clock
    known = ahead[np.isfinite(ahead)]
    if not known.size:
        return best
    if rival.is_utc != best.is_utc:
        is_offset = (np.abs(known) <= 14 * 60) & (known % 15 == 0)
        same_edge = (rival.edge == "end") == (best.edge == "end")
        if rival.is_utc and same_edge and is_offset.all() and np.isnan(best.offset).all():
            return replace(best, offset=ahead)
    elif best.edge != "end" and np.median(known) == -_usual_step(best):
        return replace(best, ranged=True)
    elif np.median(known) != 0 and rival.edge != "end" and best.edge != "end":
        notes.add(
            "time_column_guessed",
            say(
                "Times were taken from {column}, not {other}; time_column settles it.",
                column=quoted(best.label),
                other=quoted(rival.label),
            ),
        )
    return best


def _in_order_of(slots: Axis, utc: Axis) -> Axis:
    """A repeated hour may be numbered 25 although it is the day's third. UTC shows where it belongs."""
    rows = np.flatnonzero(np.isfinite(slots.wall + utc.wall))
    day, numbers, instants = slots.day[rows], slots.clock[rows], utc.wall[rows]
    clock = slots.clock.copy()
    clock[rows[np.lexsort((instants, day))]] = numbers[np.lexsort((numbers, day))]
    midnights = instants - clock[rows] * _usual_step(utc)
    return replace(slots, clock=clock) if len(np.unique(midnights)) == len(np.unique(day)) else slots


def _usual_step(axis: Axis) -> float:
    clocks = np.unique(axis.clock[np.isfinite(axis.clock)])
    return float(np.median(np.diff(clocks))) if len(clocks) > 1 else DAY_MINUTES


def _with_zone_column(table: Table, axis: Axis) -> Axis:
    """A column beside the times may name their clock, such as UTC, or EDT and EST."""
    if axis.numbered or axis.step or np.isfinite(axis.offset).any():
        return axis
    for column in table.columns_of(Kind.TEXT):
        if _ZONE_LABEL.search(words.folded(table.names[column])):
            names, codes = distinct(table.grid.cells(column, table.rows))
            zones = read_stamps("\n".join(f"0:00 {name}" for name in names), None)
            return replace(
                axis, offset=zones.offset[codes], second_pass=axis.second_pass | zones.second_pass[codes]
            )
    return axis


def _with_repeat_flag(table: Table, axis: Axis) -> Axis:
    """A column such as DSTFlag may mark the second pass through an hour, and nothing but that."""
    for column in table.columns_of(Kind.TEXT):
        if not _REPEAT_FLAG.search(table.names[column].lower()):
            continue
        cells = table.grid.cells(column, table.rows)
        flagged = np.array([cell.strip().lower() in ("y", "yes", "true") for cell in cells])
        if flagged.any() and np.isin(axis.wall[flagged], axis.wall[~flagged]).all():
            return replace(axis, second_pass=flagged)
    return axis
