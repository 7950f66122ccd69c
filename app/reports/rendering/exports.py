"""A document's tables as a CSV file or a workbook, in which no text can act as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from app.reports.description import Document
from app.reports.rendering.sheets import Batch, Sheet, workbook
from app.reports.tables import Cell, Column, Table, fields
from app.reports.wording import visible, width

SHEET_ROWS = 1_048_576
_SHEET_NAME = 31
_BATCH_CELLS = 100_000
# Hears how many cells each batch had.
Written = Callable[[int], None]
# Where the list separator is a semicolon, Excel starts a cell after each one.
_FORMULA_START = re.compile(r'(^|;)(?=[\s"]*[=+\-@＝＋－＠])')


def all_tables(document: Document) -> dict[str, Table]:
    """By name, the main one first."""
    report, facts = document.report, document.facts
    about = [*facts.items(), *(("Answer", sentence) for sentence in report.answer)]
    tables = [
        *sorted(report.tables, key=lambda table: table.name != report.main),
        Table("summary", "Summary", fields(report.figures, label="", value="", unit="")),
        Table(
            "about", "About", [Column("item", [i for i, _ in about]), Column("text", [t for _, t in about])]
        ),
    ]
    if document.checks:
        tables.append(Table("warnings", "Warnings", fields(document.warnings, code="", detail="")))
        tables.append(
            Table("certificate", "Certificate", fields(document.checks, name="", value="", tolerance=""))
        )
    return {table.name: table for table in tables}


def as_csv(table: Table, written: Written = lambda _: None) -> Iterator[bytes]:
    """In UTF-8, with the mark by which Excel knows it."""
    inert = cache(lambda text: _FORMULA_START.sub(r"\1'", visible(text)))

    def lines(rows: Any) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return text.getvalue().encode()

    yield codecs.BOM_UTF8 + lines([[inert(column.heading) for column in table.columns]])
    for batch in _batches(table, 0, table.rows, inert, written):
        yield lines(zip(*batch, strict=True))


def as_workbook(tables: Sequence[Table], written: Written = lambda _: None) -> bytes:
    """A sheet for each table. One too long for a sheet goes on in `name_2`, `name_3` and so on."""
    return workbook([sheet for table in tables for sheet in _sheets(table, written)])


def _sheets(table: Table, written: Written) -> Iterator[Sheet]:
    headings = [visible(column.heading) for column in table.columns]
    widths = list(map(_width, table.columns))
    for part, start in enumerate(range(0, max(table.rows, 1), SHEET_ROWS - 1), 1):
        suffix, stop = f"_{part}" if part > 1 else "", min(start + SHEET_ROWS - 1, table.rows)
        batches = _batches(table, start, stop, cache(visible), written)
        yield Sheet(table.name[: _SHEET_NAME - len(suffix)] + suffix, headings, widths, stop - start, batches)


def _width(column: Column) -> int:
    texts = [column.heading, *(cell for cell in column.cells(0, 50) if isinstance(cell, str))]
    return min(max(9, *(width(text[:80]) for text in texts)), 80) + 4


def _batches(
    table: Table, start: int, stop: int, safe: Callable[[str], str], written: Written
) -> Iterator[Batch]:
    def cells(column: Column, first: int, last: int) -> list[Cell]:
        found = column.cells(first, last)
        if column.values.dtype.kind in "fi":
            return found
        return [safe(cell) if isinstance(cell, str) else cell for cell in found]

    step = max(_BATCH_CELLS // len(table.columns), 1)
    for first in range(start, stop, step):
        last = min(first + step, stop)
        yield [cells(column, first, last) for column in table.columns]
        written((last - first) * len(table.columns))
