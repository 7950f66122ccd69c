"""Writes a workbook whose rows go straight into its compressed archive, in memory.

XlsxWriter keeps rows either as objects, which takes gigabytes, or in named temporary files, which a killed
process would leave behind with their bids. So it makes all of the workbook but the rows under the headings.
"""

import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from app.reports.rendering.cells import Cells, column_width
from app.reports.tables import Column
from app.reports.wording import shortened, visible, width

_BATCH_CELLS, _LINE_POINTS = 100_000, 16
# A note's box, in pixels, and the letters that fit one of its lines.
_NOTE_WIDTH, _NOTE_LINE, _NOTE_LETTERS = 560, 20, 74
_NOTE_COLOURS = (("#b3261e", "#fdeeed"), ("#0a7550", "#f4f6f9"))


class Sheet(NamedTuple):
    """These `rows` of the columns. `notes` are the paragraphs of a red box and of a plain one beside them."""

    name: str
    columns: Sequence[Column]
    rows: range
    is_active: bool = False
    notes: tuple[list[str], list[str]] | None = None


def batches(rows: range, columns: int, written: Callable[[int], None]) -> Iterator[tuple[int, int]]:
    """Where each batch of rows starts and stops. `written` hears of its cells once it is done."""
    step = max(_BATCH_CELLS // columns, 1)
    for first in rows[::step]:
        last = min(first + step, rows.stop)
        yield first, last
        written((last - first) * columns)


def workbook(sheets: Sequence[Sheet], written: Callable[[int], None]) -> bytes:
    empty, file = io.BytesIO(), io.BytesIO()
    with Workbook(empty, {"in_memory": True, "default_format_properties": {"valign": "top"}}) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#f4f6f9"})

        @cache
        def style(number_format: str) -> int:
            """Asking for its index is what makes XlsxWriter keep a format that none of its own cells has."""
            wrapped = {"text_wrap": True}
            added = book.add_format(wrapped if number_format == "wrap" else {"num_format": number_format})
            return int(added._get_xf_index())

        rows = {}
        for number, sheet in enumerate(sheets, 1):
            _lay_out(book.add_worksheet(sheet.name), sheet, heading)
            rows[f"xl/worksheets/sheet{number}.xml"] = sheet, [Cells(one, style) for one in sheet.columns]
    # The lowest level takes half the time of the next, for a file about a tenth larger.
    with ZipFile(empty) as frame, ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in frame.namelist():
            with archive.open(name, "w") as part:
                content = frame.read(name)
                part.writelines(_filled(content, *rows[name], written) if name in rows else [content])
    return file.getvalue()


def _lay_out(page: Any, sheet: Sheet, heading: Any) -> None:
    for place, column in enumerate(sheet.columns):
        page.set_column(place, place, column_width(column))
        text = visible(column.heading)
        # XlsxWriter 3.2 takes "<r>…</r>" for its own markup, and escapes it only when it comes in fragments.
        if text.startswith("<r>") and text.endswith("</r>"):
            page.write_rich_string(0, place, text[0], text[1], text[2:], heading)
        else:
            page.write_string(0, place, text, heading)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.columns) - 1)
    if sheet.is_active:
        page.activate()
    top = 0
    for paragraphs, (edge, fill) in zip(sheet.notes or (), _NOTE_COLOURS, strict=False):
        # In a box, so that a program that reads the sheet finds the table alone.
        if texts := [shortened(visible(text), 1200) for text in paragraphs]:
            height = _NOTE_LINE * sum(math.ceil(width(text) / _NOTE_LETTERS) + 1 for text in texts)
            box = {"width": _NOTE_WIDTH, "height": height, "x_offset": 20, "y_offset": top}
            look = {"line": {"color": edge}, "fill": {"color": fill}}
            page.insert_textbox(1, len(sheet.columns), "\n\n".join(texts), box | look)
            top += height + _NOTE_LINE


def _filled(
    frame: bytes, sheet: Sheet, cells: list[Cells], written: Callable[[int], None]
) -> Iterator[bytes]:
    letters = [xl_col_to_name(place).encode() for place in range(len(cells))]
    head, tail = frame.split(b"</sheetData>")
    # Readers that stream a sheet stop where this says that it ends.
    extent = b'<dimension ref="A1:%s%d"/>' % (letters[-1], len(sheet.rows) + 1)
    yield re.sub(b"<dimension .*?>", extent, head, count=1)
    # A row's pieces. Its number and its cells fill the gaps, a column at a time.
    row = [b'<row r="', b"", b'">']
    row += [piece for letter in letters for piece in (b'<c r="' + letter, b"", b"")]
    row.append(b"</row>")
    for first, last in batches(sheet.rows, len(cells), written):
        top = first - sheet.rows.start + 2
        lines, pieces = [b"%d" % line for line in range(top, top + last - first)], row * (last - first)
        pieces[1 :: len(row)] = lines
        # Not every program makes a row as high as its wrapped text.
        if wrapped := [column.lines[first:last] for column in cells if column.lines is not None]:
            heights = (_LINE_POINTS * np.max(wrapped, axis=0)).tolist()
            pieces[2 :: len(row)] = [b'" ht="%d" customHeight="1">' % height for height in heights]
        for place, column in enumerate(cells):
            pieces[3 * place + 4 :: len(row)] = lines
            pieces[3 * place + 5 :: len(row)] = column.between(first, last)
        yield b"".join(pieces)
    yield b"</sheetData>" + tail
