"""The tables. A change here needs a new file in migrations/versions; a test compares the two."""

import secrets
import threading
import time
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Row,
    Table,
    Text,
    TypeDecorator,
)

Record = Row[*tuple[Any, ...]]


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets the zone, and Postgres answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def now() -> datetime:
    return datetime.now(UTC)


class _Ids:
    """32 hex digits: the microsecond, then 72 random bits. So ids sort by age and serve as cursors."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last = 0

    def __call__(self) -> str:
        with self._lock:
            self._last = max(self._last + 1, time.time_ns() // 1000)
            return f"{self._last:014x}{secrets.token_hex(9)}"


new_id = _Ids()
ID_PATTERN = "^[0-9a-f]{32}$"

metadata = MetaData()
# Whatever may quote a spec is JSON rather than text, because Postgres text cannot hold a NUL.
_Document = JSON(none_as_null=True)

runs = Table(
    "runs",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("model", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("label", Text),
    Column("time_limit", Double, nullable=False),
    Column("callback_url", Text),
    Column("input_warnings", _Document),
    Column("sweep_id", Text),
    Column("sweep_position", Integer),
    Column("turn", Integer, nullable=False),
    Column("job_id", BigInteger),
    Column("attempts", Integer, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("started_at", Moment),
    Column("finished_at", Moment),
    Column("progress", _Document),
    Column("solver", _Document),
    Column("error", _Document),
    Index("runs_by_tenant", "tenant", "id"),
    Index("runs_in_line", "status", "turn", "id"),
    Index("runs_by_status", "tenant", "status", "sweep_id", "turn"),
    Index("runs_by_sweep", "sweep_id", "status"),
)

sweeps = Table(
    "sweeps",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("model", Text, nullable=False),
    Column("label", Text),
    Column("points", Integer, nullable=False),
    Column("collect", _Document, nullable=False),
    Column("cancelled", Boolean, nullable=False),
    Column("created_at", Moment, nullable=False),
    Index("sweeps_by_tenant", "tenant", "id"),
)

datasets = Table(
    "datasets",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("name", Text),
    Column("summary", _Document, nullable=False),
    Column("created_at", Moment, nullable=False),
    Index("datasets_by_tenant", "tenant", "id"),
)

blobs = Table(
    "blobs",
    metadata,
    Column("owner_id", Text, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("position", Integer, primary_key=True, autoincrement=False),
    Column("data", LargeBinary, nullable=False),
)

idempotency_keys = Table(
    "idempotency_keys",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("fingerprint", Text, nullable=False),
    Column("owner_id", Text, nullable=False),
    Index("idempotency_keys_by_owner", "owner_id"),
)

callbacks = Table(
    "callbacks",
    metadata,
    Column("run_id", Text, primary_key=True),
    Column("attempts", Integer, nullable=False),
    Column("due_at", Moment, nullable=False),
    Index("callbacks_by_due_time", "due_at"),
)

callback_secrets = Table(
    "callback_secrets",
    metadata,
    Column("tenant", Text, primary_key=True),
    Column("secret", Text, nullable=False),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Text, primary_key=True),
    Column("tenant", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Index("api_keys_by_digest", "digest", unique=True),
)
