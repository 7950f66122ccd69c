"""From a solver's columns and findings to the lists of a result."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from app.schemas.base import Notice


def records(**columns: Iterable[Any]) -> list[dict[str, Any]]:
    """A record for each row. A column of shape (rows,) gives numbers, and one of (rows, slots) series."""
    rows = zip(*map(_cells, columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def notices(findings: Mapping[str, str] | Iterable[tuple[str, str]]) -> list[Notice]:
    """Warnings from their codes and details."""
    pairs = findings.items() if isinstance(findings, Mapping) else findings
    return [Notice(code=code, detail=detail) for code, detail in pairs]


def _cells(column: Iterable[Any]) -> Iterable[Any]:
    if not isinstance(column, np.ndarray):
        return column
    # orjson writes a contiguous row without making a Python number of each value.
    cells: Iterable[Any] = column.tolist() if column.ndim == 1 else np.ascontiguousarray(column)
    return cells
