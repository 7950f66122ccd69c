"""A document as one HTML page that loads nothing and runs nothing."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from markupsafe import Markup

from app.language import current, label, say
from app.reports import surroundings
from app.reports.charts import Band, Boxes, Chart, Line, Mark, Points, Region, Rule, Series
from app.reports.description import DOUBTS, Document, Figure
from app.reports.rendering.drawing import draw
from app.reports.rendering.marks import PALE, SOLID
from app.reports.rendering.page_tables import NOISE, shown_breakdown, shown_table
from app.reports.rendering.policy import POLICY, STYLE
from app.reports.wording import in_large_units, number, shortened, visible

_LANGUAGE_TAGS = {"en": "en", "zh": "zh-Hans"}


class _Key(NamedTuple):
    """An entry of a legend."""

    label: str
    colour: str
    symbol: str = ""
    opacity: float = 0.0
    dashed: bool = False


def page(document: Document) -> bytes:
    """In the language being spoken, which must be the one that the document was made in."""
    report = document.report
    tables = {table.name: shown_table(table) for table in report.tables if table.rows and table.on_page}
    html = _template().render(
        document=document,
        language=_LANGUAGE_TAGS[current()],
        standing=surroundings.standing(document),
        caution=surroundings.caution(document),
        figures=_figures(report.figures),
        warnings=[
            (surroundings.told(document, n), n.code) for n in document.warnings if n.code not in DOUBTS
        ],
        facts={name: text for name, text in surroundings.facts(document).items() if name != say("Label")},
        evidence=[tables[name] for name in report.evidence if name in tables],
        money=report.money and shown_breakdown(report.money),
        charts=[_chart(chart, f"c{place}") for place, chart in enumerate(report.charts)],
        assumptions=[*report.assumptions, *surroundings.provenance(document)],
        sources=document.sources and shown_table(surroundings.sources_table(document)),
        terms=surroundings.terms(document),
        tables=[table for name, table in tables.items() if name not in report.evidence],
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
    environment.filters.update(number=number, shortened=shortened, label=label)
    shared = {"policy": Markup(POLICY), "style": Markup(STYLE), "say": say}
    return environment.get_template("page.html", globals=shared)


def _figures(figures: Sequence[Figure]) -> list[Figure]:
    def shown(figure: Figure) -> Figure:
        largest = max(abs(other.value or 0) for other in figures if other.unit == figure.unit)
        value = figure.value if figure.value and abs(figure.value) >= NOISE * largest else 0
        factor, unit = in_large_units(abs(value), figure.unit)
        return figure._replace(value=value / factor, unit=unit)

    kept = [shown(figure) for figure in figures if figure.value is not None and not figure.minor]
    return sorted(kept, key=lambda figure: not figure.leading)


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
