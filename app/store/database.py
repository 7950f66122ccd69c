"""Queries and transactions, on SQLite or Postgres."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection, Text, bindparam, exc, func, select, text

from app.store import direct
from app.store.address import read_address, shown
from app.store.connections import PostgresConnections, SqliteConnections, is_outage

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")
# Connections to Postgres commit each statement by itself unless told, which reads need.
_BEGIN = text("BEGIN")
_LOCK = select(func.pg_advisory_xact_lock(func.hashtextextended(bindparam("name", type_=Text), 0)))


class Unavailable(Exception):
    """The database cannot be reached or written just now."""


class Database:
    def __init__(self, url: str) -> None:
        self.url = read_address(url)
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self._connections = PostgresConnections(self.url) if self.is_postgres else SqliteConnections(self.url)

    def __str__(self) -> str:
        return shown(self.url)

    def read(
        self,
        query: Callable[Concatenate[Connection, Arguments], Found],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Found:
        """Run a query outside a transaction: each statement sees what is committed as it starts."""
        with _as_unavailable(), self._connections.for_reading() as connection:
            return query(connection, *args, **kwargs)

    async def glance(
        self,
        query: Callable[Concatenate[Connection, Arguments], Found],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Found:
        """Read one row by its key. SQLite never waits for that, and is done before a thread could wake."""
        if self.is_postgres:
            return await asyncio.to_thread(lambda: self.read(query, *args, **kwargs))
        return self.read(query, *args, **kwargs)

    def write(
        self,
        change: Callable[Concatenate[Connection, Arguments], Found],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Found:
        """Make a change in one transaction, which is on disk when this returns."""
        actions: list[Callable[[], None]] = []
        with _as_unavailable(), self._connections.for_writing() as connection:
            connection.info["after_commit"] = actions
            if self.is_postgres:
                direct.execute(connection, _BEGIN, {})
            found = change(connection, *args, **kwargs)
        for action in actions:
            action()
        return found

    def close(self) -> None:
        self._connections.close()


def after_commit(connection: Connection, action: Callable[[], None]) -> None:
    connection.info["after_commit"].append(action)


def lock(connection: Connection, name: str) -> None:
    """Wait for other transactions that took this name. On SQLite every write already holds the one lock."""
    if connection.dialect.name == "postgresql":
        direct.execute(connection, _LOCK, {"name": f"nashgrid {name}"})


def ping(connection: Connection) -> None:
    """Raises unless the database answers and, on Postgres, would take a write."""
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("DELETE FROM callbacks WHERE false")
    else:
        connection.execute(select(1))


@contextmanager
def _as_unavailable() -> Iterator[None]:
    try:
        yield
    except exc.TimeoutError as error:
        raise Unavailable("every connection is in use") from error
    except (exc.DBAPIError, sqlite3.Error) as error:
        if is_outage(error):
            raise Unavailable(str(getattr(error, "orig", error)).partition("\n")[0]) from error
        raise
