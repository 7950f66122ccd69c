"""A module for each race between Nashgrid and the tool that a user would otherwise reach for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Document = dict[str, Any]


@dataclass(frozen=True)
class Race:
    model: str
    work: str
    peer: str
    spec: Callable[[], Document]
    # Lays the spec out as arrays, untimed as it is for Nashgrid, and returns the peer's timed solve.
    ready_peer: Callable[[Document], Callable[[], Any]]
    # The relative difference between Nashgrid's result and what the peer's solve returned.
    disagreement: Callable[[Document, Any], float]
    tolerance: float
    # The least ratios of the peer's time to Nashgrid's.
    solver_target: float
    http_target: float | None
    # The `fields` of a caller who wants the one figure, and the least ratio for that request.
    fields: tuple[str, float] | None = None
