"""A run, as the API returns it."""

from datetime import datetime
from typing import Literal

from app.schemas.base import COUNT, RATIO, Part, field

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
FailureCode = Literal[
    "infeasible",
    "unbounded",
    "not_converged",
    "time_limit",
    "memory_limit",
    "verification_failed",
    "worker_lost",
    "internal",
]


class Progress(Part):
    """How far the work has got."""

    fraction: float = field("From 0 to 1.", RATIO)
    message: str = field("What is happening, or the best answer so far.")


class SolverRecord(Part):
    """Which solver ended a run, and how fast."""

    version: str = field("The release of Nashgrid.")
    seconds: float = field("Solving and certifying, without reading or writing JSON.", "seconds")


class Headline(Part):
    """The one figure by which a list shows a run."""

    pointer: str = field("Where it stands in the result. A series or a table there is summed.")
    value: float = field("The figure.", "that of unit")
    unit: str = field("Its unit, such as CNY/MWh, or `ratio`.")


class Failure(Part):
    """Why a run has no answer."""

    code: FailureCode = field("The kind of failure.")
    detail: str = field("What to change, by the names in the spec.")


class RunSummary(Part):
    """A run without its result."""

    id: str = field("The run's id.")
    model: str = field("The model that it solves.")
    status: Status = field("`succeeded`, `failed` and `cancelled` are final.")
    label: str | None = field("The label that it was given.")
    sweep_id: str | None = field("The sweep that it is a point of.")
    created_at: datetime = field("When it was accepted.")
    started_at: datetime | None = field("When its latest attempt started.")
    finished_at: datetime | None = field("When it ended.")
    attempts: int = field("How many workers have started it. One that dies is replaced, twice.", COUNT)
    progress: Progress = field("How far it has got.")
    solver: SolverRecord | None = field("Set once a solver has ended it.")
    headline: Headline | None = field(
        "Set once it has succeeded, unless its result lacks the figure or an earlier release solved it.",
        default=None,
    )
    error: Failure | None = field("Set when it has failed.")


class RunPage(Part):
    """Runs, newest first."""

    items: list[RunSummary] = field("This page's runs.")
    next_cursor: str | None = field("The `cursor` of the next page; null on the last.")
