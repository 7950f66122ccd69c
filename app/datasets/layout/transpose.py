"""Tables that lie on their side: times along the top, and a named series in each row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from app.datasets import words
from app.datasets.cells.grid import Grid, build_grid, require_columns, strip_of
from app.datasets.cells.kinds import Kind, kind_of
from app.datasets.layout.header import Row, names_time
from app.datasets.times.dates import dates_within
from app.datasets.times.numeric import HOUR_AND_PART, SLOT_LABEL

_MOST_TITLES = 20
_FIRST_LOOK = 150
_FEWEST_TIMES = 23
_FEWEST_IN_A_ROW = 6


@dataclass
class _Band:
    """A row of times, and the series below it. A sheet may have one for each day, or for each half."""

    titles: list[Row]
    times: Row
    series: list[Row] = field(default_factory=list)


def transposed(grid: Grid, most_cells: int) -> Grid | None:
    """The grid with its columns as rows, under the same titles, if it holds such a table."""
    if len(grid.columns) <= _FEWEST_IN_A_ROW:
        return None
    starts = enumerate(map(_first_time, grid.head(_MOST_TITLES)))
    top, left = next(((top, left) for top, left in starts if left), (0, 0))
    if not left or not _bands(grid.head(_FIRST_LOOK), top, left):
        return None
    bands = _bands(grid.head(len(grid.widths)), top, left)
    if len({cell for band in bands for cell in band.times[left:] if cell}) < _FEWEST_TIMES:
        return None
    rows = [row for band in bands for row in _stood_up(band, left)]
    if not any(any(row[1:]) for row in rows if row and row[0] == "time"):
        return None
    return replace(build_grid([strip_of(rows, 1)], grid.delimiter, most_cells), has_points=grid.has_points)


def _bands(rows: list[Row], top: int, left: int) -> list[_Band]:
    """None at all if a row of figures gives a time of its own."""
    bands, between = [_Band(rows[:top], rows[top])], list[Row]()
    beside = [at for at, label in enumerate(rows[top]) if at < left or not any(map(str.isdecimal, label))]
    for row in rows[top + 1 :]:
        times = bands[-1].times
        if _are_times(row, times, left):
            bands.append(_Band(between, row))
            between = []
        elif not any(kind_of(cell) is Kind.NUMBER for cell in row[left:]):
            between.append(row)
        elif any(_is_dated(times[at], row[at]) for at in beside):
            return []
        else:
            if any(dates_within(" ".join(title)) for title in between):
                above = [] if bands[-1].series else bands[-1].titles
                bands.append(_Band(above + between, times))
            bands[-1].series.append(row)
            between = []
    return [band for band in bands if band.series]


def _are_times(row: Row, times: Row, left: int) -> bool:
    """Whether a row repeats the times above, or has others in their form."""
    if kind_of(times[left]) is Kind.TIME:
        return all(kind_of(cell) is Kind.TIME for cell in row[left : left + _FEWEST_IN_A_ROW])
    is_labelled_alike = row[:left] == times[:left] or any(map(names_time, row[:left]))
    return is_labelled_alike and _counts_from(row[left:]) is not None


def _stood_up(band: _Band, left: int) -> Iterator[Sequence[str]]:
    require_columns(len(band.series))
    corner = [cell for cell in band.times[:left] if dates_within(cell)]
    yield from ([" | ".join(filter(None, row))] for row in (*band.titles, corner))
    yield []
    yield ["time", *_names(band, left)]
    yield from zip(*(row[left:] for row in (band.times, *band.series)), strict=True)


def _names(band: _Band, left: int) -> Iterator[str]:
    """Each row's labels. One that is written once, as in a merged cell, holds for the rows below."""
    is_id = [words.IDENTIFIER.within(label) or words.THING.within(label) for label in band.times[:left]]
    above = [""] * left
    for row in band.series:
        cells = zip(row, is_id, strict=False)
        labels = [cell if names_it or kind_of(cell) is not Kind.NUMBER else "" for cell, names_it in cells]
        first = next((at for at, label in enumerate(labels) if label), 0)
        above = above[:first] + labels[first:]
        yield " ".join(filter(None, above))


def _is_dated(label: str, cell: str) -> bool:
    """Whether a cell gives its row a time, be it as a number in a column named for days."""
    kind = kind_of(cell)
    return kind is Kind.TIME or (
        kind is Kind.NUMBER and (words.DAY.within(label) or words.DATE.within(label))
    )


def _first_time(row: Row) -> int | None:
    """Where a run of times starts, or of labels that count slots from 0 or 1."""
    for is_time, run in groupby(range(len(row)), lambda at: kind_of(row[at]) is Kind.TIME):
        columns = list(run)
        # A date in the corner is a title.
        if is_time and len(columns) > 1 and ":" in row[columns[1]] and ":" not in row[columns[0]]:
            columns = columns[columns[0] == 0 :]
        if is_time and len(columns) >= _FEWEST_IN_A_ROW:
            return columns[0]
    return next((at for at in range(min(len(row), 30)) if _counts_from(row[at : at + 12]) in (0, 1)), None)


def _counts_from(cells: Row) -> int | None:
    """The first number of twelve labels that count up, be it in hours and their parts."""
    labels = [SLOT_LABEL.fullmatch(cell.lower()) for cell in cells[:12]]
    numbers = [int(label[2]) for label in labels if label]
    if len(numbers) == 12 and numbers == list(range(numbers[0], numbers[0] + 12)):
        return numbers[0]
    parts = [HOUR_AND_PART.fullmatch(cell.lower()) for cell in cells[:12]]
    hours = [int(part[2]) for part in parts if part and part[1]]
    return hours[0] if len(hours) == 12 and hours == sorted(hours) and hours[-1] > hours[0] else None
