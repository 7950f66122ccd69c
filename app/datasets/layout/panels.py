"""Tables side by side, each with its own times: a day folded into halves, or several days or tables."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.datasets import words
from app.datasets.cells.grid import Grid
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import Notes, quoted
from app.datasets.layout.folds import find_panels, first_times, is_steady, panel_labels
from app.datasets.layout.header import Row
from app.datasets.layout.regions import Region, tells_time
from app.datasets.layout.table import Table, find_table
from app.datasets.times.dates import dates_within
from app.language import say
from app.schemas.base import listed
from app.schemas.errors import SpecError


def side_by_side(region: Region, notes: Notes) -> list[Region]:
    """Panels with the same columns are put below one another. Others are regions of their own."""
    table = region.table
    panels = find_panels(table) if len(table.sample) > 2 else []
    if not panels or not _differ(region, panels):
        return _parted_by_a_gap(region, notes)
    groups: dict[Row, list[list[int]]] = defaultdict(list)
    for panel in panels:
        groups[panel_labels(table, panel)].append(panel)
    shared = [column for column in range(panels[0][0]) if table.kinds[column] is not Kind.EMPTY]
    _note_left_out(table, list(range(panels[-1][-1] + 1, len(table.kinds))), notes)
    notes.add(
        "tables_side_by_side",
        say("{count} tables stand side by side, and each was read with its own times.", count=len(panels)),
    )
    return [_unfolded(region, shared, group) for group in groups.values()]


def _differ(region: Region, panels: list[list[int]]) -> bool:
    """Panels for the very same times are simply one wide table."""
    table = region.table
    times = {
        tuple(table.grid.text(at, table.rows) for at in panel if tells_time(table, at) or at == panel[0])
        for panel in panels
    }
    days = {tuple(dates_within(" | ".join(map(" | ".join, _above(region, 0, panel))))) for panel in panels}
    halves = [" ".join(map(" ".join, _above(region, 0, panel)[-3:])) for panel in panels]
    if len(times) == 1 and words.MORNING.within(halves[0]) and words.AFTERNOON.within(halves[-1]):
        raise SpecError(
            "", say("the morning and the afternoon have the same times: number the hours through to 24")
        )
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
    return not is_utc and texts[0] not in texts[1:] and is_steady(first_times(table, column))


def _ends_early(table: Table, column: int) -> bool:
    return not table.grid.text(column, table.rows[len(table.rows) // 2 :]).strip()


def _note_left_out(table: Table, columns: list[int], notes: Notes) -> None:
    if names := [quoted(table.names[at]) for at in columns if table.kinds[at] is Kind.NUMBER]:
        notes.add(
            "columns_skipped",
            say("Left out as notes or totals beside the table: {columns}.", columns=listed(names)),
        )
