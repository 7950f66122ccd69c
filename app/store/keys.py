"""API keys. Only a digest is stored; a key has 256 random bits, so a fast hash is enough."""

import hashlib
import secrets
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, exists, func, insert, or_, select, update

from app.store import direct
from app.store.tables import Record, api_keys, now

# Owns whatever is stored while the service is open. A key for this name reaches it later.
OPEN_TENANT = "default"

_LIVE = (api_keys.c.digest == bindparam("digest"), api_keys.c.revoked_at.is_(None))
# Revoked keys keep their rows, so that revoking the last one does not open the service.
_ACCESS = select(select(api_keys.c.tenant).where(*_LIVE).scalar_subquery(), exists().select_from(api_keys))


class Access(NamedTuple):
    tenant: str | None
    needs_key: bool


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()


def access(connection: Connection, key: str = "") -> Access:
    return Access(*direct.execute(connection, _ACCESS, {"digest": _digest(key)})[0])


def create(connection: Connection, tenant: str) -> str:
    """A new key, which starts with its public id."""
    key_id = f"ng_{secrets.token_hex(5)}"
    key = f"{key_id}_{secrets.token_hex(32)}"
    connection.execute(
        insert(api_keys).values(id=key_id, tenant=tenant, digest=_digest(key), created_at=now())
    )
    return key


def listing(connection: Connection) -> Sequence[Record]:
    return connection.execute(select(api_keys).order_by(api_keys.c.created_at)).all()


def revoke(connection: Connection, id_or_key: str) -> Record | None:
    named = or_(api_keys.c.id == id_or_key, api_keys.c.digest == _digest(id_or_key))
    change = update(api_keys).where(named).values(revoked_at=func.coalesce(api_keys.c.revoked_at, now()))
    connection.execute(change)
    return connection.execute(select(api_keys).where(named)).first()
