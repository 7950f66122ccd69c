"""A document as one HTML page that loads nothing and runs nothing."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from app.reports.charts import Band, Boxes, Chart, Line, Mark, Points, Region, Rule, Series
from app.reports.description import Document, Figure
from app.reports.rendering.drawing import draw
from app.reports.rendering.marks import PALE, SOLID
from app.reports.rendering.policy import POLICY, STYLE
from app.reports.tables import Cell, Table
from app.reports.wording import decimals, number, shortened, visible

_MOST_ROWS, _FIRST_ROWS = 100, 12
_WIDEST_CELL = 240
# A number this small beside others of its unit is a solver's rounding, and is shown as 0.
_NOISE = 1e-8


class _Key(NamedTuple):
    """An entry of a legend."""

    label: str
    colour: str
    symbol: str = ""
    opacity: float = 0.0
    dashed: bool = False


class _Cells(NamedTuple):
    name: str
    unit: str
    is_numeric: bool
    texts: list[str]


def page(document: Document) -> bytes:
    report = document.report
    html = _template().render(
        document=document,
        figures=_figures(report.figures),
        charts=[_chart(chart, f"c{place}") for place, chart in enumerate(report.charts)],
        tables=[_table(table) for table in report.tables if table.rows and table.on_page],
    )
    return html.encode()


@cache
def _template() -> Template:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: visible(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, shortened=shortened)
    return environment.get_template("page.html", globals={"policy": Markup(POLICY), "style": Markup(STYLE)})


def _figures(figures: Sequence[Figure]) -> list[Figure]:
    def rounded(figure: Figure) -> Figure:
        largest = max(abs(other.value or 0) for other in figures if other.unit == figure.unit)
        return figure._replace(value=0) if abs(figure.value or 0) < _NOISE * largest else figure

    return [rounded(figure) for figure in figures if figure.value is not None and not figure.minor]


def _chart(chart: Chart, key: str) -> dict[str, Any]:
    svg, note = draw(chart, key)
    marks = [*chart.marks, *(chart.right[1] if chart.right else ())]
    legend = {(mark.label, mark.colour): _key(mark) for mark in marks if mark.label}
    return {"title": chart.title, "svg": Markup(svg), "note": note, "legend": legend.values()}


def _key(mark: Mark) -> _Key:
    key = _Key(mark.label, mark.colour)
    match mark:
        case Points():
            return key._replace(symbol=mark.symbol)
        case Band(solid=True) | Boxes(faint=False):
            return key._replace(opacity=SOLID)
        case Band() | Boxes() | Region():
            return key._replace(opacity=1.5 * PALE)
        case Rule() | Series(dashed=True) | Line(dashed=True):
            return key._replace(dashed=True)
    return key


def _table(table: Table) -> dict[str, Any]:
    shown = table.rows if table.rows <= _MOST_ROWS else _FIRST_ROWS
    cells = {column: column.cells(0, shown) for column in table.columns}
    sizes = {column: max(map(abs, _numbers(own)), default=0) for column, own in cells.items()}
    columns = []
    for column, own in cells.items():
        peers = (size for other, size in sizes.items() if other.unit == column.unit)
        places = column.places or _places(_numbers(own), _NOISE * max(peers) if column.unit else 0)
        if any(texts := [_text(cell, places) for cell in own]):
            columns.append(_Cells(column.title, column.unit, bool(_numbers(own)), texts))
    return {"name": table.name, "title": table.title, "rows": table.rows, "shown": shown, "columns": columns}


def _numbers(cells: list[Cell]) -> list[float]:
    return [cell for cell in cells if isinstance(cell, int | float) and not isinstance(cell, bool)]


def _places(numbers: list[float], noise: float) -> int | None:
    """The decimal places that a column shares, so that its digits line up. None where all are tiny."""
    size = max(map(abs, numbers), default=0)
    if size <= min(noise, 0.5):
        return 0
    if size < 1e-5:
        return None
    most = max(decimals(size), 2 if size < 1e5 else 0)
    return next(n for n in range(most + 1) if all(round(x, n) == round(x, most) for x in numbers))


def _text(cell: Cell, places: int | None) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if cell is None or isinstance(cell, str):
        return shortened(cell or "", _WIDEST_CELL)
    return number(cell, places)
