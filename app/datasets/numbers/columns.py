"""Columns of numbers, and which mark is the decimal one."""

import re

import numpy as np

from app.arrays import Floats, Integers
from app.datasets.cells.kinds import Kind
from app.datasets.feedback import Notes, quoted
from app.datasets.layout.table import Table
from app.datasets.numbers.figures import OTHER_MARK, parse_column, tidy
from app.language import phrase, say
from app.schemas.base import listed
from app.schemas.errors import SpecError


def _whole_cell(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\n[-+(' ]*(?:{pattern})[-) ]*$", re.M)


def _proof(mark: str) -> str:
    """A number that is valid with this decimal mark and with no other."""
    point, group = re.escape(mark), re.escape(OTHER_MARK[mark])
    return (
        rf"\d*{point}(?:\d\d?|\d{{4,}})|(?:0|\d{{4,}})?{point}\d{{3}}"
        rf"|\d{{1,3}}(?:[{group} ']\d{{2,3}})+{point}\d+|\d{{1,3}}(?:{group}\d{{2,3}})+{group}\d{{3}}"
    )


_PROOF = _whole_cell(rf"({_proof('.')})|{_proof(',')}")
_DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d\d")
_EAST_ASIAN = re.compile("[\u3040-\u30ff\u4e00-\u9fff]")
_EITHER = _whole_cell(r"[1-9]\d{0,2}[.,]\d{3}")


def read_numbers(
    table: Table, columns: list[int], rows: Integers, decimal: str | None, notes: Notes
) -> dict[int, Floats]:
    """Those of `columns` that hold numbers, with NaN for each cell that has none."""
    texts = {column: tidy(table.grid.text(column, rows)) for column in columns}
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
    if text_columns := [quoted(table.names[column]) for column in columns if column not in numbers]:
        notes.add(
            "text_columns", say("Left out, as they hold text: {columns}.", columns=listed(text_columns))
        )
    return numbers


def mark_of_table(table: Table, decimal: str | None) -> str | None:
    """The decimal mark for a figure beside the series, such as a multiplier; None if nothing shows it."""
    columns = ("\n".join(row[at] for row in table.sample) for at in table.columns_of(Kind.NUMBER))
    proven = {mark for text in columns if (mark := _proven_mark(tidy(text)))}
    if decimal or proven:
        return decimal or (proven.pop() if len(proven) == 1 else None)
    return "." if table.grid.has_points or _is_point_usual(table) else None


def _is_point_usual(table: Table) -> bool:
    is_east_asian = _EAST_ASIAN.search("".join([*table.names[:50], *map("".join, table.titles[:5])]))
    return table.grid.delimiter == "," or (table.grid.delimiter != ";" and bool(is_east_asian))


def _proven_mark(text: str) -> str | None:
    found = _PROOF.search(text) if "." in text or "," in text else None
    return None if found is None else "." if found[1] else ","


def _inferred_mark(
    table: Table, column: int, rows: Integers, text: str, proven: set[str], notes: Notes
) -> str:
    """The mark for a column that does not prove its own."""
    either = _EITHER.search(text) if "." in text or "," in text else None
    if either is None:
        return "."
    if len(proven) == 1:
        return next(iter(proven))
    if table.grid.has_points and "." in either[0]:
        return "."
    row = table.grid.row_numbers[rows[text.count("\n", 0, either.start())]]
    where = {"cell": quoted(either[0]), "row": row, "column": quoted(table.names[column])}
    # Who writes dates with dots writes decimal commas, whatever parts the cells.
    continental = "," in either[0] and any(map(_DOTTED_DATE.match, table.sample[0]))
    # A lone text among a sheet's own fractions is one more of them.
    is_stray = "." in either[0] and text.count("e0") > 0.8 * len(rows)
    if not (is_stray or _is_point_usual(table)) or proven or continental:
        raise SpecError(
            "/decimal",
            say(
                "{cell} in row {row} of {column} could have decimals or thousands: "
                "set decimal=. or decimal=,",
                **where,
            ),
        )
    notes.add(
        "decimal_guessed",
        say(
            "In numbers such as {cell} in row {row} of {column}, a point was read as the decimal mark and "
            "a comma as separating thousands, as is usual in such files; decimal settles it.",
            **where,
        ),
    )
    return "."


def _refuse_mixed_marks(table: Table, column: int, unread: Integers, mark: str, height: int) -> None:
    text = tidy(table.grid.text(column, unread))
    other = parse_column(text, OTHER_MARK[mark])
    readable = unread[np.isfinite(other.values) & np.isnan(parse_column(text, mark).values)]
    if len(readable) and len(other.unread) <= height / 2:
        cell = quoted(table.grid.cells(column, readable[:1])[0])
        raise SpecError(
            "/decimal",
            say(
                "{column} has {mark} as its decimal mark in some rows, but row {row} has {cell}: "
                "set decimal=. or decimal=, to count the other cells as missing, or correct them",
                column=quoted(table.names[column]),
                mark=quoted(mark),
                row=table.grid.row_numbers[readable[0]],
                cell=cell,
            ),
        )


def _note_unread(table: Table, column: int, unread: Integers, is_text: bool, notes: Notes) -> None:
    cells = zip(table.grid.row_numbers[unread], table.grid.cells(column, unread), strict=True)
    where = listed((say("{cell} in row {row}", cell=quoted(cell), row=row) for row, cell in cells), unread)
    sentence = (
        phrase("Not a number in {column}: {cells}. Most of the column is text, so it was left out.")
        if is_text
        else phrase("Not a number in {column}: {cells}. Each counts as missing.")
    )
    notes.add("not_a_number", say(sentence, column=quoted(table.names[column]), cells=where))
