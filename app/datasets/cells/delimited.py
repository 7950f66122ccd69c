"""The cells of a text file."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from app.datasets.cells.fast_csv import SEAM_MARKS, fast_strip
from app.datasets.cells.grid import Grid, Strip, build_grid, require_cells, strip_of
from app.datasets.cells.kinds import Kind, kind_of
from app.language import say
from app.schemas.errors import SpecError

_DELIMITERS = "\t;|,"
_STRIP_BYTES, _STRIP_LINES = 2**17, 32
_SWALLOWED_ROW = re.compile(r"\n(?=.*[,;\t|]).*?(?:\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d{8}|\d[,;\t|]\d)")
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]++|"")*+)"[,;\t]*$', re.M)
_QUOTED_CELL_WITHIN = re.compile(rb'[,;\t]""[^"]|[^"]""[,;\t]')


def read_delimited(text: bytes, most_cells: int) -> Grid:
    """The cells of text in UTF-8 with plain line ends."""
    return _cells(_unwrapped(text), most_cells)


def _cells(text: bytes, most_cells: int) -> Grid:
    delimiter = _find_delimiter(text[: 2**17].decode(errors="ignore"))
    if len(text) > most_cells:
        # Refuse early. Where there are quotes, a delimiter may lie inside a cell and so proves nothing.
        codes = np.frombuffer(text, np.uint8)
        ends = "\n" if b'"' in text else "\n" + delimiter
        require_cells(sum(int(np.count_nonzero(codes == ord(end))) for end in ends), most_cells)
    return build_grid(_strips(io.BytesIO(text), delimiter), delimiter, most_cells)


def _unwrapped(text: bytes) -> bytes:
    """A spreadsheet that opens a file with the wrong delimiter saves each line as one quoted cell."""
    head = text[: 2**17]
    lines = _QUOTED_LINE.findall(head) if b'"' in head else []
    rows = [line for line in lines if re.search(rb"[,;\t|]", line) and re.search(rb"\d", line)]
    most = len(rows) > sum(map(bool, head.split(b"\n"))) / 2
    if not most and not any(map(_QUOTED_CELL_WITHIN.search, rows)):
        return text
    return _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), text)


def split_lone_column(grid: Grid, most_cells: int) -> Grid:
    """A sheet as it is, unless each row is a whole line of a text file in one cell."""
    filled = [column for column in grid.columns if column.strip()]
    if len(filled) != 1 or "…" in filled[0] or not any(delimiter in filled[0] for delimiter in _DELIMITERS):
        return grid
    gaps = np.diff(grid.row_numbers, prepend=0).tolist()
    text = "".join("\n" * gap + cell for gap, cell in zip(gaps, filled[0].split("\n"), strict=True))
    return _cells(text[1:].encode(), most_cells)


def _strips(text: io.BytesIO, delimiter: str) -> Iterator[Strip]:
    number = 1
    while lines := b"".join([text.read(_STRIP_BYTES), *islice(text, _STRIP_LINES)]):
        if strip := fast_strip(lines, delimiter, number):
            number += len(strip.widths)
        else:
            rows = _rows(lines.splitlines(keepends=True), text, delimiter, number)
            strip = strip_of(rows, number)
            number += len(rows)
        yield strip


def _rows(lines: list[bytes], rest: Iterator[bytes], delimiter: str, first_number: int) -> list[list[str]]:
    """The rows that start in `lines`. A quoted cell may run on into the rest."""
    source = (line.decode().strip(SEAM_MARKS) for line in chain(lines, rest))
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    while (start := reader.line_num) < len(lines):
        try:
            row = next(reader)
        except csv.Error:
            row = None
        if row is None or (reader.line_num > start + 1 and any(map(_SWALLOWED_ROW.search, row))):
            raise SpecError(
                "",
                say(
                    "a cell in row {row} is far too long, or its quotation mark is not closed",
                    row=first_number + len(rows),
                ),
            )
        rows.append(row)
    return rows


def _find_delimiter(head: str) -> str:
    """The delimiter that leaves the most digits in cells that are a number or a time."""
    lines = [line[:160] for line in head.split("\n") if line.strip()][:100]
    del lines[15:-25]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
        rows = [row for row in rows if len(row) > 1]
        clean = (cell for row in rows for cell in row if kind_of(cell.strip()) in (Kind.NUMBER, Kind.TIME))
        return sum(map(str.isdecimal, "".join(clean))), len(rows)

    present = [delimiter for delimiter in _DELIMITERS if delimiter in head] or [","]
    return present[0] if len(present) == 1 else max(present, key=merit)
