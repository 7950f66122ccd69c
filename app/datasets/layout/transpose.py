"""Tables that lie on their side: times along the top, and a named series in each row."""

from itertools import pairwise

from app.datasets import words
from app.datasets.cells.grid import Grid, build_grid, strip_of
from app.datasets.cells.kinds import Kind, kind_of
from app.datasets.layout.header import Row
from app.datasets.times.numeric import SLOT_LABEL

_MOST_SERIES = 1000
_MOST_TITLES = 20
_FEWEST_TIMES = 23


def transposed(grid: Grid, most_cells: int) -> Grid | None:
    """The grid with its columns as rows, under the same titles, if it holds such a table."""
    if len(grid.widths) > _MOST_SERIES or len(grid.columns) < _FEWEST_TIMES:
        return None
    starts = enumerate(map(_first_time, grid.head(_MOST_TITLES)))
    top, left = next(((top, left) for top, left in starts if left), (0, 0))
    if not left:
        return None
    rows = grid.head(len(grid.widths))
    if any(_is_dated(rows[top], row) for row in rows[top + 1 :]):
        return None
    labels = [[cell for cell in row[:left] if kind_of(cell) is not Kind.NUMBER] for row in rows[top + 1 :]]
    if not any(map(any, labels)):
        return None
    titles = [[" ".join(row)] for row in (*rows[:top], rows[top][:left])]
    header = ["time", *map(" ".join, labels)]
    body = zip(*(row[left:] for row in rows[top:]), strict=True)
    return build_grid([strip_of([*titles, [], header, *body], 1)], grid.delimiter, most_cells)


def _is_dated(header: Row, row: Row) -> bool:
    """Whether a row gives a time of its own, be it as a number in a column named for days."""
    return any(
        kind is Kind.TIME or (kind is Kind.NUMBER and (words.DAY.within(label) or words.DATE.within(label)))
        for label, kind in zip(header, map(kind_of, row), strict=True)
    )


def _first_time(row: Row) -> int | None:
    """Where a day's worth of times starts, or of labels that count slots from 0 or 1."""
    times = [column for column, cell in enumerate(row) if kind_of(cell) is Kind.TIME]
    if len(times) >= _FEWEST_TIMES:
        return next((column for column, following in pairwise(times) if following == column + 1), None)
    numbers = [int(label[2]) if (label := SLOT_LABEL.fullmatch(cell.lower())) else None for cell in row]
    first = next((column for column, number in enumerate(numbers) if number in (0, 1)), None)
    if first is None:
        return None
    origin = numbers[first] or 0
    counts = numbers[first : first + _FEWEST_TIMES] == list(range(origin, origin + _FEWEST_TIMES))
    return first if counts else None
