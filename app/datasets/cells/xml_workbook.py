"""The sheets of a workbook in Excel's XML of 2003."""

import datetime as dt
from xml.parsers import expat

from app.datasets.cells.grid import Grid, Rows
from app.datasets.cells.workbook import cell_text
from app.datasets.feedback import quoted
from app.language import say
from app.schemas.errors import SpecError

# The day on which this format puts a bare time of day.
_DAY_ZERO = dt.datetime(1899, 12, 31)


def read_xml_workbook(text: bytes, most_cells: int) -> dict[str, Grid]:
    """The sheets that have cells. `text` is in UTF-8, whatever it declares."""
    book, parser = _Book(most_cells), expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler, parser.EndElementHandler = book.start, book.end
    parser.CharacterDataHandler = book.data
    try:
        parser.Parse(text.lstrip(), True)
    except (expat.ExpatError, ValueError) as error:
        raise SpecError(
            "", say("the XML workbook is damaged ({cause}): download it again", cause=quoted(str(error)))
        ) from None
    return book.grids


def _refuse_doctype(*_: object) -> None:
    """Entities can be declared nowhere else."""
    raise SpecError(
        "", say("the XML has a DOCTYPE, which may declare entities and is not read: save it as xlsx or CSV")
    )


class _Book:
    """Takes the parser's events, so that no tree is built."""

    def __init__(self, most_cells: int) -> None:
        self.grids: dict[str, Grid] = {}
        self._rows, self._name = Rows(most_cells), ""
        self._row: list[str] = []
        self._text: list[str] | None = None
        self._type, self._merged, self._in_comment = "", 0, False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        given = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        match tag.rpartition(":")[2]:
            case "Worksheet":
                self._name = given.get("Name", "")[:100]
            case "Row":
                self._row = []
                self._rows.skip_to(int(given.get("Index", "0")[:9]))
            case "Cell":
                column = max(int(given.get("Index", 0)), len(self._row) + 1)
                self._merged = max(int(given.get("MergeAcross", 0)), 0)
                self._rows.require_width(column + self._merged)
                self._row += [""] * (column - len(self._row))
            case "Comment":
                self._in_comment = True
            case "Data" if self._row and not self._in_comment:
                self._text, self._type = [], given.get("Type", "")

    def data(self, text: str) -> None:
        if self._text is not None:
            self._text.append(text)

    def end(self, tag: str) -> None:
        match tag.rpartition(":")[2]:
            case "Data" if self._text is not None and self._row:
                self._row[-1], self._text = _typed("".join(self._text), self._type), None
            case "Comment":
                self._in_comment = False
            case "Cell":
                self._row += [""] * self._merged
            case "Row":
                self._rows.add(self._row)
            case "Worksheet":
                if (grid := self._rows.grid()).columns:
                    is_taken = self._name in self.grids
                    self.grids[f"{self._name} ({len(self.grids) + 1})" if is_taken else self._name] = grid


def _typed(text: str, kind: str) -> str:
    try:
        if kind == "Number":
            return cell_text(float(text))
        if kind == "DateTime":
            moment = dt.datetime.fromisoformat(text.strip())
            is_clock = moment.year <= 1900
            return cell_text(moment.replace(tzinfo=None) - _DAY_ZERO if is_clock else moment)
    except ValueError:
        pass
    return cell_text(text)
