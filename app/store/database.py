"""Connections and transactions, on SQLite or Postgres."""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, func, make_url, select

from app.settings import SetupError

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")
_BUSY_SECONDS = 30
# A peer that vanishes without a reset must not hold a connection for the kernel's quarter of an hour.
_POSTGRES_TIMEOUTS = {"connect_timeout": "3", "keepalives_idle": "10", "tcp_user_timeout": "20000"}


class Unavailable(Exception):
    """The database cannot be reached or written just now."""


class Database:
    def __init__(self, url: str) -> None:
        self.url = _normalised(url)
        self.is_postgres = self.url.get_backend_name() == "postgresql"
        self._engine = _postgres_engine(self.url) if self.is_postgres else _sqlite_engine(self.url)
        self._reader = (
            self._engine.execution_options(isolation_level="AUTOCOMMIT") if self.is_postgres else self._engine
        )
        # SQLite's own wait for its one writer is a sleep and retry, which is slow and unfair.
        self._turn: AbstractContextManager[Any] = nullcontext() if self.is_postgres else threading.Lock()

    def __str__(self) -> str:
        return self.url.set(query={}).render_as_string(hide_password=True)

    def read(
        self,
        query: Callable[Concatenate[Connection, Arguments], Found],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Found:
        """Run a query outside a transaction: each statement sees what is committed as it starts."""
        with _as_unavailable(), self._reader.connect() as connection:
            return query(connection, *args, **kwargs)

    def write(
        self,
        change: Callable[Concatenate[Connection, Arguments], Found],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Found:
        """Make a change in one transaction, which is on disk when this returns."""
        actions: list[Callable[[], None]] = []
        with _as_unavailable(), self._turn, self._engine.begin() as connection:
            connection.info["after_commit"] = actions
            if not self.is_postgres:
                # A deferred transaction that reads first fails at once, unretried, if another has written.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            found = change(connection, *args, **kwargs)
        for action in actions:
            action()
        return found

    def close(self) -> None:
        self._engine.dispose()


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


def _postgres_engine(url: URL) -> Engine:
    engine = create_engine(
        url, pool_size=8, max_overflow=8, pool_timeout=10, pool_pre_ping=True, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        # A node that freezes inside a transaction would otherwise keep its run locked against its peers.
        connection.execute("SET idle_in_transaction_session_timeout = '10s'")
        connection.commit()

    return engine


def _sqlite_engine(url: URL) -> Engine:
    path = Path(str(url.database))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch(mode=0o600)  # Bids and costs are secrets.
    except OSError as error:
        raise SetupError(f"NASHGRID_DATABASE_URL: cannot create {path}: {error.strerror}") from None
    engine = create_engine(
        url,
        connect_args={"isolation_level": None, "timeout": _BUSY_SECONDS},
        pool_size=16,
        max_overflow=-1,
        pool_use_lifo=True,
        hide_parameters=True,
    )
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    deadline = time.monotonic() + _BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            # The first switch to WAL ignores the busy timeout.
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA journal_size_limit = 134217728")
