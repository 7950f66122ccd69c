"""Tidy tables: a row for each observation, and a column for each variable, with its unit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.arrays import Floats, Integers
from app.language import current, label, say

Cell = str | float | bool | None
# A sheet has at most 16,384 columns.
_MOST_COLUMNS, _MOST_WIDE_CELLS = 16_000, 2_000_000


class Column:
    """Values of any shape are laid out row by row. None and NaN are empty cells.

    A page heads the column with `title`, and a file with `heading`. `places` fixes the decimals shown, and
    `bare` numbers are shown without commas, to be pasted elsewhere. With `codes`, the values are the few that
    occur, and each row has the place of its own. A page shows the column in place of the one it `stands_for`.
    """

    def __init__(
        self,
        name: str,
        values: Iterable[Any],
        unit: str = "",
        title: str = "",
        places: int | None = None,
        *,
        codes: Integers | None = None,
        stands_for: str = "",
        bare: bool = False,
    ) -> None:
        self.name, self.unit, self.title = name, unit, title or label(name)
        self.held, self.codes = _array(values).ravel(), codes
        self.places, self.stands_for, self.bare = places, stands_for, bare

    def __len__(self) -> int:
        return len(self.held if self.codes is None else self.codes)

    @property
    def values(self) -> NDArray[Any]:
        return self.held if self.codes is None else self.held[self.codes]

    @property
    def heading(self) -> str:
        """In English, programs find a column by it."""
        word = self.name if current() == "en" else self.title
        return f"{word} ({self.unit})" if self.unit else word

    @property
    def is_dates(self) -> bool:
        """Whether it holds days as YYYY-MM-DD, which a file may give a type of their own."""
        return self.name in ("date", "first_day", "last_day") and self.held.dtype.kind in "OU"

    def cells(self, start: int, stop: int) -> list[Cell]:
        part = self.held[start:stop] if self.codes is None else self.held[self.codes[start:stop]]
        if part.dtype.kind == "f":
            # Adding zero turns −0.0 into 0.0.
            part = np.where(np.isnan(part), np.array(None), part + 0.0)
        cells: list[Cell] = part.tolist()
        return cells


@dataclass(frozen=True)
class Table:
    """`name` is ours, never a user's: it names a sheet and a file."""

    name: str
    title: str
    columns: Sequence[Column]
    # False for a table that only exports hold.
    on_page: bool = True
    # True for one that the first release's workbook lacked. It goes last, so that no sheet changes its place.
    appended: bool = False

    def __post_init__(self) -> None:
        if len(set(map(len, self.columns))) != 1:
            raise ValueError(f"the columns of {self.name} differ in length")

    @property
    def rows(self) -> int:
        return len(self.columns[0])


def crossed(**keys: Iterable[Any]) -> list[Column]:
    """Key columns with a row for each combination. The last key varies fastest."""
    arrays = [_array(values) for values in keys.values()]
    sizes, columns = [len(array) for array in arrays], []
    for place, (name, array) in enumerate(zip(keys, arrays, strict=True)):
        codes = np.arange(len(array)).repeat(math.prod(sizes[place + 1 :]))
        columns.append(Column(name, array, codes=np.tile(codes, math.prod(sizes[:place]))))
    return columns


def fields(items: Sequence[Any], **units: str) -> list[Column]:
    """A column for each named field of the items, with its unit. A series gives a row for each slot."""
    return [Column(name, [getattr(item, name) for item in items], unit) for name, unit in units.items()]


def slots_by_contract(
    keys: Sequence[Column], names: Sequence[str | None], volumes: Iterable[Floats], total: Column
) -> list[Table]:
    """For exports, a row for each slot and a column for each contract. Left out if it would be huge."""
    if len(names) > _MOST_COLUMNS or len(names) * len(total) > _MOST_WIDE_CELLS:
        return []
    # The place keeps a contract's name from being taken for that of another column.
    headings = [f"#{place} {name or ''}".strip() for place, name in enumerate(names)]
    own = [Column(name, volume, total.unit, name) for name, volume in zip(headings, volumes, strict=True)]
    columns = [*keys, *own, total]
    return [Table("slots_by_contract", say("Slots by contract"), columns, on_page=False, appended=True)]


def _array(values: Iterable[Any]) -> NDArray[Any]:
    if isinstance(values, np.ndarray):
        return values
    if isinstance(values, range):
        return np.arange(values.start, values.stop, values.step)
    items = list(values)
    if items and isinstance(items[0], list | np.ndarray):
        return np.array(items, dtype=np.float64)
    # As objects, a name is shared by all its rows, and no number is turned into text.
    return np.array(items, dtype=object)
