"""Runs the few statements of a small solve straight on SQLite's driver.

SQLAlchemy still writes their SQL and converts their values. What is skipped is its bookkeeping for each
execution, which takes three times as long as SQLite does, and a quarter of such a request.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection
from sqlalchemy.dialects.sqlite import dialect as sqlite_dialect

from app.store.tables import Record

_SQLITE = sqlite_dialect()


def execute(connection: Connection, statement: Any, values: Mapping[str, Any]) -> Sequence[Record]:
    """The rows that a statement returns. It must be a constant, as it is kept in its compiled form."""
    if connection.dialect.name == "sqlite":
        return _compiled(statement, tuple(values))(connection.connection.driver_connection, values)
    result = connection.execute(statement, values)
    # Row by row, other threads get a turn while large values are decoded.
    return [row for row in result] if result.returns_rows else []  # noqa: C416


def first(connection: Connection, statement: Any, values: Mapping[str, Any]) -> Record | None:
    return next(iter(execute(connection, statement, values)), None)


@cache
def _compiled(statement: Any, given: tuple[str, ...]) -> Callable[[Any, Mapping[str, Any]], list[Any]]:
    compiled = statement.compile(dialect=_SQLITE, column_keys=list(given))
    sql, constants, columns = str(compiled), compiled.params, statement.exported_columns
    inputs = [
        (name, compiled.binds[name].type.dialect_impl(_SQLITE).bind_processor(_SQLITE) or _unchanged)
        for name in compiled.positiontup
    ]
    outputs = [c.type.dialect_impl(_SQLITE).result_processor(_SQLITE, None) or _unchanged for c in columns]
    row_type = namedtuple("Row", columns.keys(), rename=True)  # type: ignore[misc]

    def run(driver: Any, values: Mapping[str, Any]) -> list[Any]:
        known = {**constants, **values}
        rows = driver.execute(sql, [convert(known[name]) for name, convert in inputs]).fetchall()
        return [
            row_type(*[convert(cell) for convert, cell in zip(outputs, row, strict=True)]) for row in rows
        ]

    return run


def _unchanged(value: Any) -> Any:
    return value
