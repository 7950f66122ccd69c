"""A document's tables as a CSV file or a workbook, in which no text can act as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from app.language import current
from app.reports.description import Document
from app.reports.rendering.sheets import Sheet, batches, workbook
from app.reports.surroundings import all_tables as all_tables
from app.reports.surroundings import caution, standing
from app.reports.tables import Cell, Column, Table
from app.reports.wording import visible

SHEET_ROWS = 1_048_576
_SHEET_NAME = 31
# Hears how many cells each batch had.
Written = Callable[[int], None]
# Where the list separator is a semicolon, Excel starts a cell after each one.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')


def as_csv(table: Table, written: Written = lambda _: None) -> Iterator[bytes]:
    """In UTF-8, with the mark by which Excel knows it."""
    inert = cache(lambda text: _FORMULA_START.sub(r"\1'", visible(text)))

    def lines(rows: Any) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return text.getvalue().encode()

    def cells(column: Column, first: int, last: int) -> list[Cell]:
        found = column.cells(first, last)
        if column.held.dtype.kind in "fi":
            return found
        return [inert(cell) if isinstance(cell, str) else cell for cell in found]

    yield codecs.BOM_UTF8 + lines([[inert(column.heading) for column in table.columns]])
    for first, last in batches(range(table.rows), len(table.columns), written):
        yield lines(zip(*(cells(column, first, last) for column in table.columns), strict=True))


def as_workbook(
    tables: Sequence[Table], written: Written = lambda _: None, document: Document | None = None
) -> bytes:
    """A sheet for each table. One too long for a sheet goes on in `name_2`, `name_3` and so on.

    It opens on the summary, beside which stand the `document`'s doubts and its answer.
    """
    sheets: dict[str, Sheet] = {}
    for table in tables:
        note = _cover(document) if document and table.name == "summary" else None
        for start in range(0, max(table.rows, 1), SHEET_ROWS - 1):
            name, rows = _free_name(table, sheets), range(start, min(start + SHEET_ROWS - 1, table.rows))
            sheets[name.lower()] = Sheet(name, table.columns, rows, table.name == "summary", note)
    return workbook(list(sheets.values()), written)


def _cover(document: Document) -> tuple[list[str], list[str]]:
    return caution(document), [f"{document.title} · {standing(document)}", *document.report.answer]


def _free_name(table: Table, taken: dict[str, Sheet]) -> str:
    """In English the table's name, and otherwise the first words of its title."""
    words = re.match(r"[\w ]*", table.title) if current() != "en" else None
    name, count = (words and words[0].strip()) or table.name, 1
    free = name[:_SHEET_NAME]
    while free.lower() in taken:
        count += 1
        free = f"{name[: _SHEET_NAME - len(str(count)) - 1]}_{count}"
    return free
