"""Columns of numbers, and which mark is the decimal one."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from app.datasets import words
from app.datasets.dataset import Ints
from app.datasets.feedback import Notes, listed, quoted, unsettled
from app.datasets.table import Table
from app.schemas.base import LARGEST
from app.schemas.series import Floats

_OTHER = {".": ",", ",": "."}
_PLAIN_FORMS = {
    **dict(zip("０１２３４５６７８９．，＋（）’", "0123456789.,+()'", strict=True)),
    **dict.fromkeys("−–‒－▲△", "-"),
    **dict.fromkeys("\xa0\u2009\u202f\u3000\t", " "),
    **dict.fromkeys('$€£¥￥₹₩\u200b\u200e\ufeff"=', ""),
}
_UNIT_AFTER = re.compile(r"\d ?(%|(?:[A-Za-z]{0,3}/)?[kKMG][wW][hH]?|EUR|USD|元|円) *$", re.M)
_NEGATIVE = re.compile(r"\((.+)\)|(.+)-|- +(.+)")
_EXPONENT = re.compile(r"[-+]?\d+[.,]\d+[eE][-+]?\d+")


def _whole_cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n[-+(' ]*(?:{pattern})[-) ]*$", re.M)


def _proof(mark: str) -> str:
    """A number that is valid with this decimal mark and with no other."""
    point, group = re.escape(mark), re.escape(_OTHER[mark])
    return (
        rf"\d*{point}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}})?{point}\d{{3}}"
        rf"|\d{{1,3}}(?:[{group} ']\d{{2,3}})+{point}\d+|\d{{1,3}}(?:{group}\d{{2,3}})+{group}\d{{3}}"
    )


_PROOF = _whole_cell(rf"({_proof('.')})|{_proof(',')}")
_EITHER = _whole_cell(r"[1-9]\d{0,2}[.,]\d{3}")


class Column(NamedTuple):
    values: Floats
    unread: Ints  # the cells that are neither a number nor a mark for a missing one

    @property
    def is_text(self) -> bool:
        return len(self.unread) > int(np.count_nonzero(~np.isnan(self.values)))


def read_numbers(
    table: Table, columns: list[int], rows: Ints, decimal: str | None, notes: Notes
) -> dict[int, Floats]:
    """Those of `columns` that hold numbers, with NaN for each cell that has none."""
    texts = {column: _tidy(table.grid.text(column, rows)) for column in columns}
    marks = {column: decimal or _proven_mark(text) for column, text in texts.items()}
    proven = {mark for mark in marks.values() if mark}
    numbers = {}
    for column in columns:
        text = texts.pop(column)
        mark = marks[column] or _inferred_mark(table, column, rows, text, proven, notes)
        found = parse_column(text, mark)
        if len(found.unread) and not decimal:
            _refuse_mixed_marks(table, column, rows[found.unread], mark, len(rows))
        if not found.is_text:
            numbers[column] = found.values
        if len(found.unread) and np.isfinite(found.values).any():
            _note_unread(table, column, rows[found.unread], found.is_text, notes)
    return numbers


def plain_numbers(text: str) -> Floats:
    """A column that counts hours or days, and so has no thousands separators."""
    return parse_column(_tidy(text).replace(",", "."), ".").values


def parse_column(text: str, mark: str) -> Column:
    """Read tidied text. Separators go only where they group thousands, so "1,5" is never 15."""
    for separator in (_OTHER[mark], " ", "'"):
        if separator in text:
            text = _grouping(separator, mark).sub("", text)
    if mark == ",":
        text = text.replace(".", "·").replace(",", ".")
    cells = text.replace("_", "?").split("\n")[1:]
    values = np.array(_floats(cells))
    unread = np.flatnonzero(np.abs(values) > LARGEST)
    values[unread] = np.nan
    return Column(values, unread)


def _floats(cells: list[str]) -> list[float]:
    """Infinity stands for what is no number. `extend` keeps what it took before a cell failed."""
    values: list[float] = []
    converted: Iterator[float] = map(float, cells)
    unusual = cache(_unusual)
    while len(values) < len(cells):
        try:
            values.extend(converted)
        except ValueError:
            values.append(unusual(cells[len(values)]))
    return values


def _unusual(cell: str) -> float:
    cell = cell.replace("·", ".", 1) if _EXPONENT.fullmatch(cell.strip().replace("·", ".")) else cell
    cell = cell.strip(" '")
    if words.folded(cell.replace("·", ".")) in words.MISSING:
        return np.nan
    if _EXPONENT.fullmatch(cell):
        cell = cell.replace(",", ".")
    if negative := _NEGATIVE.fullmatch(cell):
        cell = "-" + "".join(negative.groups("")).strip()
    try:
        return float(cell)
    except ValueError:
        return np.inf


@cache
def _grouping(separator: str, mark: str) -> re.Pattern[str]:
    """A separator between groups of three digits, or of two as in India, left of the decimal mark."""
    group, point = re.escape(separator), re.escape(mark)
    not_after = [r"\d{4}", r"\D0", rf"{point}\d", rf"{point}\d\d", rf"{point}\d\d\d"]
    behind = "".join(f"(?<!{pattern}{group})" for pattern in not_after)
    return re.compile(rf"{group}(?=(?:\d\d{group})*\d{{3}}(?![\deE]))(?<=\d{group}){behind}")


def _tidy(text: str) -> str:
    """The column with a line break before each cell, in plain characters and without its unit."""
    text = "\n" + text
    for unusual, plain in _PLAIN_FORMS.items():
        if unusual in text:
            text = text.replace(unusual, plain)
    if unit := _UNIT_AFTER.search(text[: text.find("\n", 500) + 1] or text):
        text = re.sub(rf"{re.escape(unit[1])} *$", "", text, flags=re.M)
    return text


def _proven_mark(text: str) -> str | None:
    found = _PROOF.search(text) if "." in text or "," in text else None
    return None if found is None else "." if found[1] else ","


def _inferred_mark(table: Table, column: int, rows: Ints, text: str, proven: set[str], notes: Notes) -> str:
    """The mark for a column that does not prove its own."""
    either = _EITHER.search(text) if "." in text or "," in text else None
    if either is None:
        return "."
    if len(proven) == 1:
        return next(iter(proven))
    row = table.grid.row_numbers[rows[text.count("\n", 0, either.start())]]
    where = f"{quoted(either[0])} in row {row} of {quoted(table.names[column])}"
    if table.grid.delimiter != "," or proven:
        raise unsettled("decimal", f"{where} could have decimals or thousands", "=. or decimal=,")
    notes.add(
        "decimal_guessed",
        f"In numbers such as {where}, a point was read as the decimal mark and a comma as separating "
        "thousands, as is usual between commas; decimal settles it.",
    )
    return "."


def _refuse_mixed_marks(table: Table, column: int, unread: Ints, mark: str, height: int) -> None:
    text = _tidy(table.grid.text(column, unread))
    other = parse_column(text, _OTHER[mark])
    readable = unread[np.isfinite(other.values)]
    if len(readable) and len(other.unread) <= height / 2:
        cell = quoted(table.grid.cells(column, readable[:1])[0])
        raise unsettled(
            "decimal",
            f'{quoted(table.names[column])} has "{mark}" as its decimal mark in some rows, but row '
            f"{table.grid.row_numbers[readable[0]]} has {cell}",
            "=. or decimal=, to count the other cells as missing, or correct them",
        )


def _note_unread(table: Table, column: int, unread: Ints, is_text: bool, notes: Notes) -> None:
    cells = zip(table.grid.row_numbers[unread], table.grid.cells(column, unread), strict=True)
    where = listed((f"{quoted(cell)} in row {number}" for number, cell in cells), unread)
    outcome = "Most of the column is text, so it was left out" if is_text else "Each counts as missing"
    notes.add("not_a_number", f"Not a number in {quoted(table.names[column])}: {where}. {outcome}.")
