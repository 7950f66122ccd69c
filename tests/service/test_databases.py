"""Databases as operators have them: old, oddly set up, several, or behind an awkward address."""

import sqlite3
from contextlib import closing
from pathlib import Path
from unittest.mock import Mock

import psycopg
import pytest
from sqlalchemy import exc, make_url

from app.runs.processes.solving import Solved
from app.runs.queue.lifecycle import Admitted, Lifecycle, Terms
from app.runs.results.outline import Written
from app.settings import SetupError
from app.store import blobs, keys, owned, runs, sweeps, tables
from app.store.address import read_address, shown
from app.store.database import Unavailable, ping
from app.store.migrate import open_database
from tests.support.service import eventually, free_port


def test_a_runs_life_needs_nothing_that_old_sqlite_lacks(new_database, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 26, 0))
    statements = []

    def make_old(connection):
        connection.connection.driver_connection.set_trace_callback(statements.append)
        connection.connection.driver_connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)

    queue = Mock(enqueue=lambda _, turns: [None] * len(turns))
    life, terms, spec = Lifecycle(queue, Mock(), 10_000), Terms("t", 1, None, None), Admitted(b"{}", [])
    about = {"tenant": "t", "model": "m", "points": 1000, "collect": [], "cancelled": False}
    with closing(open_database(new_database())) as database:
        write = database.write
        write(make_old)
        first, second = (write(life.accept_run, terms, "m", spec) for _ in range(2))
        started = write(runs.start_next)
        assert (started.id, started.status, started.attempts) == (first.id, "running", 1)
        assert write(runs.change_held, second, status="failed") is None
        write(life.end, started, Solved(0.1, Written(b"{}"), None))
        write(life.cancel, "t", second.id)
        assert [write(runs.get, run.id).status for run in (first, second)] == ["succeeded", "cancelled"]
        sweep = write(owned.add, tables.sweeps, id=tables.new_id(), created_at=tables.now(), **about)
        write(life.accept_points, terms, sweep, [spec] * 1000)
        assert write(sweeps.status_counts, [*map(str, range(999)), sweep.id]) == {sweep.id: {"queued": 1000}}
        write(life.delete_sweep, "t", sweep.id)
        assert [len(call.args[1]) for call in queue.announce.call_args_list] == [1, 1, 1000]
        assert write(runs.start_next) is None
        assert write(keys.revoke, write(keys.create, "t")).revoked_at
    assert statements
    assert not any("RETURNING" in statement for statement in statements)


def test_a_statement_at_fault_is_not_an_outage(database_url):
    with closing(open_database(database_url)) as database:
        for statement in ("SELECT FROM FROM", "SELECT * FROM nowhere", "SELECT " + "1, " * 3000 + "1"):
            with pytest.raises(exc.DBAPIError):
                database.read(lambda connection, text=statement: connection.exec_driver_sql(text))


@pytest.mark.parametrize(
    "password", ["hid@den", "@hid@den@", "hid/den", "hid@d/en", "h:id?den#", "hid@d?e=n", "12/den"]
)
def test_a_password_is_read_whole_and_never_shown(password):
    url = read_address(f"postgres://me@corp:{password}@db.example:6432/grid?application_name=a@b")
    assert (url.username, url.password, url.query["application_name"]) == ("me@corp", password, "a@b")
    assert shown(url) == "postgresql+psycopg://me@corp:***@db.example:6432/grid"


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://me:a%40b%25@[::1]:5433/my%20grid?sslmode=require",
        "postgresql://me@a.example,b.example:5433,[::1]/grid",
        "postgresql://%2Frun%2Fpostgresql/grid",
        "postgresql:///grid?host=/run/postgresql&password=hidden",
        "postgresql://db:5433/grid?user=me@corp",
    ],
)
def test_an_address_means_what_it_does_to_libpq(address):
    url = read_address(address)
    _, options = url.get_dialect()().create_connect_args(url)
    expected = psycopg.conninfo.conninfo_to_dict(address)
    assert {name: str(options[name]) for name in expected} == expected
    assert "hidden" not in shown(url)


@pytest.mark.parametrize(
    "address",
    ["postgres://me:hidden@db/a@b", "postgres://me:hidden", "postgres://me:hidden@a,b/c?port=x", "hidden"],
)
def test_an_address_in_doubt_is_refused_unquoted(address):
    with pytest.raises(SetupError, match="NASHGRID_DATABASE_URL") as caught:
        read_address(address)
    assert "hidden" not in str(caught.value)


def test_of_several_hosts_the_one_that_takes_writes_is_used(postgres):
    url = make_url(postgres.new_database())
    address = f"postgresql://postgres@127.0.0.1:{free_port()},127.0.0.1:{url.port}/{url.database}"
    with closing(open_database(address)) as database:
        database.read(ping)
        postgres.set_read_only(address, True)
        with pytest.raises(Unavailable, match="connection"):
            database.read(keys.listing)


def test_a_connection_that_the_server_has_ended_is_replaced_unnoticed(postgres):
    url = postgres.new_database()
    with closing(open_database(url)) as database:
        key = database.write(keys.create, "t")
        postgres.set_default(url, "DateStyle = German")
        assert database.read(keys.access, key).tenant == "t"


def test_a_change_that_fails_halfway_leaves_nothing(database_url):
    def change(connection):
        keys.create(connection, "t")
        for _ in range(2):
            blobs.put(connection, "spec", "twice", b"{}")

    with closing(open_database(database_url)) as database:
        with pytest.raises((exc.IntegrityError, sqlite3.IntegrityError)):
            database.write(change)
        assert (database.read(keys.listing), database.read(blobs.pieces, "spec", "twice")) == ([], [])


def test_large_commits_do_not_pile_up_in_sqlites_log(new_database):
    with closing(open_database(new_database())) as database:
        file, data = Path(database.url.database), bytes(range(256)) * 20_000
        for count in (1, 2, 3):
            database.write(blobs.put, "result", str(count), data)
            eventually(lambda count=count: file.stat().st_size > count * len(data))
        assert Path(f"{file}-wal").stat().st_size < 2 * len(data)
        assert b"".join(database.read(blobs.pieces, "result", "3")) == data


def test_a_database_that_cannot_hold_chinese_is_refused_with_the_remedy(postgres):
    with pytest.raises(SetupError, match=r"LATIN1.*createdb --encoding=UTF8"):
        open_database(postgres.new_database("ENCODING LATIN1 TEMPLATE template0"))
    with closing(open_database(postgres.new_database("ENCODING SQL_ASCII TEMPLATE template0"))) as database:
        key = database.write(keys.create, "华能")
        assert database.read(keys.access, key).tenant == "华能"
