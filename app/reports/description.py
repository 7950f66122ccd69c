"""What a report says, apart from how it is shown. Its text is raw: each renderer makes it safe."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, Protocol

from app.arrays import Floats
from app.reports.charts import Chart
from app.reports.tables import Table
from app.reports.times import Slots, Times
from app.schemas.base import Check, Notice
from app.schemas.references import DataSource

# Warnings that the data may not be what they were taken for. No certificate can tell that.
DOUBTS = ("suspect_values", "register_readings", "unit_mismatch", "suspect_scale")


class Figure(NamedTuple):
    """One of the few numbers that sum up an answer.

    A page shows the `leading` ones first, and leaves out a `minor` one, or one with no value.
    """

    label: str
    value: float | None
    unit: str = ""
    minor: bool = False
    leading: bool = False


class Item(NamedTuple):
    """A line of a breakdown: its signed amount in the answer, and in the baseline if there is one."""

    label: str
    amount: float
    baseline: float = 0.0


@dataclass(frozen=True)
class Breakdown:
    """Items that add up to `total`. `sides` name the answer and the baseline, where they are compared."""

    total: str
    unit: str
    items: Sequence[Item]
    sides: tuple[str, str] | None = None

    @property
    def sum(self) -> Item:
        return Item(self.total, sum(i.amount for i in self.items), sum(i.baseline for i in self.items))


class Term(NamedTuple):
    """Both are English, marked with `phrase`."""

    word: str
    meaning: str


@dataclass(frozen=True)
class Report:
    """`answer` says what to do and what that is worth, the headline first. `why` and `money` say why.

    Each string of `answer`, `why` and `assumptions` is a paragraph. `main` names the table of a CSV export.
    A page shows the tables named in `evidence` with the reasons. `slots` and `days` give a time to the slots
    and the days that a warning names by their numbers.
    """

    answer: Sequence[str]
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    main: str = ""
    _: KW_ONLY
    why: Sequence[str] = ()
    money: Breakdown | None = None
    assumptions: Sequence[str] = ()
    terms: Sequence[Term] = ()
    evidence: Sequence[str] = ()
    slots: Slots | None = None
    days: Slots | None = None


class Frontier(NamedTuple):
    """Two pointers into a result that trade off. A sweep that collects both draws one against the other."""

    title: str
    x: str
    y: str


class Parts(Protocol):
    """A stored result, read in parts. In a pointer, `*` stands for every item of a list."""

    def value(self, pointer: str) -> Any:
        """As JSON would give it."""

    def tables(self, pointer: str, series: Sequence[str]) -> tuple[list[dict[str, Any]], dict[str, Floats]]:
        """A list's objects without these series, and a table of each series, in one pass."""


@dataclass(frozen=True)
class Reporter:
    """A model's reporting.

    `describe` takes the spec and the result and, if `takes_times`, the `Times` of the run's data: a spec
    without dates of its own needs them. `shortcuts` make a large table, by its name, without the spec or the
    rest of the report, or give None where they cannot; the first makes the main table. `title`, a phrase,
    heads a run that has no label.
    """

    describe: Callable[..., Report]
    frontiers: Sequence[Frontier] = ()
    _: KW_ONLY
    title: str = ""
    takes_times: bool = False
    shortcuts: Mapping[str, Callable[[Parts, Times], Table | None]] = field(default_factory=dict)

    def report(self, spec: Any, result: Any, times: Times) -> Report:
        return self.describe(spec, result, times) if self.takes_times else self.describe(spec, result)


@dataclass(frozen=True)
class Document:
    """A report with all that surrounds it. `facts` identify the run or the sweep, by English keys."""

    title: str
    question: str
    status: str
    facts: dict[str, str]
    report: Report
    warnings: Sequence[Notice] = ()
    checks: Sequence[Check] = ()
    sources: Sequence[DataSource] = ()

    @property
    def doubts(self) -> list[Notice]:
        return [notice for notice in self.warnings if notice.code in DOUBTS]
