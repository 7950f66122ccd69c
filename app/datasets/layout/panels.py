"""Tables side by side, each with its own times: a day folded into halves, or several days or tables."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.arrays import Floats
from app.datasets import words
from app.datasets.cells.grid import Grid
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import Notes, quoted
from app.datasets.layout.header import Row
from app.datasets.layout.regions import Region, tells_time
from app.datasets.layout.table import Table, find_table
from app.datasets.numbers.figures import plain_numbers
from app.datasets.times.dates import dates_within
from app.datasets.times.stamps import read_stamps
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES

_LEADING_COLUMNS = 6


def side_by_side(region: Region, notes: Notes) -> list[Region]:
    """Panels with the same columns are put below one another. Others are regions of their own."""
    table = region.table
    panels = _panels(table) if len(table.sample) > 2 else []
    if not panels or not _differ(region, panels):
        return _parted_by_a_gap(region, notes)
    groups: dict[Row, list[list[int]]] = defaultdict(list)
    for panel in panels:
        groups[_labels(table, panel)].append(panel)
    shared = [column for column in range(panels[0][0]) if table.kinds[column] is not Kind.EMPTY]
    _note_left_out(table, list(range(panels[-1][-1] + 1, len(table.kinds))), notes)
    notes.add(
        "tables_side_by_side",
        say("{count} tables stand side by side, and each was read with its own times.", count=len(panels)),
    )
    return [_unfolded(region, shared, group) for group in groups.values()]


def _panels(table: Table) -> list[list[int]]:
    """The columns of each panel, if a column of times comes again beyond some figures."""
    filled = table.columns_of(Kind.NUMBER, Kind.TIME, Kind.TEXT)
    for first in filled[:_LEADING_COLUMNS]:
        if not tells_time(table, first) and not table.sample[0][first].isdecimal():
            continue
        starts = [first]
        for column in filled if _is_steady(_readings(table, first)) else ():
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
    return has_figures and _is_steady(_readings(table, column))


def _goes_on(table: Table, earlier: int, column: int) -> bool:
    """Whether a column under another label, or none, takes up the times or the count of an earlier one."""
    if table.kinds[column] is Kind.NUMBER and not tells_time(table, column):
        label = table.label(column)
        counts = not table.header or words.ROW_NUMBER.is_all_of(label) or words.COUNTER.is_all_of(label)
        if not counts or not table.sample[0][column].isdecimal():
            return False
    before, after = (
        readings[np.isfinite(readings)] for readings in (_readings(table, earlier), _readings(table, column))
    )
    if len(before) < 3 or not len(after) or words.CLERICAL.within(table.label(column)):
        return False
    step = np.median(np.diff(before))
    if table.kinds[column] is Kind.NUMBER:
        return bool(step == 1 and before[0] >= 0 and after[0] == before[-1] + 1)
    is_alike = (before[0] > 2 * DAY_MINUTES) == (after[0] > 2 * DAY_MINUTES)
    return bool(is_alike and step > 0 and after[0] > before.max() and (after[0] - before[0]) % step == 0)


def _readings(table: Table, column: int) -> Floats:
    """A column's first rows as minutes, or as the numbers of slots."""
    text = "\n".join(row[column] for row in table.sample)
    if table.kinds[column] is not Kind.TIME:
        return plain_numbers(words.LETTERS.sub("", text) if table.kinds[column] is Kind.TEXT else text)
    stamps = read_stamps(text, None)
    minutes = np.nan_to_num(stamps.day) * DAY_MINUTES + np.nan_to_num(stamps.minute)
    return np.where(np.isnan(stamps.day) & np.isnan(stamps.minute), np.nan, minutes)


def _is_steady(readings: Floats) -> bool:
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
    return [*panels[:-1], alike] if _labels(table, alike) == _labels(table, panels[0]) else panels


def _labels(table: Table, panel: list[int]) -> Row:
    """What makes two panels one table. Each may have its own word for its times."""
    labelled = next((at for at, row in enumerate(table.header) if _names_times(table, row, panel)), 0)
    return tuple(
        "" if tells_time(table, at) else words.folded(" ".join(row[at] for row in table.header[labelled:]))
        for at in panel
    )


def _names_times(table: Table, row: Row, panel: list[int]) -> bool:
    return any(row[at] == table.label(at) != "" for at in panel if tells_time(table, at))


def _differ(region: Region, panels: list[list[int]]) -> bool:
    """Panels for the very same times are simply one wide table."""
    table = region.table
    times = {
        tuple(table.grid.text(at, table.rows) for at in panel if tells_time(table, at) or at == panel[0])
        for panel in panels
    }
    days = {tuple(dates_within(" | ".join(map(" | ".join, _above(region, 0, panel))))) for panel in panels}
    return len(times) > 1 or len(days - {()}) > 1


def _above(region: Region, part: int, panel: list[int]) -> list[Row]:
    return [row[panel[0] : panel[-1] + 1] for row in region.headings[part]]


def _unfolded(region: Region, shared: list[int], panels: list[list[int]]) -> Region:
    table, grid = region.table, region.table.grid
    top = int(table.rows[0]) - len(table.header)
    header = [
        top + at
        for at, row in enumerate(table.header)
        if len({tuple(row[c] for c in panel if not tells_time(table, c)) for panel in panels}) == 1
        and (len(panels) == 1 or any(row[c] for c in panels[-1]))
    ]
    cells = {at: grid.columns[at].split("\n") for panel in (shared, *panels) for at in panel}
    places = [
        (part, index, row)
        for index, panel in enumerate(panels)
        for row, part in zip(table.rows.tolist(), region.part[table.rows].tolist(), strict=True)
        if any(cells[at][row].strip() for at in panel)
    ]
    places = [(0, 0, row) for row in header] + sorted(places)
    sources = [shared + panel for panel in panels]
    columns = [
        "\n".join(cells[sources[index][column]][row] for _, index, row in places)
        for column in range(len(sources[0]))
    ]
    parts, indices, rows = np.array(places).T
    widths = np.full(len(rows), len(columns))
    unfolded = Grid(columns, grid.row_numbers[rows], widths, grid.delimiter, grid.has_points)
    headings = [
        _own_heading(region, part, panel, panels) for part in range(len(region.headings)) for panel in panels
    ]
    return replace(region, table=find_table(unfolded), headings=headings, part=parts * len(panels) + indices)


def _own_heading(region: Region, part: int, panel: list[int], panels: list[list[int]]) -> list[Row]:
    """A row that has something over each panel speaks of each apart. Any other speaks of them all."""
    own = [_above(region, part, other) for other in panels]
    rows = zip(region.headings[part], _above(region, part, panel), zip(*own, strict=True), strict=True)
    return [mine if len(panels) > 1 and _are_alike(each) else whole for whole, mine, each in rows]


def _are_alike(rows: tuple[Row, ...]) -> bool:
    return all(map(any, rows)) and len({bool(dates_within(" | ".join(row))) for row in rows}) == 1


def _parted_by_a_gap(region: Region, notes: Notes) -> list[Region]:
    """Beyond an empty column may stand another table, or a few notes and totals."""
    table = region.table
    filled = table.columns_of(Kind.NUMBER, Kind.TIME, Kind.TEXT)
    for last, first in pairwise(filled):
        if first == last + 1 or any(map(table.label, range(last + 1, first))):
            continue
        left, right = [at for at in filled if at <= last], [at for at in filled if at >= first]
        times = [at for at in left if tells_time(table, at)]
        if not times or not all(_has_figures(table, side) for side in (left, right)):
            continue
        if _has_own_times(table, first, times):
            sides = (list(range(last + 1)), list(range(first, len(table.kinds))))
            return [*(_unfolded(region, [], [side]) for side in sides)]
        used = sum(any(row[at] for at in right) for row in table.sample)
        if table.kinds[first] is Kind.TEXT and used < len(table.sample) / 2 and _ends_early(table, first):
            _note_left_out(table, right, notes)
            return [replace(region, table=find_table(table.grid.only(range(last + 1))))]
    return [region]


def _has_figures(table: Table, columns: list[int]) -> bool:
    return any(table.kinds[at] is Kind.NUMBER and not tells_time(table, at) for at in columns)


def _has_own_times(table: Table, column: int, others: list[int]) -> bool:
    label = table.label(column)
    if not tells_time(table, column) or words.CLERICAL.within(label) or words.END.within(label):
        return False
    texts = [table.grid.text(at, table.rows) for at in (column, *others)]
    is_utc = "utc" in " ".join(map(table.label, (column, *others))).lower()
    return not is_utc and texts[0] not in texts[1:] and _is_steady(_readings(table, column))


def _ends_early(table: Table, column: int) -> bool:
    return not table.grid.text(column, table.rows[len(table.rows) // 2 :]).strip()


def _note_left_out(table: Table, columns: list[int], notes: Notes) -> None:
    if names := [quoted(table.names[at]) for at in columns if table.kinds[at] is Kind.NUMBER]:
        notes.add(
            "columns_skipped",
            say("Left out as notes or totals beside the table: {columns}.", columns=listed(names)),
        )
