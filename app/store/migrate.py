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
    except (Unavailable, exc.DatabaseError, sqlite3.DatabaseError, CommandError) as error:
        database.close()
        if isinstance(error, CommandError):
            raise SetupError(f"{database} belongs to a newer Nashgrid or another program: {error}") from None
        raise SetupError(f"Cannot open {database}: {getattr(error, 'orig', error)}") from None
    return database


def _upgrade(connection: Connection) -> None:
    lock(connection, "migrations")
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_FOLDER).replace("%", "%%"))
    command.upgrade(config, "head")
