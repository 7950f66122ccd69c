"""How each kind of database is connected to."""

import select
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, exc

from app.settings import SetupError

# What the service relies on, whatever the server, the database or the role has for a default.
_POSTGRES_SESSION = (
    # psycopg reads no other style of time.
    "SET DateStyle = 'ISO';"
    # A transaction that has waited for a lock must see what its holder wrote.
    "SET default_transaction_isolation = 'read committed';"
    # A node that freezes inside a transaction would otherwise keep its run locked against its peers.
    "SET idle_in_transaction_session_timeout = '10s'"
)
_BUSY_SECONDS = 30
_SECONDS_OF_TRUST = 1
_SQLITE_OUTAGES = {
    getattr(sqlite3, f"SQLITE_{name}")
    for name in ("BUSY", "LOCKED", "NOMEM", "READONLY", "IOERR", "FULL", "CANTOPEN", "PROTOCOL", "PERM")
}
_READ_ONLY, _PAST_A_PROGRAM_LIMIT = "25006", "54"


def is_outage(error: Exception) -> bool:
    """Whether the same statement may succeed later. The drivers' classes of error do not tell."""
    cause = getattr(error, "orig", error)
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF in _SQLITE_OUTAGES
    if getattr(error, "connection_invalidated", False):
        return True
    state = getattr(cause, "sqlstate", None) or ""
    is_operational = isinstance(error, exc.OperationalError | exc.InterfaceError)
    return is_operational and not state.startswith(_PAST_A_PROGRAM_LIMIT)


def is_standby(error: BaseException) -> bool:
    """After a failover, only new connections reach the new primary."""
    return getattr(error, "sqlstate", None) == _READ_ONLY


def expect_large_commit(connection: Connection) -> None:
    connection.info["is_large"] = True


class PostgresConnections:
    def __init__(self, url: URL) -> None:
        engine = _postgres_engine(url)
        self.for_reading = engine.connect
        self.for_writing = engine.begin
        self.close = engine.dispose


class SqliteConnections:
    """One connection for all writes, and one for each thread's reads.

    They stay open: taking one from a pool costs more than most queries, and loses SQLite's page cache.
    """

    def __init__(self, url: URL) -> None:
        self._engine = _sqlite_engine(url)
        self._open: dict[int | None, Connection] = {}
        # SQLite's own wait for its one writer is a sleep and retry, which is slow and unfair.
        self._turn = threading.Lock()

    def for_reading(self) -> AbstractContextManager[Connection]:
        return nullcontext(self._connection(threading.get_ident()))

    @contextmanager
    def for_writing(self) -> Iterator[Connection]:
        with self._turn:
            connection = self._connection(None)
            driver: Any = connection.connection.dbapi_connection
            # A deferred transaction that reads first fails at once, unretried, if another has written.
            driver.execute("BEGIN IMMEDIATE")
            is_large = False
            try:
                yield connection
                if is_large := connection.info.pop("is_large", False):
                    driver.execute("PRAGMA wal_autocheckpoint = 0")
                driver.commit()
            except BaseException:
                driver.rollback()
                raise
            finally:
                if is_large:
                    threading.Thread(target=self._checkpoint, name="checkpoint").start()

    def close(self) -> None:
        with self._turn:
            while self._open:
                self._open.popitem()[1].close()

    def _checkpoint(self) -> None:
        """A commit is safe once it is in the log, so no client waits for a large one's copy from there."""
        with self._turn, suppress(sqlite3.Error):
            if None in self._open:
                driver = self._open[None].connection.cursor()
                driver.execute("PRAGMA wal_autocheckpoint = 1000")
                driver.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def _connection(self, thread: int | None) -> Connection:
        if thread not in self._open:
            self._open[thread] = self._engine.connect()
            # For good, so that neither SQLAlchemy nor Alembic ends a transaction of ours.
            self._open[thread].begin()
        return self._open[thread]


def _postgres_engine(url: URL) -> Engine:
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        # None is closed when it is given back: under load, opening the next would cost more than a run.
        pool_size=16,
        max_overflow=0,
        pool_timeout=10,
        pool_use_lifo=True,
        hide_parameters=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: Any) -> None:
        connection.execute(_POSTGRES_SESSION)
        connection.commit()

    @event.listens_for(engine, "checkout")
    def replace_if_lost(connection: Any, record: Any, _: Any) -> None:
        """A ping is a round trip, so one that was just in use has it only if the server has spoken since."""
        at = time.monotonic()
        rested, record.info["used_at"] = at - record.info.get("used_at", at), at
        try:
            spoken = select.poll()
            spoken.register(connection.fileno(), select.POLLIN)
            if rested > _SECONDS_OF_TRUST or spoken.poll(0):
                connection.execute("")
        except engine.dialect.loaded_dbapi.Error as error:
            raise exc.InvalidatePoolError from error

    @event.listens_for(engine, "handle_error")
    def leave_a_standby(context: Any) -> None:
        if is_standby(context.original_exception):
            context.is_disconnect = True

    return engine


def _sqlite_engine(url: URL) -> Engine:
    path = Path(str(url.database))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if not path.exists():
            path.touch(mode=0o600)  # Bids and costs are secrets.
    except OSError as error:
        raise SetupError(
            f"Cannot create {path}: {error.strerror}. Set NASHGRID_DATABASE_URL to "
            "sqlite:////FOLDER/nashgrid.db, in a lasting folder that this user may write to."
        ) from None
    options = {"isolation_level": None, "timeout": _BUSY_SECONDS, "check_same_thread": False}
    engine = create_engine(url, connect_args=options, poolclass=NullPool, hide_parameters=True)
    event.listen(engine, "connect", _configure_sqlite)
    return engine


def _configure_sqlite(connection: sqlite3.Connection, _: Any) -> None:
    # Only a new file takes it. Large results are written a fifth faster than in pages of half the size.
    connection.execute("PRAGMA page_size = 8192")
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
