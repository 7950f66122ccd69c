"""Writes a workbook whose rows go straight into its compressed archive, in memory.

XlsxWriter keeps rows either as objects, which takes gigabytes, or in named temporary files, which a killed
process would leave behind with their bids. So it makes the workbook with headings alone.
"""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from app.reports.tables import Cell

_LONGEST_TEXT = 32_767
# Excel reads _xHHHH_ as that character, which is also how it takes those that XML cannot hold.
_UNWRITABLE = re.compile("_(?=x[0-9a-fA-F]{4}_)|[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
Batch = Sequence[Sequence[Cell]]


class Sheet(NamedTuple):
    """Each of the `batches` has the next rows, as a list of cells for each column."""

    name: str
    headings: list[str]
    widths: list[int]
    rows: int
    batches: Iterable[Batch]


def workbook(sheets: Sequence[Sheet]) -> bytes:
    by_part = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    file = io.BytesIO()
    with ZipFile(_frame(sheets)) as frame, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as book:
        for name in frame.namelist():
            with book.open(name, "w") as part:
                content = frame.read(name)
                part.writelines(_filled(content, by_part[name]) if name in by_part else [content])
    return file.getvalue()


def _frame(sheets: Sequence[Sheet]) -> io.BytesIO:
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            for place, (heading, width) in enumerate(zip(sheet.headings, sheet.widths, strict=True)):
                page.set_column(place, place, width)
                _write_heading(page, place, heading, bold)
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, sheet.rows, len(sheet.headings) - 1)
    return file


def _write_heading(page: Any, place: int, text: str, style: Any) -> None:
    # XlsxWriter 3.2 takes "<r>…</r>" for its own markup, and escapes it only when it comes in fragments.
    if text.startswith("<r>") and text.endswith("</r>"):
        page.write_rich_string(0, place, text[0], text[1], text[2:], style)
    else:
        page.write_string(0, place, text, style)


def _filled(frame: bytes, sheet: Sheet) -> Iterator[bytes]:
    letters = [xl_col_to_name(place) for place in range(len(sheet.headings))]
    head, tail = frame.split(b"</sheetData>")
    # Readers that stream a sheet stop where this says that it ends.
    extent = f'<dimension ref="A1:{letters[-1]}{sheet.rows + 1}"/>'
    yield re.sub(b"<dimension .*?>", extent.encode(), head, count=1)
    first = 2
    for batch in sheet.batches:
        lines = list(map(str, range(first, first + len(batch[0]))))
        columns = [_cells(letter, lines, cells) for letter, cells in zip(letters, batch, strict=True)]
        rows = zip(lines, map("".join, zip(*columns, strict=True)), strict=True)
        yield "".join([f'<row r="{line}">{cells}</row>' for line, cells in rows]).encode()
        first += len(lines)
    yield b"</sheetData>" + tail


def _cells(letter: str, lines: list[str], cells: Sequence[Cell]) -> list[str]:
    return [
        "" if cell is None
        else f'<c r="{letter}{line}" t="inlineStr">{_text(cell)}</c>' if isinstance(cell, str)
        else f'<c r="{letter}{line}" t="b"><v>{cell:d}</v></c>' if isinstance(cell, bool)
        else f'<c r="{letter}{line}"><v>{cell:.16G}</v></c>'
        for line, cell in zip(lines, cells, strict=True)
    ]  # fmt: skip


@lru_cache(4096)
def _text(text: str) -> str:
    written = _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:_LONGEST_TEXT])
    space = ' xml:space="preserve"' if written != written.strip() else ""
    return f"<is><t{space}>{escape(written)}</t></is>"
