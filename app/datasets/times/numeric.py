"""Times that are written as plain numbers: serial dates, years and months, hours, slot numbers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.arrays import Flags, Floats
from app.datasets import words
from app.datasets.cells.kinds import Kind
from app.datasets.layout.header import names_clock, names_time
from app.datasets.layout.table import Table
from app.datasets.numbers.figures import plain_numbers
from app.datasets.times.axis import Axis
from app.datasets.times.stamps import distinct
from app.language import say
from app.schemas.datasets import DAY_MINUTES, YEARS
from app.schemas.errors import SpecError

USUAL_SLOT_COUNTS = (24, 48, 96, 144, 288, 480, 1440)
SLOT_LABEL = re.compile(r"(\D{0,24}?)(\d{1,4})(?:e0)?( ?[ab*x]| ?dst)?(\.? ?[^\W\d]{0,8})")
HOUR_AND_PART = re.compile(r"(\D{0,24})(\d\d?)(?::00)?([ab]?)(?: :|[^\d:.]{1,12})(\d\d?)")

_SLOT_AFFIX = re.compile(r"第?|[htpqsv]|he|hr|hh|第?[时時点]|時台")
_LEADING_COLUMNS = 8
_SERIAL_OF_1970 = 25569
_YEAR_2100 = 47482


def usual_slot_count(most: float) -> int | None:
    """The slots in a day whose highest slot number, give or take a clock change, is `most`."""
    return next((count for count in USUAL_SLOT_COUNTS if abs(most - count) in (0, count // 24)), None)


def clock_from_digits(numbers: Floats) -> Floats | None:
    """Minutes of the day for numbers such as 15, 100 and 2345, if that is what they are."""
    hours, minutes = np.divmod(numbers, 100)
    fits = (minutes < 60) & (minutes % 5 == 0) & (numbers >= 0) & (numbers <= 2500)
    seen = np.unique(minutes[fits])
    if (
        not _mostly(fits, numbers)
        or not hours[fits].any()
        or (seen != np.arange(len(seen)) * 60 / len(seen)).any()
    ):
        return None
    return np.where(fits, hours * 60 + minutes, np.nan)


def numeric_dates(table: Table) -> list[Axis]:
    """Dates in columns of year, month and day, or counted from Excel's or Unix's epoch."""
    columns = table.columns_of(Kind.NUMBER)[:_LEADING_COLUMNS]
    year, month, day = (_calendar_part(table, part) for part in (words.YEAR, words.MONTH, words.DAY))
    if not table.header and len(columns) >= 3:
        # With no header, a year, a month and a day can be told only in that order, at the start.
        year, month, day = columns[:3]
    if month is not None and day is not None and month != day:
        months = _months(table, month)
        if year is None or year == month:  # as in 202501
            years, months = np.divmod(months, 100)
        else:
            years = _numbers(table, year)
        days = _calendar_days(years, months, _numbers(table, day))
        if np.isfinite(days).mean() > 0.5:
            _refuse_fiscal_years(years, months, days)
            found = tuple(dict.fromkeys(part for part in (year, month, day) if part is not None))
            return [Axis.of_days(found, " + ".join(table.names[column] for column in found), days)]
    axes = (_counted_from_epoch(table, column) for column in columns)
    return [axis for axis in axes if axis]


def _refuse_fiscal_years(years: Floats, months: Floats, days: Floats) -> None:
    """Rows in order, but for January after December of one year. Which of the two it names is not told."""
    turns = np.flatnonzero(np.diff(days) < 0)
    if turns.size and all(years[at] == years[at + 1] and months[at] - months[at + 1] == 11 for at in turns):
        raise SpecError(
            "",
            say(
                "January {year} follows December of the same year, as in a fiscal year: "
                "give each row its calendar year",
                year=int(years[turns[0]]),
            ),
        )


def _calendar_part(table: Table, part: words.Vocabulary) -> int | None:
    """The column with the plainest name for it: "Day" before "Day of month", and never "Day of week"."""
    kinds = (Kind.NUMBER, Kind.TEXT) if part is words.MONTH else (Kind.NUMBER,)
    columns = [
        column
        for column in table.columns_of(*kinds)[: 2 * _LEADING_COLUMNS]
        if _is_called(table, column, part) and not words.NO_PART_OF_A_DATE.within(table.names[column])
    ]
    return min(columns, key=lambda column: not part.is_all_of(table.names[column]), default=None)


def _months(table: Table, column: int) -> Floats:
    if table.kinds[column] is Kind.NUMBER:
        return _numbers(table, column)
    names, codes = distinct(table.grid.cells(column, table.rows))
    return np.array([words.MONTHS.get(words.folded(name).rstrip("."), np.nan) for name in names])[codes]


def numeric_clocks(table: Table, dates: Axis | None) -> list[Axis]:
    """Columns that may give the time of day; those whose names say so come first."""
    used = dates.columns if dates else ()
    columns = [column for column in table.columns_of(Kind.NUMBER, Kind.TEXT) if column not in used]
    across = _slots_across(table) if dates else set()
    # Where each row is a customer's whole day, a column that counts to 24 counts the customers.
    if across:
        columns = [at for at in columns if at not in across and not words.IDENTIFIER.within(table.names[at])]
    named = [column for column in columns if names_clock(table.names[column])][:_LEADING_COLUMNS]
    axes = [axis for column in named if (axis := _named_clock(table, column, dates))]
    refined = [finer for axis in axes if (finer := within_hours(table, axis))]
    counts = [] if across else [at for at in columns[:_LEADING_COLUMNS] if not _counts_things(table, at)]
    unnamed = (_slot_numbers(table, column, dates) for column in counts)
    return refined + axes or [axis for axis in unnamed if axis and _counts_whole_days(axis)]


def _counts_things(table: Table, column: int) -> bool:
    """C1 to C24 are no hours, and nor is 1 to 24 under "Customer"."""
    affix = re.sub(r"[\W\d_]", "", table.sample[0][column]) if table.kinds[column] is Kind.TEXT else ""
    return _is_called(table, column, words.THING) or not is_slot_affix(affix)


def is_slot_affix(affix: str) -> bool:
    """Whether the letters beside a number say no more than that it is a slot's."""
    kinds = (words.HOUR, words.SLOT, words.TIME)
    return bool(_SLOT_AFFIX.fullmatch(words.folded(affix))) or any(kind.within(affix) for kind in kinds)


def _slots_across(table: Table) -> set[int]:
    """Columns whose names differ only in a time of day, or in a count of slots, if they make up a day."""
    families: dict[str, set[int]] = defaultdict(set)
    for column in table.columns_of(Kind.NUMBER, Kind.EMPTY) if table.header else ():
        families[re.sub(r"\d+", "9", table.names[column])].add(column)
    form, family = max(families.items(), key=lambda pair: len(pair[1]), default=("", set()))
    are_slots = "9:9" in form or names_time(form) or (form == "9" and table.names[min(family)] in "01")
    return family if len(family) >= 23 and are_slots else set()


def within_hours(table: Table, hours: Axis) -> Axis | None:
    """Hours refined by a column of minutes, or of intervals that count from 1 in each hour."""
    known = hours.clock[np.isfinite(hours.clock)]
    if not known.size or (known.max() > 25 if hours.numbered else (known % 60).any()):
        return None
    for column in table.columns_of(Kind.NUMBER)[:_LEADING_COLUMNS]:
        is_named = _is_called(table, column, words.MINUTE) or _is_called(table, column, words.SLOT)
        if column in hours.columns or not is_named:
            continue
        numbers = _numbers(table, column)
        seen = np.unique(numbers[np.isfinite(numbers + hours.clock)]).tolist()
        ending = known.min() > 0 and (hours.numbered or known.max() >= DAY_MINUTES or hours.edge == "end")
        start = hours.clock * (60 if hours.numbered else 1) - 60 * ending
        finer = replace(hours, columns=(*hours.columns, column), numbered=False, step=None)
        if len(seen) in (2, 4, 6, 12) and seen == list(range(1, len(seen) + 1)):
            step = 60 // len(seen)
            return replace(finer, clock=start / step + numbers, numbered=True, step=step, edge=None)
        if len(seen) > 1 and seen[0] in (0, 60 / len(seen)) and (np.diff(seen) == 60 / len(seen)).all():
            return replace(finer, clock=start + numbers, edge="end" if seen[0] else None)
    return None


def _is_called(table: Table, column: int, vocabulary: words.Vocabulary) -> bool:
    return len(table.names[column]) < 40 and vocabulary.within(table.names[column])


def _numbers(table: Table, column: int) -> Floats:
    return plain_numbers(table.grid.text(column, table.rows))


def _mostly(fits: Flags, numbers: Floats) -> bool:
    """Whether all numbers fit, but for the few that footers and slips of the hand explain."""
    return bool(fits.any() and fits.sum() >= 0.9 * np.isfinite(numbers).sum())


def _calendar_days(year: Floats, month: Floats, day: Floats) -> Floats:
    fits = np.isin(year, YEARS) & np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    months = np.where(fits, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(np.int64) for start in (months, months + 1))
    return np.where(fits & (day <= following - first), first + day - 1, np.nan)


def _counted_from_epoch(table: Table, column: int) -> Axis | None:
    name = table.names[column]
    if not names_clock(name) and column != table.columns_of(Kind.NUMBER)[0]:
        return None
    numbers = _numbers(table, column)
    for origin, per_day in ((_SERIAL_OF_1970, 1), (0, 86_400), (0, 86_400_000)):
        days = (numbers - origin) / per_day
        fits = (days > 3652) & (days < _YEAR_2100)
        if not _mostly(fits, numbers):
            continue
        minutes = np.where(fits, np.round(days * DAY_MINUTES, 2), np.nan)
        steps = np.abs(np.diff(np.round(minutes[fits])))
        if not names_clock(name) and not (len(steps) > 2 and np.mean(steps == np.median(steps)) > 0.8):
            return None
        day, clock = np.divmod(minutes, DAY_MINUTES)
        axis = replace(Axis.of_days((column,), name, day), clock=clock)
        return axis if origin else replace(axis, offset=day * 0)
    return None


def _named_clock(table: Table, column: int, dates: Axis | None) -> Axis | None:
    if slots := _slot_numbers(table, column, dates) or _hours_and_parts(table, column):
        return slots
    numbers = _numbers(table, column)
    known = numbers[np.isfinite(numbers)]
    clock = clock_from_digits(numbers)
    if _is_called(table, column, words.MINUTE):
        clock = numbers if known.size and 60 < known.max() <= DAY_MINUTES else None
    elif clock is None and (known % 1).any() and _mostly((known >= 0) & (known <= 24), known):
        # Excel's fractions of a day, then 0.15 for a quarter past, then hours with decimals.
        clock = numbers * DAY_MINUTES if known.max() <= 1 else clock_from_digits(np.round(numbers * 100, 6))
        clock = numbers * 60 if clock is None else clock
        clock = np.where((clock >= 0) & (clock <= DAY_MINUTES), clock, np.nan)
        if not _mostly(np.abs(clock - 5 * np.round(clock / 5)) < 0.1, clock):
            return None
    return None if clock is None else Axis.of_clocks((column,), table.names[column], clock)


def parts_of_hours(labels: Sequence[str]) -> Axis | None:
    """The slots for labels that give an hour and a part of it: H07 Q3, or 7 and 45 minutes."""
    found = [HOUR_AND_PART.fullmatch(words.folded(label)) for label in labels]
    hours, parts = (np.array([float(label[at]) if label else np.nan for label in found]) for at in (2, 4))
    seen = np.unique(parts[np.isfinite(parts)])
    count = len(seen)
    if count not in (2, 4, 6, 12) or not 23 <= len(np.unique(hours[np.isfinite(hours)])) <= 25:
        return None
    if np.nanmin(hours) == 0 and np.nanmax(hours) > 23:
        return None
    from_one = np.arange(1, count + 1)
    forms = (from_one, from_one * 60 / count, (from_one - 1) * 60 / count)
    if not any(np.array_equal(seen, form) for form in forms):
        return None
    numbers = (hours - (np.nanmin(hours) > 0)) * count + np.searchsorted(seen, parts) + 1
    marked = np.array([bool(label and label[3] == "b") for label in found])
    return replace(Axis.of_clocks((), "", numbers, numbered=True), step=60 // count, second_pass=marked)


def _hours_and_parts(table: Table, column: int) -> Axis | None:
    texts, codes = distinct(table.grid.cells(column, table.rows))
    axis = parts_of_hours(texts) if table.kinds[column] is Kind.TEXT and len(texts) < DAY_MINUTES else None
    return axis and replace(axis.take(codes), columns=(column,), label=table.names[column])


def _slot_numbers(table: Table, column: int, dates: Axis | None) -> Axis | None:
    """A column that counts from 0 or 1 within each day, in bare numbers or in labels such as H01."""
    texts, codes = distinct(table.grid.cells(column, table.rows))
    if len(texts) > 2 * DAY_MINUTES:
        return None
    labels = [SLOT_LABEL.fullmatch(_without_decimals(words.folded(text))) for text in texts]
    numbers = np.array([float(label[2]) if label and "-" not in label[1] else np.nan for label in labels])[
        codes
    ]
    # A footer's total in this column is no slot.
    numbers[numbers > 2 * np.median(numbers[np.isfinite(numbers)].tolist() or [0]) + 100] = np.nan
    seen = np.unique(numbers[np.isfinite(numbers)])
    if len(seen) < 2 or len(seen) < 0.6 * (np.ptp(seen) + 1) or np.isfinite(numbers).mean() < 0.6:
        return None
    name = table.names[column]
    marked = np.array([bool(label and label[3] and "a" not in label[3]) for label in labels])[codes]
    step = 60 if words.HOUR.within(name) and seen[-1] <= 25 and "half" not in name.lower() else None
    axis = replace(Axis.of_clocks((column,), name, numbers, numbered=True), second_pass=marked, step=step)
    return axis if dates is None or _restarts_daily(numbers, dates.day) else None


def _without_decimals(text: str) -> str:
    """12 for 12.0 or 1.2e+01."""
    if re.fullmatch(r"\d[.,]?\d*e\+?0?\d", text):
        return f"{float(text.replace(',', '.')):g}"
    return re.sub(r"[.,]0+$", "", text)


def _restarts_daily(numbers: Floats, day: Floats) -> bool:
    """A row counter, unlike a slot number, never comes back to an earlier value."""
    known = numbers[np.isfinite(numbers)]
    return len(np.unique(day[np.isfinite(day)])) == 1 or len(np.unique(known)) < len(known)


def _counts_whole_days(axis: Axis) -> bool:
    first, last = np.nanmin(axis.clock), np.nanmax(axis.clock)
    return bool(first <= 1) and usual_slot_count(last + 1 - first) is not None
