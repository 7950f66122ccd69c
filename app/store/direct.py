"""Runs the few statements of a small solve straight on the database's driver.

SQLAlchemy still writes their SQL and converts their values. What is skipped is its bookkeeping for each
execution, which takes longer than either database does.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import Connection, Dialect, exc

from app.store.connections import is_standby
from app.store.tables import Record

_Convert = Callable[[Any], Any]


def execute(connection: Connection, statement: Any, values: Mapping[str, Any]) -> Sequence[Record]:
    """The rows that a statement returns. It must be a constant, as it is kept in its compiled form."""
    dialect = connection.dialect
    compiled = _compiled(statement, tuple(values), dialect)
    driver: Any = connection.connection.dbapi_connection
    bound = compiled.bound(values)
    if dialect.name == "sqlite":
        return compiled.rows(driver.execute(compiled.sql, [*bound.values()]))
    try:
        # In text, a stored byte would take two.
        return compiled.rows(driver.execute(compiled.sql, bound, binary=True))
    except dialect.loaded_dbapi.Error as error:
        raise _as_sqlalchemy_would(connection, compiled.sql, error, is_broken=driver.closed) from error


def first(connection: Connection, statement: Any, values: Mapping[str, Any]) -> Record | None:
    return next(iter(execute(connection, statement, values)), None)


class _Compiled:
    def __init__(self, statement: Any, given: tuple[str, ...], dialect: Dialect) -> None:
        compiled = statement.compile(dialect=dialect, column_keys=list(given))
        self.sql, self._constants, self._dialect = str(compiled), compiled.params, dialect
        # SQLite takes values by place, so there a name may come twice.
        names = enumerate(compiled.positiontup) if dialect.positional else ((n, n) for n in self._constants)
        self._inputs = [
            (key, name, compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect))
            for key, name in names
        ]
        self._columns = dict(getattr(statement, "exported_columns", {}).items())
        self._row_type: Any = namedtuple("Row", map(str, self._columns), rename=True)  # type: ignore[misc]
        self._outputs: list[tuple[int, _Convert]] | None = None

    def bound(self, values: Mapping[str, Any]) -> dict[Any, Any]:
        known = {**self._constants, **values}
        return {key: convert(known[name]) if convert else known[name] for key, name, convert in self._inputs}

    def rows(self, cursor: Any) -> list[Any]:
        if not self._columns:
            return []
        if self._outputs is None:
            converters = (
                column.type.dialect_impl(self._dialect).result_processor(self._dialect, described[1])
                for column, described in zip(self._columns.values(), cursor.description, strict=True)
            )
            self._outputs = [(place, convert) for place, convert in enumerate(converters) if convert]
        rows = []
        # Row by row, other threads get a turn while large values are decoded.
        for cells in map(list, cursor):
            for place, convert in self._outputs:
                cells[place] = convert(cells[place])
            rows.append(self._row_type._make(cells))
        return rows


_compiled = lru_cache(1024)(_Compiled)


def _as_sqlalchemy_would(connection: Connection, sql: str, error: Exception, *, is_broken: bool) -> Exception:
    if is_lost := is_broken or is_standby(error):
        connection.invalidate(error)
        connection.engine.dispose()
    base = connection.dialect.loaded_dbapi.Error
    return exc.DBAPIError.instance(
        sql, None, error, base, connection_invalidated=is_lost, dialect=connection.dialect
    )
