"""Changes that return the rows that they made or changed, also on SQLite before 3.35, which has no RETURNING.

There updated rows are read by their ids. That is as safe, since a write holds the database's one lock.
"""

import sqlite3
from collections import namedtuple
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from sqlalchemy import Connection, Insert, Table, Update, bindparam, insert, select

from app.store import direct
from app.store.tables import Record


def inserted(connection: Connection, table: Table, rows: Sequence[Mapping[str, Any]]) -> Sequence[Record]:
    """No column has a default of the database's, so the rows need not be read back."""
    if len(rows) == 1:
        direct.execute(connection, _insert(table), rows[0])
    else:
        connection.execute(_insert(table), rows)
    return [_row_type(table)(**row) for row in rows]


def updated(connection: Connection, change: Update, values: Mapping[str, Any]) -> Sequence[Record]:
    """`change` must be a constant, as it is kept in its compiled form."""
    if _has_returning(connection):
        return direct.execute(connection, _with_returning(change), values)
    ids = connection.scalars(_ids_changed_by(change), values).all()
    direct.execute(connection, change, values)
    return _read(connection, change.table, ids)


def _has_returning(connection: Connection) -> bool:
    return connection.dialect.name != "sqlite" or sqlite3.sqlite_version_info >= (3, 35)


def _read(connection: Connection, table: Any, ids: Sequence[str]) -> list[Record]:
    return [direct.execute(connection, _by_id(table), {"id": row_id})[0] for row_id in ids]


@cache
def _insert(table: Table) -> Insert:
    return insert(table)


@cache
def _row_type(table: Table) -> Any:
    return namedtuple("Row", table.c.keys(), defaults=[None] * len(table.c))


@cache
def _with_returning(statement: Update) -> Any:
    return statement.returning(statement.table)


@cache
def _ids_changed_by(change: Any) -> Any:
    return select(change.table.c.id).where(change.whereclause)


@cache
def _by_id(table: Table) -> Any:
    return select(table).where(table.c.id == bindparam("id"))
