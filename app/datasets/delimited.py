"""The cells of a text file."""

import csv
import io
import re
from collections.abc import Iterator

from app.datasets.cells import Kind, kind_of
from app.datasets.encoding import find_encoding
from app.datasets.feedback import Notes
from app.datasets.grid import Grid, build_grid, require_cells
from app.schemas.errors import SpecError

_DELIMITERS = "\t;|,"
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
    return build_grid(_rows(text, delimiter), delimiter, most_cells)


def _rows(text: io.TextIOWrapper, delimiter: str) -> Iterator[list[str]]:
    # Files that were joined end to end have a byte-order mark at each seam; old ones end in Ctrl-Z.
    lines = (line.strip("\ufeff\0\x1a") for line in text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        yield from reader
    except csv.Error:
        raise SpecError(
            "", f"a cell that reaches line {reader.line_num:,} is too long: is a quotation mark not closed?"
        ) from None


def _find_delimiter(head: str) -> str:
    """The delimiter that leaves the most text in cells that are a number or a time."""
    lines = [line[:400] for line in head.split("\n") if line.strip()][:120]

    def clean_text(delimiter: str) -> int:
        rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines)
        cells = (cell.strip() for row in rows if len(row) > 1 for cell in row)
        return sum(len(cell) + 1 for cell in cells if kind_of(cell) in (Kind.NUMBER, Kind.TIME))

    present = [delimiter for delimiter in _DELIMITERS if delimiter in head] or [","]
    return present[0] if len(present) == 1 else max(present, key=clean_text)
