"""The tables of a web page, laid out as a spreadsheet would show them."""

from collections.abc import Mapping

from app.datasets.cells.grid import Grid, Rows
from app.datasets.cells.workbook import cell_text
from app.language import say
from app.schemas.errors import SpecError

_UNSHOWN = {"script", "style", "title", "xml", "select"}
_ENDS_A_LINE = {"p", "div", "br", "caption", "li", "h1", "h2", "h3", "h4", "h5", "h6"}


def read_page(text: bytes, most_cells: int) -> Grid:
    """The rows of every table, with any text between the tables as titles."""
    from lxml import etree

    page = _Page(Rows(most_cells))
    parser = etree.HTMLParser(target=page, encoding="utf-8", no_network=True)
    try:
        for start in range(0, len(text), 2**16):
            parser.feed(text[start : start + 2**16])
        parser.close()
    except etree.LxmlError:
        raise SpecError("", say("the web page is damaged: download it again")) from None
    return page.rows.grid()


class _Page:
    """Takes the parser's events, so that no tree is built."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._row: list[str] = []
        self._text: list[str] = []
        self._span: tuple[int, int] | None = None  # the columns and rows of the open cell
        self._reaching: dict[int, tuple[str, int]] = {}  # cells from above, and the rows that they still span
        self._unshown = 0

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._unshown += tag in _UNSHOWN
        if tag in ("td", "th"):
            self._end_text()
            self._span = (_count(attributes.get("colspan")), _count(attributes.get("rowspan")))
        elif tag in ("tr", "table"):
            self._end_row()
        else:
            self._break(tag)

    def end(self, tag: str) -> None:
        self._unshown -= tag in _UNSHOWN
        if tag in ("td", "th"):
            self._end_text()
        elif tag == "tr":
            self._end_row()
        elif tag == "table":
            self._end_row()
            self._reaching.clear()
        else:
            self._break(tag)

    def data(self, text: str) -> None:
        if not self._unshown:
            self._text.append(text)

    def close(self) -> None:
        """Text after the last table is left out."""

    def _break(self, tag: str) -> None:
        if tag in _ENDS_A_LINE:
            self._text.append(" ")
            if self._span is None:
                self._end_text()

    def _end_text(self) -> None:
        text, self._text = cell_text(" ".join("".join(self._text).split())), []
        if self._span is None:
            if text:
                self.rows.add([text])
            return
        (columns, rows), self._span = self._span, None
        self._take_from_above()
        self.rows.require_width(len(self._row) + columns)
        for cell in [text, *[""] * (columns - 1)]:
            if rows > 1:
                self._reaching[len(self._row)] = (cell, rows - 1)
            self._row.append(cell)

    def _take_from_above(self) -> None:
        while (column := len(self._row)) in self._reaching:
            text, rows = self._reaching.pop(column)
            if rows > 1:
                self._reaching[column] = (text, rows - 1)
            self._row.append(text)

    def _end_row(self) -> None:
        self._end_text()
        if self._row:
            self._take_from_above()
            self.rows.add(self._row)
            self._row = []


def _count(text: str | None) -> int:
    text = (text or "").strip()
    return max(int(text[:9]), 1) if text.isdecimal() else 1
