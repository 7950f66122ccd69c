"""Migrations and pruning, on both databases."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import select, text, update

from app.settings import SetupError
from app.store import tables
from app.store.migrate import open_database
from tests.support.runs import auction, solve
from tests.support.service import nashgrid


def test_the_migrations_build_exactly_the_tables(database_url):
    def differences(connection):
        options = {"include_name": lambda name, *_: not (name or "").startswith("procrastinate_")}
        return compare_metadata(MigrationContext.configure(connection, opts=options), tables.metadata)

    with closing(open_database(database_url)) as database:
        assert database.read(differences) == []


def test_commands_that_start_together_migrate_once(database_url):
    url = database_url.replace("postgresql://", "postgres://")
    with ThreadPoolExecutor() as threads:
        done = list(threads.map(lambda _: nashgrid("migrate", database_url=url), range(3)))
    assert [(command.returncode, command.stderr) for command in done] == [(0, "")] * 3


def test_a_database_of_a_later_release_is_left_alone(database_url):
    with closing(open_database(database_url)) as database:
        database.write(lambda c: c.execute(text("UPDATE alembic_version SET version_num = '9999'")))
    with pytest.raises(SetupError, match="newer Nashgrid"):
        open_database(database_url)


def test_prune_removes_only_what_ended_long_ago(database_url, start):
    client = start(database_url, workers=0).client
    sweep = {"model": "market-clearing", "spec": auction(), "vary": {"/reserve_price": [1, 2]}}
    old, recent, waiting = (solve(client, wait=0, headers={"Idempotency-Key": key})["id"] for key in "abc")
    old_sweep, open_sweep = (client.post("/v1/sweeps?wait=0", json=sweep).json() for _ in range(2))
    open_points = [row["run_id"] for row in open_sweep["rows"]]
    for path in (f"runs/{old}", f"runs/{open_points[0]}", f"sweeps/{old_sweep['id']}"):
        client.post(f"/v1/{path}/cancel")

    def age(connection):
        long_ago = tables.now() - timedelta(days=91)
        connection.execute(update(tables.sweeps).values(created_at=long_ago))
        connection.execute(update(tables.runs).values(created_at=long_ago))
        connection.execute(update(tables.runs).filter_by(status="cancelled").values(finished_at=long_ago))

    with closing(open_database(database_url)) as database:
        database.write(age)
        client.post(f"/v1/runs/{recent}/cancel")
        pruned = nashgrid("prune", "--older-than", "90d", database_url=database_url)
        assert pruned.stdout == "Removed 1 sweeps, 3 runs.\n"

        def left(column):
            return set(database.read(lambda connection: connection.scalars(select(column)).all()))

        assert left(tables.runs.c.id) == {recent, waiting, *open_points}
        assert left(tables.blobs.c.owner_id) == {recent, waiting, *open_points, open_sweep["id"]}
        assert left(tables.idempotency_keys.c.key) == {"b", "c"}
