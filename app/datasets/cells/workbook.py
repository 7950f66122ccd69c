"""The cells of a workbook's sheets."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from app.datasets.cells.delimited import split_lone_column
from app.datasets.cells.grid import STRIP_ROWS, Allowance, Grid, Strip, build_grid, require_cells, strip_of
from app.datasets.feedback import TooLarge, quoted
from app.datasets.words import folded
from app.language import say
from app.schemas.base import listed
from app.schemas.errors import SpecError

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,10})["'][^<>/]*>""")
_LONGEST_TEXT = 1000
# A time of 24:00 in a workbook that counts its days from 1904.
_SECOND_DAY_OF_1904 = (1904, 1, 2)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def read_sheets(content: bytes, wanted: str | None, allowance: Allowance) -> dict[str, Grid]:
    """The sheet that was asked for, or else every visible one."""
    limits = allowance.limits
    grids, cells_left = {}, limits.cells
    with _refusing_damage():
        if content.startswith(_ZIP):
            _check_archive(content, allowance)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for name in _sheet_names(book, wanted):
            sheet = book.get_sheet_by_name(name)
            cells_left -= sheet.height * sheet.width
            require_cells(limits.cells - cells_left, limits.cells)
            if sheet.start is not None:
                grid = build_grid(_strips(sheet.iter_rows()), None, limits.cells)
                grids[name] = split_lone_column(grid, cells_left + sheet.height * sheet.width)
                cells_left -= len(grid.widths) * max(len(grids[name].columns) - len(grid.columns), 0)
    return grids


def _strips(rows: Iterator[list[Any]]) -> Iterator[Strip]:
    number = 1
    while some := [list(map(cell_text, row)) for row in islice(rows, STRIP_ROWS)]:
        yield strip_of(some, number)
        number += len(some)


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except (SpecError, TooLarge, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    # A damaged file can fail in any way in the decoders, and a panic in Rust is no Exception.
    except BaseException as error:
        raise SpecError(
            "",
            say(
                "the file cannot be opened as a workbook or an archive: "
                "it is damaged or has a password ({cause})",
                cause=quoted(str(error)),
            ),
        ) from None


def _sheet_names(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return [named_sheet([sheet.name for sheet in sheets], wanted)]


def named_sheet(names: list[str], wanted: str) -> str:
    """The sheet with this name, or else with this number from 1."""
    named = [name for name in names if folded(name) == folded(wanted)]
    numbered = [name for number, name in enumerate(names, 1) if str(number) == wanted]
    if not named and not numbered:
        raise SpecError(
            "/sheet",
            say(
                "the workbook has no sheet {name}: set sheet to one of {sheets}",
                name=quoted(wanted),
                sheets=listed(map(quoted, names), most=20),
            ),
        )
    return (named or numbered)[0]


def _check_archive(content: bytes, allowance: Allowance) -> None:
    """Refuse what would unpack to too much, before the decoder, which has no limits, sees it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        allowance.take_bytes(sum(member.file_size for member in members))
        # Reading a member to its end also exposes one that understates its size.
        for member in members:
            with archive.open(member) as stream:
                _check_extent(stream, allowance.limits.cells)


def _check_extent(stream: IO[bytes], most_cells: int) -> None:
    """The decoder allocates the whole rectangle around a sheet's cells, however few they are."""
    width = height = 0
    tail = b""
    while chunk := stream.read(2**20):
        if found := _FILLED_CELL.findall(tail + chunk):
            letters = max({letters for letters, _ in found}, key=lambda name: (len(name), name))
            width = max(width, sum((code - 64) * 26**place for place, code in enumerate(letters[::-1])))
            height = max(height, *map(int, {row for _, row in found}))
            require_cells(width * height, most_cells)
        tail = chunk[-200:]


def cell_text(cell: Any) -> str:
    """A cell as text. A fraction gets an exponent, so that 1.234 cannot pass for 1,234."""
    if isinstance(cell, float):
        text = repr(cell)
        return text[:-2] if text.endswith(".0") else text if "e" in text else text + "e0"
    if isinstance(cell, str):
        # A mark shows the cut, lest a line of figures end in half a number.
        return cell if len(cell) <= _LONGEST_TEXT else cell[:_LONGEST_TEXT] + "…"
    if isinstance(cell, dt.date) and (
        cell.year <= 1900 or (cell.year, cell.month, cell.day) == _SECOND_DAY_OF_1904
    ):
        # A time of day that reached 24:00 has spilled over into the calendar's first day.
        return f"{cell.hour + 24}:{cell.minute:02}" if isinstance(cell, dt.datetime) else "24:00"
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
