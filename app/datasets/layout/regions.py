"""A table of a sheet that may hold several, with the headings of the parts that it was put together from."""

from dataclasses import dataclass, field

import numpy as np

from app.arrays import Integers
from app.datasets import words
from app.datasets.cells.kinds import Kind
from app.datasets.layout.header import Row, names_clock
from app.datasets.layout.table import Table

_MOST_TIME_COLUMNS = 4


@dataclass(frozen=True)
class Region:
    """Parts with the same columns are one table, so that the step and the dates are judged only once."""

    table: Table
    headings: list[list[Row]]  # for each part, the rows above it that may name its day or its customer
    part: Integers  # for each row of the table's grid
    sheet_titles: list[Row] = field(default_factory=list)  # those above the sheet's first table

    @classmethod
    def of(cls, table: Table) -> "Region":
        return cls(table, [table.titles + table.header], np.zeros(len(table.grid.widths), np.int64))


def tells_time(table: Table, column: int) -> bool:
    """Whether a column holds times, or has a name such as "Hour" over slots' numbers."""
    if table.kinds[column] in (Kind.TIME, Kind.EMPTY):
        return table.kinds[column] is Kind.TIME
    name = table.label(column)
    is_slot = any(map(str.isdecimal, name)) and not words.RANGE_OF_SLOTS.search(name)
    has_digits = any(map(str.isdecimal, table.sample[0][column]))
    return has_digits and not is_slot and len(name) < 40 and names_clock(name)


def time_columns(table: Table) -> list[int]:
    """The first few columns that tell the time, or else the first that is filled."""
    found = [column for column in range(len(table.kinds[:64])) if tells_time(table, column)]
    return found[:_MOST_TIME_COLUMNS] or table.columns_of(Kind.NUMBER, Kind.TIME)[:1]
