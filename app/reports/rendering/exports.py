"""A document's tables as a CSV file or a workbook, in which no text can act as a formula."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from tempfile import TemporaryDirectory
from typing import Any

from xlsxwriter import Workbook

from app.reports.description import Document
from app.reports.tables import Cell, Column, Table, fields
from app.reports.wording import visible, width

SHEET_ROWS = 1_048_576
_SHEET_NAME = 31
_BATCH = 20_000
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


def as_csv(table: Table) -> Iterator[bytes]:
    """In UTF-8, with the mark by which Excel knows it."""
    inert = cache(lambda text: _FORMULA_START.sub(r"\1'", visible(text)))

    def lines(rows: Any) -> bytes:
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        return text.getvalue().encode()

    yield codecs.BOM_UTF8 + lines([[inert(column.heading) for column in table.columns]])
    yield from map(lines, _batches(table, 0, table.rows, inert))


def as_workbook(tables: Sequence[Table]) -> bytes:
    """A sheet for each table. One too long for a sheet goes on in `name_2`, `name_3` and so on."""
    file = io.BytesIO()
    with TemporaryDirectory() as folder, Workbook(file, {"constant_memory": True, "tmpdir": folder}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        for table in tables:
            for part, start in enumerate(range(0, max(table.rows, 1), SHEET_ROWS - 1), 1):
                suffix = f"_{part}" if part > 1 else ""
                sheet = book.add_worksheet(table.name[: _SHEET_NAME - len(suffix)] + suffix)
                _fill(sheet, table, start, min(start + SHEET_ROWS - 1, table.rows), heading)
    return file.getvalue()


def _batches(
    table: Table, start: int, stop: int, safe: Callable[[str], str]
) -> Iterator[Iterator[tuple[Cell, ...]]]:
    def cells(column: Column, first: int) -> list[Cell]:
        found = column.cells(first, min(first + _BATCH, stop))
        if column.values.dtype.kind in "fi":
            return found
        return [safe(cell) if isinstance(cell, str) else cell for cell in found]

    for first in range(start, stop, _BATCH):
        yield zip(*(cells(column, first) for column in table.columns), strict=True)


def _fill(sheet: Any, table: Table, start: int, stop: int, heading: Any) -> None:
    for place, column in enumerate(table.columns):
        texts = [column.heading, *(cell for cell in column.cells(0, 50) if isinstance(cell, str))]
        sheet.set_column(place, place, min(max(9, *(width(text[:80]) for text in texts)), 80) + 4)
        _write_text(sheet, 0, place, visible(column.heading), heading)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, stop - start, len(table.columns) - 1)
    rows = (row for batch in _batches(table, start, stop, cache(visible)) for row in batch)
    for line, row in enumerate(rows, 1):
        for place, cell in enumerate(row):
            if isinstance(cell, str):
                _write_text(sheet, line, place, cell)
            elif isinstance(cell, bool):
                sheet.write_boolean(line, place, cell)
            elif cell is not None:
                sheet.write_number(line, place, cell)


def _write_text(sheet: Any, line: int, place: int, text: str, *style: Any) -> None:
    # XlsxWriter 3.2 takes "<r>…</r>" for its own markup, and escapes it only when it comes in fragments.
    if text.startswith("<r>") and text.endswith("</r>"):
        sheet.write_rich_string(line, place, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(line, place, text, *style)
