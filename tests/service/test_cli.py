"""The command line without a server."""

import json
import os
import pty
import subprocess
import sys

import pytest

from app.commands.files import files_beside
from app.settings import Settings, SetupError
from app.store.database import Database
from tests.support.runs import auction, long_search
from tests.support.service import NASHGRID, environment, free_port, nashgrid

PLAN = {"package": {"type": "fixed", "price": 1}, "customers": [{"willingness": 30, "slope": 1, "min": 2}]}


@pytest.fixture
def solve(tmp_path):
    def run(model, spec):
        (tmp_path / "spec.json").write_text(json.dumps(spec), encoding="utf-16")
        return nashgrid(
            "solve", model, tmp_path / "spec.json", database_url=f"sqlite:///{tmp_path}/unused.db"
        )

    return run


def test_solve_prints_the_result_alone_and_stores_nothing(solve, tmp_path):
    done = solve("market-clearing", auction(9))
    assert (done.returncode, done.stderr, json.loads(done.stdout)["price"]) == (0, "", 9)
    assert [file.name for file in tmp_path.iterdir()] == ["spec.json"]


def test_solve_reads_a_file_beside_its_spec(solve, tmp_path):
    (tmp_path / "spot.csv").write_text(
        "time;spot\n" + "".join(f"2025-03-01 {h:02}:00;{h},5\n" for h in range(24))
    )
    package = {"type": "time_of_use", "price": {"file": "spot.csv", "column": "spot", "as": "price"}}
    done = solve("consumption-plan", {**PLAN, "package": package})
    assert json.loads(done.stdout)["total"] == pytest.approx([29.5 - hour for hour in range(24)])


@pytest.mark.parametrize(
    ("model", "spec", "exit_code", "words"),
    [
        ("consumption-plan", {**PLAN, "supply_limit": 1}, 1, "infeasible"),
        ("consumption-plan", {**PLAN, "reserve": -1}, 2, "/reserve: must be at least 0"),
        ("consumption-plan", {**PLAN, "supply_limit": {"file": "no.csv", "column": "a"}}, 2, "no.csv"),
        ("plan", PLAN, 2, "consumption-plan"),
    ],
)
def test_solve_says_why_it_has_no_result(solve, model, spec, exit_code, words):
    done = solve(model, spec)
    assert (done.returncode, done.stdout) == (exit_code, "")
    assert words in done.stderr
    assert "Traceback" not in done.stderr


def test_solve_shows_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    command, spec = (
        [*NASHGRID, "solve", "consumption-plan", "-", "--time-limit", "1"],
        json.dumps(long_search()),
    )
    done = subprocess.run(
        command, input=spec.encode(), stdout=subprocess.PIPE, stderr=terminal, env=environment("")
    )
    assert json.loads(done.stdout)["method"] == "iga"
    assert b"generation" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (["migrate"], {"max_body_mb": "much"}, "NASHGRID_MAX_BODY_MB"),
        (["migrate"], {"database_url": "mysql://x/y"}, "NASHGRID_DATABASE_URL"),
        (["migrate"], {"database_url": f"postgres://me:hidden@127.0.0.1:{free_port()}/x"}, "Cannot open"),
        (["worker"], {}, "Postgres"),
        (["prune", "--older-than", "90"], {}, "90d"),
        (["keys", "revoke", "ng_none"], {}, "keys list"),
        (["keys", "create", "--tenant", ""], {}, "--tenant"),
    ],
    ids=["setting", "url", "unreachable", "worker", "age", "key", "tenant"],
)
def test_a_wrong_set_up_gets_one_plain_line(new_database, arguments, settings, words):
    done = nashgrid(*arguments, **{"database_url": new_database(), **settings})
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert words in done.stderr
    assert "hidden" not in done.stderr


def test_postgres_without_its_extra_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "procrastinate", None)
    with pytest.raises(SetupError, match=r"nashgrid\[postgres\]"):
        Database("postgresql://127.0.0.1/x")


def test_a_file_that_is_not_beside_its_spec_is_read_from_the_working_folder_with_a_warning(
    tmp_path, monkeypatch, capsys
):
    (tmp_path / "spot.csv").write_text("here")
    monkeypatch.chdir(tmp_path)
    assert files_beside(tmp_path / "elsewhere/spec.json", Settings()).file("spot.csv") == b"here"
    assert f"{tmp_path}/spot.csv is read instead" in capsys.readouterr().err
    assert files_beside(tmp_path / "spec.json", Settings()).file("spot.csv") == b"here"
    assert capsys.readouterr().err == ""
