"""`nashgrid migrate`, `nashgrid prune` and `nashgrid keys`."""

import re
import sys
from contextlib import closing
from datetime import timedelta

from app.settings import SetupError, load_settings
from app.store import keys, pruning
from app.store.database import Database
from app.store.migrate import open_database
from app.store.tables import now

_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}


def _database() -> closing[Database]:
    return closing(open_database(load_settings().database_url))


def migrate() -> None:
    with _database() as database:
        print(f"{database} is up to date.")


def prune(older_than: str, *, with_datasets: bool) -> None:
    age = re.fullmatch(r"([0-9]{1,5}(?:\.[0-9]+)?)([smhdw])", older_than.strip().lower())
    if not age:
        raise SetupError(
            f"--older-than must be a number and s, m, h, d or w, such as 90d, but is {older_than!r}."
        )
    before = now() - timedelta(seconds=float(age[1]) * _SECONDS[age[2]])
    with _database() as database:
        removed = pruning.prune(database, before, with_datasets=with_datasets)
    print("Removed " + ", ".join(f"{count:,} {kind}" for kind, count in removed.items()) + ".")


def create_key(tenant: str) -> None:
    if not (0 < len(tenant) <= 100 and tenant.isprintable() and tenant == tenant.strip()):
        raise SetupError("--tenant must be 1 to 100 printable characters, with no space at either end.")
    with _database() as database:
        print(database.write(keys.create, tenant))
    print("Keep this key now: only its hash is stored.", file=sys.stderr)


def list_keys() -> None:
    with _database() as database:
        for key in database.read(keys.listing):
            state = f"revoked {key.revoked_at:%Y-%m-%d}" if key.revoked_at else "active"
            print(key.id, key.tenant, f"made {key.created_at:%Y-%m-%d}", state, sep="\t")


def revoke_key(id_or_key: str) -> None:
    with _database() as database:
        key = id_or_key.isprintable() and database.write(keys.revoke, id_or_key)
    if not key:
        raise SetupError("No key has that id. `nashgrid keys list` shows them.")
    print(f"Revoked {key.id} of {key.tenant}.")
