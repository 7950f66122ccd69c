"""What a table of cumulative readings says about its meters: their multipliers, and which is which."""

import re
import zlib
from typing import NamedTuple

import numpy as np

from app.arrays import Floats, Integers
from app.datasets import words
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import Notes, quoted
from app.datasets.layout.keys import is_identifier, key_in
from app.datasets.layout.regions import Region
from app.datasets.layout.table import Table
from app.datasets.numbers.columns import mark_of_table
from app.datasets.numbers.figures import parse_column, tidy
from app.datasets.times.stamps import distinct
from app.language import ordinary, say
from app.schemas.base import listed
from app.schemas.errors import SpecError

_FIGURE = r"\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?(?:e0)?"
_EITHER_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
# 120, or a transformer's 600/5 or 10kV/100V.
_RATIO = re.compile(rf"[x×*]? ?({_FIGURE}) ?(k?)[av]?(?: ?[/:] ?({_FIGURE}) ?(k?)[av]?)? ?倍?")
_IN_TITLE = re.compile(rf"([^\d|:=]*?)[\s|:=]+({_FIGURE}(?:/\d+)?)(?![\d:/-])|([^\d|:=]*倍率)({_FIGURE})")


class Meters(NamedTuple):
    """For each row of the grid, its multiplier, and a number that changes when the meter does."""

    columns: list[int]
    multiplier: Floats
    serial: Floats


def find_meters(region: Region, free: list[int], rows: Integers, decimal: str | None, notes: Notes) -> Meters:
    """An overall multiplier outranks those of the transformers, and a column outranks a title."""
    table, mark = region.table, mark_of_table(region.table, decimal)
    columns = [at for at in free if _names_multiplier(table.names[at]) and table.kinds[at] is not Kind.EMPTY]
    used = _decisive([table.names[at] for at in columns])
    multiplier, serial = np.ones(len(region.part)), np.zeros(len(region.part))
    for column in (columns[at] for at in used):
        multiplier[rows] *= _column(table, column, rows, mark)
    if not columns:
        stated = [1.0]
        for heading in region.headings:
            stated.append(
                _in_title(" | ".join(cell for row in heading for cell in row if cell), mark) or stated[-1]
            )
        multiplier = np.array(stated[1:])[region.part]
    for column in free:
        is_text = table.kinds[column] is Kind.TEXT
        if words.IDENTIFIER.within(table.names[column]) if is_text else is_identifier(table, column):
            key = key_in(table, column, rows)
            serial[rows] += np.array([zlib.crc32(label.encode()) for label in key.labels])[key.codes]
    factors = listed(map(ordinary, np.unique(multiplier[rows]).tolist()))
    notes.add(
        "readings_differenced",
        say("Each slot holds the difference between two readings, times {multipliers}.", multipliers=factors),
    )
    return Meters(columns, multiplier, serial)


def _names_multiplier(name: str) -> bool:
    """A name such as "kWh after multiplier" is that of a series."""
    is_series = words.quantity_of(name) in ("energy", "power") or words.REGISTER.within(name)
    return words.MULTIPLIER.within(name) and not is_series


def _decisive(names: list[str]) -> list[int]:
    """Which of the multipliers so named make up the whole."""
    whole = [at for at, name in enumerate(names) if words.WHOLE_MULTIPLIER.within(name)]
    whole = whole or [at for at, name in enumerate(names) if not words.TRANSFORMER.within(name)]
    if len(whole) > 1:
        raise SpecError(
            "/readings",
            say(
                "the table has several multipliers, {names}: keep one, or give each meter its own rows",
                names=listed(quoted(names[at]) for at in whole),
            ),
        )
    return whole or list(range(len(names)))


def _column(table: Table, column: int, rows: Integers, mark: str | None) -> Floats:
    """A multiplier that is written once holds for the rows below."""
    texts, codes = distinct([cell.strip() for cell in table.grid.cells(column, rows)])
    factors = np.array([_ratio(text, mark) for text in texts])[codes]
    written = np.array(list(map(bool, texts)))[codes]
    factors = factors[np.maximum.accumulate(np.where(written, np.arange(len(rows)), np.argmax(written)))]
    if not (factors > 0).all():
        at = int(np.argmin(factors > 0))
        raise SpecError(
            "",
            say(
                "row {row} has {text} in {column}, which is no multiplier: correct it",
                row=table.grid.row_numbers[rows[at]],
                text=quoted(texts[codes[at]]),
                column=quoted(table.names[column]),
            ),
        )
    return factors


def _in_title(text: str, mark: str | None) -> float | None:
    pairs = [
        (found[0] or found[2], found[1] or found[3]) for found in _IN_TITLE.findall(words.folded(text[:1000]))
    ]
    pairs = [(label, figure) for label, figure in pairs if words.MULTIPLIER.within(label.strip())]
    factor = float(np.prod([_ratio(pairs[at][1], mark) for at in _decisive([label for label, _ in pairs])]))
    return factor if pairs and factor > 0 else None


def _ratio(text: str, mark: str | None) -> float:
    found = _RATIO.fullmatch(words.folded(text[:40]))
    if found is None:
        return np.nan
    above, below = (
        _figure(figure or "1", mark) * (1000 if kilo else 1)
        for figure, kilo in (found.group(1, 2), found.group(3, 4))
    )
    return above / below if below else np.nan


def _figure(text: str, mark: str | None) -> float:
    if not _EITHER_MARK.fullmatch(text):
        mark = max(".,", key=lambda own: text.rfind(own) if text.count(own) == 1 else -text.count(own) - 1)
    elif mark is None:
        raise SpecError(
            "/decimal",
            say(
                "the multiplier {text} could have decimals or thousands: set decimal=. or decimal=,",
                text=quoted(text),
            ),
        )
    return float(parse_column(tidy(text), mark).values[0])
