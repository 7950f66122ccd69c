"""The cells of a text file."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from app.datasets.cells import Kind, kind_of
from app.datasets.encoding import in_utf8
from app.datasets.feedback import Notes
from app.datasets.grid import Grid, Strip, build_grid, require_cells, strip_of
from app.datasets.regular import SEAM_MARKS, regular_strip
from app.schemas.errors import SpecError

_DELIMITERS = "\t;|,"
_STRIP_BYTES, _STRIP_LINES = 2**17, 32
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
    text = in_utf8(content, encoding, notes)
    head = text[: 2**17].decode(errors="ignore")
    if head.rstrip("\0").count("\0") > 2 + len(head) / 1000:
        raise SpecError("", "the file is neither text nor a workbook: send CSV, TSV, xlsx or xls")
    delimiter = _find_delimiter(head)
    if len(text) > most_cells:
        # Refuse early. Where there are quotes, a delimiter may lie inside a cell and so proves nothing.
        codes = np.frombuffer(text, np.uint8)
        ends = "\n" if b'"' in text else "\n" + delimiter
        require_cells(sum(int(np.count_nonzero(codes == ord(end))) for end in ends), most_cells)
    return build_grid(_strips(io.BytesIO(text), delimiter), delimiter, most_cells)


def _strips(text: io.BytesIO, delimiter: str) -> Iterator[Strip]:
    number = 1
    while lines := b"".join([text.read(_STRIP_BYTES), *islice(text, _STRIP_LINES)]):
        if strip := regular_strip(lines, delimiter, number):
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
