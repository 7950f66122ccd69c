"""Tidy tables: a row for each observation, and a column for each variable, with its unit."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cell = str | float | bool | None


class Column:
    """Values of any shape are laid out row by row. None and NaN are empty cells.

    A page heads the column with `title`, and a file with `heading`. `places` fixes a page's decimals.
    """

    def __init__(
        self, name: str, values: Iterable[Any], unit: str = "", title: str = "", places: int | None = None
    ) -> None:
        self.name, self.unit, self.title = name, unit, title or name.replace("_", " ")
        self.values, self.places = _array(values).ravel(), places

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def cells(self, start: int, stop: int) -> list[Cell]:
        part = self.values[start:stop]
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

    def __post_init__(self) -> None:
        if len({len(column.values) for column in self.columns}) != 1:
            raise ValueError(f"the columns of {self.name} differ in length")

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)


def crossed(**keys: Iterable[Any]) -> list[Column]:
    """Key columns with a row for each combination. The last key varies fastest."""
    arrays = [_array(values) for values in keys.values()]
    sizes = [len(array) for array in arrays]
    return [
        Column(name, np.tile(array.repeat(math.prod(sizes[place + 1 :])), math.prod(sizes[:place])))
        for place, (name, array) in enumerate(zip(keys, arrays, strict=True))
    ]


def fields(items: Sequence[Any], **units: str) -> list[Column]:
    """A column for each named field of the items, with its unit. A series gives a row for each slot."""
    return [Column(name, [getattr(item, name) for item in items], unit) for name, unit in units.items()]


def _array(values: Iterable[Any]) -> NDArray[Any]:
    if isinstance(values, np.ndarray):
        return values
    items = list(values)
    if items and isinstance(items[0], list | np.ndarray):
        return np.array(items, dtype=np.float64)
    # As objects, a name is shared by all its rows, and no number is turned into text.
    return np.array(items, dtype=object)
