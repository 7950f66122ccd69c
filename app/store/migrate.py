"""Brings a database to the schema of this release."""

import sqlite3
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import Connection, exc

from app.settings import SetupError
from app.store.database import Database, Unavailable, lock

_IN_WHEEL = Path(__file__).parent / "migrations"
_FOLDER = _IN_WHEEL if _IN_WHEEL.is_dir() else Path(__file__).parents[2] / "migrations"


def open_database(url: str) -> Database:
    """Connect and migrate. Of nodes that start together, one migrates and the others wait for it."""
    database = Database(url)
    try:
        database.write(_upgrade)
    except SetupError:
        database.close()
        raise
    except (Unavailable, exc.DatabaseError, sqlite3.DatabaseError, CommandError) as error:
        database.close()
        if isinstance(error, CommandError):
            raise SetupError(f"{database} belongs to a newer Nashgrid or another program: {error}") from None
        raise SetupError(f"Cannot open {database}: {getattr(error, 'orig', error)}") from None
    return database


def _require_unicode(connection: Connection) -> None:
    """SQL_ASCII converts nothing, so it keeps UTF-8 whole. Any other would refuse some labels and names."""
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise SetupError(
            f"The database's encoding is {encoding}, and must be UTF-8. Make one with "
            "`createdb --encoding=UTF8 --locale=C --template=template0 NAME`, and move any runs into it with "
            "pg_dump and pg_restore."
        )


def _upgrade(connection: Connection) -> None:
    lock(connection, "migrations")
    if connection.dialect.name == "postgresql":
        _require_unicode(connection)
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, "head")
