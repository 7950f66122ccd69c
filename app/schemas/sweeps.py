"""A sweep: one spec, solved for every combination of some of its values."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import Field

from app.schemas.base import COUNT, Part, field
from app.schemas.runs import Failure, Progress, Status


class SweepRequest(Part):
    """What to solve, what to vary in it, and what to keep of each result."""

    model: str = field("The model's name.")
    spec: dict[str, Any] = field("A spec of that model.")
    vary: dict[str, Annotated[list[Any], Field(min_length=1)]] = field(
        "The values to try at each JSON pointer into the spec. The last pointer varies fastest.", min_length=1
    )
    collect: list[str] = field("JSON pointers into the result.", default=[], max_length=100, fail_fast=True)


class SweepRow(Part):
    """One combination."""

    values: dict[str, Any] = field("The values that were tried, by pointer.")
    run_id: str | None = field("The run that solves it; null if that run was deleted.")
    status: Status | Literal["deleted"] = field("The status of that run.")
    error: Failure | None = field("Why that run failed.")
    collected: dict[str, Any] | None = field(
        "By pointer, once the run has succeeded; null at a pointer that this result lacks."
    )


class SweepSummary(Part):
    """A sweep without its rows."""

    id: str = field("The sweep's id.")
    model: str = field("The model that it solves.")
    status: Status = field("`succeeded` once every point has ended, even if some have failed.")
    label: str | None = field("The label that it was given.")
    created_at: datetime = field("When it was accepted.")
    points: int = field("How many combinations it has.", COUNT)
    collect: list[str] = field("The pointers that it collects.")
    progress: Progress = field("The share of its points that have ended.")


class Sweep(SweepSummary):
    """A sweep and what it has found so far."""

    rows: list[SweepRow] = field("A row for each combination.")


class SweepPage(Part):
    """Sweeps, newest first."""

    items: list[SweepSummary] = field("This page's sweeps.")
    next_cursor: str | None = field("The `cursor` of the next page; null on the last.")
