"""The outbox of callbacks. A row is written with its run's end and removed once it is delivered."""

import base64
import secrets
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import Connection, delete, insert, select, update

from app.store.database import lock
from app.store.tables import Record, callback_secrets, callbacks, now, runs


def add(connection: Connection, run_ids: Sequence[str]) -> None:
    connection.execute(
        insert(callbacks), [{"run_id": run_id, "attempts": 0, "due_at": now()} for run_id in run_ids]
    )


def due(connection: Connection, limit: int, busy_tenants: Sequence[str]) -> Sequence[Record]:
    query = select(callbacks, runs.c.tenant).join(runs, runs.c.id == callbacks.c.run_id)
    query = query.where(callbacks.c.due_at <= now(), runs.c.tenant.not_in(busy_tenants))
    return connection.execute(query.order_by(callbacks.c.due_at).limit(limit)).all()


def postpone(connection: Connection, run_id: str, seen_attempts: int, attempts: int, until: datetime) -> bool:
    """False when another node has counted an attempt since `seen_attempts` was read."""
    change = update(callbacks).filter_by(run_id=run_id, attempts=seen_attempts)
    return connection.execute(change.values(attempts=attempts, due_at=until)).rowcount == 1


def remove(connection: Connection, run_id: str) -> None:
    connection.execute(delete(callbacks).filter_by(run_id=run_id))


def secret(connection: Connection, tenant: str) -> str:
    """The tenant's signing secret, made on first use. Each has its own, so rivals cannot forge events."""
    lock(connection, f"secret {tenant}")
    found: str | None = connection.scalar(select(callback_secrets.c.secret).filter_by(tenant=tenant))
    if found is None:
        found = "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
        connection.execute(insert(callback_secrets).values(tenant=tenant, secret=found))
    return found
