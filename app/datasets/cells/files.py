"""Which kind of file some bytes are, going by content alone, and its grids."""

import re
from collections.abc import Iterable

from app.datasets.cells.delimited import read_delimited
from app.datasets.cells.encoding import in_utf8
from app.datasets.cells.grid import Allowance, Grid
from app.datasets.cells.markup import is_markup, read_markup
from app.datasets.cells.workbook import is_workbook, named_sheet, read_sheets
from app.datasets.feedback import NoTable, Notes
from app.language import phrase, say
from app.schemas.datasets import ReadOptions

_OTHER_FORMATS = {
    rb"7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ": phrase(
        "the file is an archive, but no zip: unpack it, or pack its files as a zip"
    ),
    rb"%PDF": phrase("the file is a PDF: send its table as CSV, TSV, xlsx or xls"),
    rb'(?:\xef\xbb\xbf)?\s*(?:\{\s*"|\[\s*[\[{])': phrase(
        "the file is JSON: send its table as CSV, TSV, xlsx or xls"
    ),
}


def read_grids(content: bytes, options: ReadOptions, allowance: Allowance, notes: Notes) -> dict[str, Grid]:
    """The grids of a file that is no archive, by the names of their sheets."""
    grids = _grids(content, options, allowance, notes)
    allowance.take_cells(sum(grid.size for grid in grids.values()))
    return grids


def _grids(content: bytes, options: ReadOptions, allowance: Allowance, notes: Notes) -> dict[str, Grid]:
    if not content.strip():
        raise NoTable("", say("the file is empty"))
    if is_workbook(content):
        return read_sheets(content, options.sheet, allowance)
    if content.startswith(b"PAR1"):
        from app.datasets.cells.parquet import read_parquet  # pyarrow is slow to load

        return {"": read_parquet(content, allowance)}
    for signature, refusal in _OTHER_FORMATS.items():
        if re.match(signature, content):
            raise NoTable("", say(refusal))
    if is_markup(content):
        grids = read_markup(content, options.encoding, allowance.limits.cells, notes)
        return {name: grids[name] for name in _wanted(grids, options.sheet)}
    text = in_utf8(content, options.encoding, notes)
    head = text[: 2**17]
    if head.rstrip(b"\0").count(0) > 2 + len(head) / 1000:
        raise NoTable("", say("the file is neither text nor a workbook: send CSV, TSV, xlsx or xls"))
    return {"": read_delimited(text, allowance.limits.cells)}


def _wanted(sheets: Iterable[str], wanted: str | None) -> list[str]:
    names = list(sheets)
    return names if wanted is None or names == [""] else [named_sheet(names, wanted)]
