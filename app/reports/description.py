"""What a report says, apart from how it is shown. Its text is raw: each renderer makes it safe."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from app.reports.charts import Chart
from app.reports.tables import Table
from app.schemas.base import Check, Notice


class Figure(NamedTuple):
    """One of the few numbers that sum up an answer. A page leaves out a `minor` one, or one with no value."""

    label: str
    value: float | None
    unit: str = ""
    minor: bool = False


@dataclass(frozen=True)
class Report:
    """`answer` is in sentences, the headline first. `main` names the table of a CSV export."""

    answer: Sequence[str]
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    main: str = ""


class Frontier(NamedTuple):
    """Two pointers into a result that trade off. A sweep that collects both draws one against the other."""

    title: str
    x: str
    y: str


@dataclass(frozen=True)
class Reporter:
    """A model's reporting: `describe` takes its validated spec and result."""

    describe: Callable[[Any, Any], Report]
    frontiers: Sequence[Frontier] = ()


@dataclass(frozen=True)
class Document:
    """A report with all that surrounds it. `facts` identify the run or the sweep."""

    title: str
    question: str
    status: str
    facts: dict[str, str]
    report: Report
    warnings: Sequence[Notice] = ()
    checks: Sequence[Check] = ()
