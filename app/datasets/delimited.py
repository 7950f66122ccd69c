"""The cells of a text file."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from app.datasets.cells import Kind, kind_of
from app.datasets.encoding import find_encoding
from app.datasets.feedback import Notes
from app.datasets.grid import Grid, Strip, build_grid, require_cells, strip_of
from app.datasets.regular import SEAM_MARKS, regular_strip
from app.schemas.errors import SpecError

_DELIMITERS = "\t;|,"
_STRIP_CHARACTERS, _STRIP_LINES = 2**17, 32
_SWALLOWED_ROW = re.compile(r"\n(?=.*[,;\t|]).*?(?:\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d{8}|\d[,;\t|]\d)")
_OTHER_FORMATS = {
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ": "an archive",
    rb"%PDF": "a PDF",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:!doctype|html|\?xml|table|meta)": "a web page or XML",
    rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*"|\[\s*[\[{])': "JSON",
}


def read_delimited(content: bytes, encoding: str | None, most_cells: int, notes: Notes) -> Grid:
    for signature, what in _OTHER_FORMATS.items():
        if re.match(signature, content):
            raise SpecError("", f"the file is {what}: send its table as CSV, TSV, xlsx or xls")
    text = io.TextIOWrapper(io.BytesIO(content), find_encoding(content, encoding, notes))
    head = text.read(2**17)
    if "\0" in head.rstrip("\0"):
        raise SpecError("", "the file is neither text nor a workbook: send CSV, TSV, xlsx or xls")
    delimiter = _find_delimiter(head)
    if b'"' not in content and head.isascii():
        require_cells(content.count(delimiter.encode()), most_cells)
    text.seek(0)
    return build_grid(_strips(text, delimiter, most_cells), delimiter, most_cells)


def _strips(text: io.TextIOWrapper, delimiter: str, most_cells: int) -> Iterator[Strip]:
    number = 1
    while lines := text.readlines(_STRIP_CHARACTERS):
        lines += islice(text, max(_STRIP_LINES - len(lines), 0))
        if strip := regular_strip(lines, delimiter, number):
            number += len(lines)
        else:
            rows = _rows(lines, text, delimiter, number)
            strip = strip_of(rows, number)
            number += len(rows)
        require_cells(number - 1, most_cells)
        yield strip


def _rows(lines: list[str], rest: Iterator[str], delimiter: str, first_number: int) -> list[list[str]]:
    """The rows that start in `lines`. A quoted cell may run on into the rest."""
    source = (line.strip(SEAM_MARKS) for line in chain(lines, rest))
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
                f"a cell in row {first_number + len(rows)} is far too long, "
                "or its quotation mark is not closed",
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
