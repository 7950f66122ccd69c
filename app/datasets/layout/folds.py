"""Where a table's columns of times come again, so that it is several panels side by side."""

from itertools import pairwise

import numpy as np

from app.arrays import Floats
from app.datasets import words
from app.datasets.cells.kinds import Kind
from app.datasets.layout.header import Row
from app.datasets.layout.regions import tells_time
from app.datasets.layout.table import Table
from app.datasets.numbers.figures import plain_numbers
from app.datasets.times.stamps import read_stamps
from app.schemas.datasets import DAY_MINUTES

_LEADING_COLUMNS = 6


def find_panels(table: Table) -> list[list[int]]:
    """The columns of each panel, if a column of times comes again beyond some figures."""
    filled = table.columns_of(Kind.NUMBER, Kind.TIME, Kind.TEXT)
    for first in filled[:_LEADING_COLUMNS]:
        if not tells_time(table, first) and not table.sample[0][first].isdecimal():
            continue
        starts = [first]
        for column in filled if is_steady(first_times(table, first)) else ():
            if column > starts[-1] + 1 and _comes_again(table, starts, column):
                starts.append(column)
        if len(starts) > 1:
            return _bounded(table, starts)
    return []


def _comes_again(table: Table, starts: list[int], column: int) -> bool:
    first = starts[0]
    if table.kinds[column] is not table.kinds[first]:
        return False
    label, is_named = table.label(column), tells_time(table, first)
    is_same = bool(label) and words.folded(label) == words.folded(table.label(first)) and is_named
    if not is_same and not _goes_on(table, starts[-1], column):
        return False
    between = range(starts[-1] + 1, column)
    has_figures = any(table.kinds[at] is Kind.NUMBER and not tells_time(table, at) for at in between)
    return has_figures and is_steady(first_times(table, column))


def _goes_on(table: Table, earlier: int, column: int) -> bool:
    """Whether a column under another label, or none, takes up the times or the count of an earlier one."""
    if table.kinds[column] is Kind.NUMBER and not tells_time(table, column):
        label = table.label(column)
        is_same = label == table.label(earlier) != ""
        counts = (
            is_same or not table.header or words.ROW_NUMBER.is_all_of(label) or words.COUNTER.is_all_of(label)
        )
        if not counts or not table.sample[0][column].isdecimal():
            return False
    before, after = (
        readings[np.isfinite(readings)]
        for readings in (first_times(table, earlier), first_times(table, column))
    )
    if len(before) < 3 or not len(after) or words.CLERICAL.within(table.label(column)):
        return False
    step = np.median(np.diff(before))
    if table.kinds[column] is Kind.NUMBER:
        return bool(step == 1 and before[0] >= 0 and after[0] == before[-1] + 1)
    is_alike = (before[0] > 2 * DAY_MINUTES) == (after[0] > 2 * DAY_MINUTES)
    return bool(is_alike and step > 0 and after[0] > before.max() and (after[0] - before[0]) % step == 0)


def first_times(table: Table, column: int) -> Floats:
    """A column's first rows as minutes, or as the numbers of slots."""
    text = "\n".join(row[column] for row in table.sample)
    if table.kinds[column] is not Kind.TIME:
        return plain_numbers(words.LETTERS.sub("", text) if table.kinds[column] is Kind.TEXT else text)
    stamps = read_stamps(text, None)
    minutes = np.nan_to_num(stamps.day) * DAY_MINUTES + np.nan_to_num(stamps.minute)
    return np.where(np.isnan(stamps.day) & np.isnan(stamps.minute), np.nan, minutes)


def is_steady(readings: Floats) -> bool:
    """Slots follow one another evenly, unlike the time of each day's peak."""
    steps = np.diff(readings[np.isfinite(readings)])
    return bool(len(steps) and np.mean(steps == np.median(steps)) > 0.6)


def _bounded(table: Table, starts: list[int]) -> list[list[int]]:
    """A panel takes in the columns left of its times that the next has there too."""
    lead = 0
    while lead < min(starts[0], starts[1] - starts[0] - (1 if table.header else 2)):
        own, next_one = starts[0] - lead - 1, starts[1] - lead - 1
        if table.label(own) != table.label(next_one) or table.kinds[own] is not table.kinds[next_one]:
            break
        lead += 1
    edges = [*(start - lead for start in starts), len(table.kinds)]
    panels = [
        [at for at in range(left, right) if table.kinds[at] is not Kind.EMPTY or table.label(at)]
        for left, right in pairwise(edges)
    ]
    alike = panels[-1][: len(panels[0])]
    return [*panels[:-1], alike] if panel_labels(table, alike) == panel_labels(table, panels[0]) else panels


def panel_labels(table: Table, panel: list[int]) -> Row:
    """What makes two panels one table. Each may have its own word for its times."""
    labelled = next((at for at, row in enumerate(table.header) if _names_times(table, row, panel)), 0)
    return tuple(
        "" if tells_time(table, at) else words.folded(" ".join(row[at] for row in table.header[labelled:]))
        for at in panel
    )


def _names_times(table: Table, row: Row, panel: list[int]) -> bool:
    return any(row[at] == table.label(at) != "" for at in panel if tells_time(table, at))
