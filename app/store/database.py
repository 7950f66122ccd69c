"""Queries and transactions, on SQLite or Postgres."""

import asyncio
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import URL, Connection, exc, func, make_url, select

from app.settings import SetupError
from app.store.connections import PostgresConnections, SqliteConnections

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")
# A peer that vanishes without a reset must not hold a connection for the kernel's quarter of an hour.
_POSTGRES_TIMEOUTS = {"connect_timeout": "3", "keepalives_idle": "10", "tcp_user_timeout": "20000"}


class Unavailable(Exception):
    """The database cannot be reached or written just now."""


class Database:
    def __init__(self, url: str) -> None:
        self.url = _normalised(url)
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self._connections = PostgresConnections(self.url) if self.is_postgres else SqliteConnections(self.url)

    def __str__(self) -> str:
        return self.url.set(query={}).render_as_string(hide_password=True)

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
        connection.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(f"nashgrid {name}", 0))))


def ping(connection: Connection) -> None:
    connection.execute(select(1))


@contextmanager
def _as_unavailable() -> Iterator[None]:
    try:
        yield
    except exc.TimeoutError as error:
        raise Unavailable("every connection is in use") from error
    except sqlite3.OperationalError as error:
        raise Unavailable(str(error)) from error
    except exc.DBAPIError as error:
        if isinstance(error, exc.OperationalError | exc.InterfaceError) or error.connection_invalidated:
            raise Unavailable(str(error.orig).partition("\n")[0]) from error
        raise


def _normalised(text: str) -> URL:
    try:
        url = make_url(text)
    except (exc.ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        if not (find_spec("psycopg") and find_spec("procrastinate")):
            raise SetupError(
                "NASHGRID_DATABASE_URL names Postgres, which needs the extra `postgres`. "
                "Install nashgrid[postgres]: in the project's folder, pip install '.[postgres]'"
            )
        return url.set(drivername="postgresql+psycopg", query={**_POSTGRES_TIMEOUTS, **url.query})
    if url.get_backend_name() != "sqlite" or not url.database or url.database == ":memory:":
        raise SetupError(
            "NASHGRID_DATABASE_URL must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME"
        )
    return url.set(drivername="sqlite", database=str(Path(url.database).expanduser().resolve()))
