"""NEM12, the Australian market's meter file: a 200 record names a channel, and each 300 holds one day."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from app.arrays import Floats
from app.datasets.cells.grid import Grid
from app.datasets.cells.kinds import Kind, kind_of
from app.datasets.dataset import Dataset
from app.datasets.feedback import Notes, quoted
from app.datasets.layout.header import Row, cleaned
from app.datasets.numbers.figures import plain_numbers
from app.datasets.slots.placing import Placement
from app.datasets.slots.repeats import one_row_a_slot
from app.datasets.times.dates import read_dates
from app.language import say
from app.schemas.base import listed
from app.schemas.datasets import DAY_MINUTES, ReadOptions
from app.schemas.errors import SpecError

_NMI, _SUFFIX, _UNIT, _STEP = 1, 4, 7, 8
_NO_READING, _ESTIMATES = "N", ("E", "F", "S")


def is_nem12(grid: Grid) -> bool:
    if len(grid.columns) < 2 + 24:
        return False
    return ("200", "300") in pairwise(map(_whole, grid.columns[0].split("\n", 30)[:30]))


def _whole(cell: str) -> str:
    """A spreadsheet may have saved 300 as 300.0."""
    return re.sub(r"[.,]0+$", "", cell.strip())


def read_nem12(grid: Grid, options: ReadOptions, notes: Notes) -> list[Dataset]:
    """A series for each meter and channel. The market's clock never changes."""
    days: dict[tuple[str, int], list[tuple[int, float, Floats]]] = defaultdict(list)
    channel, values, estimated = ("", 0), np.empty(0), []
    for number, cells in zip(grid.row_numbers.tolist(), grid.head(len(grid.widths)), strict=True):
        row = (*map(_whole, cells[: _STEP + 1]), *cells[_STEP + 1 :])
        if row[0] == "200":
            channel, values = _channel(row, number), np.empty(0)
            continue
        if row[0] == "300" and channel[1]:
            day, values, quality = _day(row, number, DAY_MINUTES // channel[1], notes)
            days[channel].append((number, day, values))
            slots = slice(None)
        elif row[0] == "400" and row[1].isdecimal() and row[2].isdecimal():
            slots, quality = slice(int(row[1]) - 1, int(row[2])), row[3]
        elif row[0] in ("100", "500", "900") or sum(kind_of(cell) is Kind.NUMBER for cell in row) < 3:
            continue
        else:
            raise SpecError("", say("row {row} has figures, but is no record of NEM12", row=number))
        if quality.startswith(_NO_READING):
            values[slots] = np.nan
        elif quality.startswith(_ESTIMATES):
            estimated.append(number)
    if estimated:
        notes.add(
            "estimated_values",
            say("The file marks values as estimated or substituted in row {rows}.", rows=listed(estimated)),
        )
    return [_series(*channel, records, options, notes) for channel, records in days.items()]


def _channel(row: Row, number: int) -> tuple[str, int]:
    step = int(row[_STEP]) if row[_STEP].isdecimal() else 0
    if not step or DAY_MINUTES % step:
        raise SpecError(
            "",
            say("row {row} gives {text} as the minutes of an interval", row=number, text=quoted(row[_STEP])),
        )
    return cleaned(f"{row[_NMI]} {row[_SUFFIX]} ({row[_UNIT]})"[:300]), step


def _day(row: Row, number: int, slots: int, notes: Notes) -> tuple[float, Floats, str]:
    (day,), _ = read_dates([row[1]], None)
    quality = "".join(row[2 + slots : 3 + slots])
    values = plain_numbers("\n".join(row[2 : 2 + slots]))
    texts = [row[2 + at] for at in np.flatnonzero(np.isnan(values)) if kind_of(row[2 + at]) is not Kind.EMPTY]
    is_cut_short = texts and not quality[:1].isalpha()
    if np.isnan(day) or len(values) < slots or is_cut_short or kind_of(quality) is Kind.NUMBER:
        raise SpecError(
            "",
            say(
                "row {row} must hold a date and then {count} values, as its 200 record says",
                row=number,
                count=slots,
            ),
        )
    if texts:
        cells = listed(map(quoted, texts))
        notes.add(
            "not_a_number",
            say("Not a number in row {row}: {cells}. Each counts as missing.", row=number, cells=cells),
        )
    return day, values, quality


def _series(
    name: str, step: int, records: list[tuple[int, float, Floats]], options: ReadOptions, notes: Notes
) -> Dataset:
    numbers, days, values = map(np.array, zip(*records, strict=True))
    slots = DAY_MINUTES // step
    placed = Placement(
        step, np.repeat(days.astype(np.int64), slots), np.tile(np.arange(slots), len(days)), {}
    )
    return one_row_a_slot(
        placed, [name], values.reshape(1, -1), np.repeat(numbers, slots), options.duplicates, notes
    )
