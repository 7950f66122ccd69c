"""What the service answers, as typed records. Fields that a later service adds are ignored."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import date, datetime
from functools import cache
from types import UnionType
from typing import Any, Literal, TypeVar, get_args, get_origin, get_type_hints

Document = dict[str, Any]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Record = TypeVar("Record")


@dataclass(frozen=True)
class Progress:
    fraction: float
    message: str


@dataclass(frozen=True)
class Failure:
    """Why a run has no answer. `detail` says what to change."""

    code: str
    detail: str


@dataclass(frozen=True)
class Notice:
    code: str
    detail: str


@dataclass(frozen=True)
class SolverRecord:
    version: str
    seconds: float


@dataclass(frozen=True)
class Model:
    name: str
    question: str
    examples: list[str]
    sweeps: list[str]
    group: Literal["papers", "desk"] | None = None


@dataclass(frozen=True)
class Headline:
    """The one figure by which a list shows a run."""

    pointer: str
    value: float
    unit: str


@dataclass(frozen=True)
class Work:
    """What runs and sweeps have in common."""

    id: str
    model: str
    status: Status
    label: str | None
    created_at: datetime
    progress: Progress

    @property
    def has_ended(self) -> bool:
        return self.status not in ("queued", "running")


@dataclass(frozen=True)
class Run(Work):
    """One solve. `result` is empty until it has succeeded, and in a listing."""

    sweep_id: str | None
    started_at: datetime | None
    finished_at: datetime | None
    attempts: int
    solver: SolverRecord | None
    error: Failure | None
    result: Document = field(default_factory=dict, repr=False)
    headline: Headline | None = None

    @property
    def warnings(self) -> list[Notice]:
        """What to know before acting on the result."""
        return [read(Notice, warning) for warning in self.result.get("warnings", [])]


@dataclass(frozen=True)
class SweepRow:
    """One combination. `values` and `collected` are keyed by pointer."""

    values: Document
    run_id: str | None
    status: Status | Literal["deleted"]
    error: Failure | None
    collected: Document = field(default_factory=dict)


@dataclass(frozen=True)
class Sweep(Work):
    """A spec solved for every combination of some values. `rows` is empty in a listing."""

    points: int
    collect: list[str]
    rows: list[SweepRow] = field(default_factory=list, repr=False)

    def table(self) -> list[Document]:
        """Flat rows for `pandas.DataFrame`. A pointer that is also varied is collected as "result/…"."""
        return [
            {
                **row.values,
                "status": row.status,
                **{f"result{at}" if at in row.values else at: row.collected.get(at) for at in self.collect},
            }
            for row in self.rows
        ]


@dataclass(frozen=True)
class Column:
    name: str
    count: int
    missing: int
    sum: float
    min: float | None
    max: float | None


@dataclass(frozen=True)
class Dataset:
    """An uploaded file, as it was read."""

    id: str
    name: str | None
    created_at: datetime
    resolution_minutes: int
    first_day: date
    last_day: date
    days: int
    columns: list[Column]
    warnings: list[Notice]

    def column(self, name: str | list[str] | None = None, **keys: Any) -> Document:
        """A reference to a column, for a spec. Write the keys `as` and `from` as `as_` and `from_`."""
        named = {} if name is None else {"column": name}
        return {"dataset": self.id, **named, **{key.rstrip("_"): value for key, value in keys.items()}}


@dataclass(frozen=True)
class Source:
    """The files, columns and days from which the field at `pointer` got its numbers."""

    pointer: str
    files: list[str]
    columns: list[str]
    quantity: str
    scale: float
    slots: int
    dates: list[date]


@dataclass(frozen=True)
class TableColumn:
    name: str
    unit: str
    type: Literal["number", "integer", "boolean", "date", "text"]


@dataclass(frozen=True)
class Table:
    """A table that a run or a sweep exports, without its cells."""

    name: str
    title: str
    rows: int
    columns: list[TableColumn]


@dataclass(frozen=True)
class Check:
    """One condition of a certificate. One that fails has the place in the result as `pointer`."""

    name: str
    value: float
    tolerance: float
    pointer: str | None
    detail: str | None


@dataclass(frozen=True)
class Verdict:
    """Whether a result is right for a spec. `unchecked` points at what claims nothing about the market."""

    verified: bool
    checks: list[Check]
    unchecked: list[str]

    def __bool__(self) -> bool:
        return self.verified

    @property
    def failed(self) -> list[Check]:
        return [check for check in self.checks if check.value > check.tolerance]


def read(kind: type[Record], document: Document) -> Record:
    """A record from its JSON. A field that is absent or null takes its default, or else None."""
    hints, values = _hints(kind), {}
    for part in fields(kind):  # type: ignore[arg-type]
        if (value := document.get(part.name)) is not None:
            values[part.name] = _convert(hints[part.name], value)
        elif not callable(part.default_factory):
            values[part.name] = None
    return kind(**values)


_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def _convert(hint: Any, value: Any) -> Any:
    if isinstance(hint, UnionType):
        return _convert(get_args(hint)[0], value)
    if get_origin(hint) is list:
        return [_convert(get_args(hint)[0], item) for item in value]
    if hint in (datetime, date):
        return hint.fromisoformat(value)
    return read(hint, value) if isinstance(hint, type) and is_dataclass(hint) else value
