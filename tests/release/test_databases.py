"""A database that a release wrote opens whole, on SQLite and on Postgres."""

import sqlite3
from contextlib import closing

import psycopg
import pytest

from app.catalog import MODELS
from app.schemas.stored import recalled
from tests.language.shown import reworded, with_english
from tests.release.record import sheets
from tests.release.recorded import RELEASES, recorded
from tests.support.fixtures import DATABASES
from tests.support.runs import run_of
from tests.support.service import Node
from tests.support.solving import solved, verdict


@pytest.fixture(
    scope="module", params=[(release, kind) for release in RELEASES for kind in DATABASES], ids=str
)
def opened(request, new_database):
    """A client of today's server on the release's database, and what the release said of its contents."""
    release, kind = request.param
    url, script = new_database(kind), recorded(release, f"{kind}.sql")
    if kind == "sqlite":
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(script)
    held = recorded(release, f"{kind}.json")
    with Node(url) as node:
        assert node.client.get("/v1/runs").status_code == 401
        node.client.headers["Authorization"] = f"Bearer {held['key']}"
        yield node.client, held


def successes(release):
    """Each run that succeeded, with its solver and spec."""
    answers = recorded(release, "sqlite.json")["answers"]
    runs = {path: run for path, run in answers.items() if run.get("result") and not run["sweep_id"]}
    return [(MODELS[run["model"]].solver, answers[f"{path}/spec"], run) for path, run in runs.items()]


def contains(new, old):
    """Whether `new` has all of `old`. An object may have gained members."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and contains(new[key], old[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(contains, new, old))
    return new == old


def test_runs_specs_sweeps_datasets_and_secrets_read_as_before(opened):
    client, held = opened
    assert [path for path, old in held["answers"].items() if not contains(client.get(path).json(), old)] == []
    listed = {f"/v1/runs/{run['id']}" for run in client.get("/v1/runs?limit=200").json()["items"]}
    assert listed >= {path for path, old in held["answers"].items() if "attempts" in old}


def test_the_queued_run_is_solved(opened):
    client, held = opened
    assert run_of(client, held["queued"], wait=120)["result"]["price"] == 200


def test_idempotency_keys_give_their_first_answers(opened):
    client, held = opened
    for sent in held["repeatable"]:
        headers = {"Idempotency-Key": sent["key"]}
        again = client.post(sent["path"], content=sent["body"], params=sent["query"], headers=headers)
        assert again.json().get("id") == sent["id"], again.text


def test_the_dataset_gives_the_same_numbers(opened):
    client, held = opened
    dataset = next(sent["id"] for sent in held["repeatable"] if sent["path"] == "/v1/datasets")
    before = next(path for path, run in held["answers"].items() if run.get("label") == "referring")
    spec = {"history": {"load": {"dataset": dataset, "column": "Load (MWh)", "as": "energy"}}, "clusters": 1}
    run = client.post("/v1/solve/scenario-reduction", json=spec).json()
    assert contains(client.get(f"/v1/runs/{run['id']}/spec").json(), held["answers"][f"{before}/spec"])


def first_of_each_model(held):
    return {held["answers"][path]["model"] + path[:6]: path for path in held["exports"]}.values()


def test_reports_open(opened):
    client, held = opened
    for path in first_of_each_model(held):
        page = client.get(f"{path}/report")
        assert page.status_code == 200, (path, page.text)
        assert path.rpartition("/")[2] in page.text
        assert "摘要" in sheets(client.get(f"{path}/export?lang=zh").content)
        assert client.get(f"{path}/export?format=parquet").content.startswith(b"PAR1")


def test_exports_keep_their_sheets_columns_and_cells_in_order(opened):
    client, held = opened
    for path, old in held["exports"].items():
        model = held["answers"][path]["model"]
        assert client.get(f"{path}/export?format=csv").text.startswith(old["csv"]), model
        new = sheets(client.get(f"{path}/export").content)
        assert list(new)[: len(old["sheets"])] == list(old["sheets"]), model
        for name, rows in old["sheets"].items():
            kept = [row[: len(rows[0])] for row in new[name]]
            if name == "summary":
                # It may gain figures, and a program finds each by its label.
                figures = {row[0]: row for row in kept}
                kept = [figures.get(row[0]) for row in rows]
            elif name == "about":
                # Its rows are sentences for people.
                rows, kept = rows[:1], kept[:1]
            for before, after in zip(rows, kept, strict=True):
                near = [
                    pytest.approx(cell, rel=1e-12) if isinstance(cell, float) else cell for cell in before
                ]
                assert after == near, (model, name)


@pytest.mark.parametrize("release", RELEASES)
def test_stored_results_get_every_check_that_needs_no_witness(release):
    for solver, spec, run in successes(release):
        checks = verdict(solver, spec, run["result"])["checks"]
        failed = [check["name"] for check in checks if check["value"] > check["tolerance"]]
        assert failed in ([], ["witness_present"]), (run["model"], run["label"], checks)
        assert len(checks) > len(failed) + 1


@pytest.mark.parametrize("release", RELEASES)
def test_stored_specs_have_the_same_objective_today(release):
    compared = 0
    for solver, spec, run in successes(release):
        result = solved(solver, spec)
        if "objective" in result and spec.get("method") != "iga":
            assert result["objective"] == pytest.approx(run["result"]["objective"], rel=1e-6), run["label"]
            compared += 1
    assert compared


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_document_is_recalled_as_validation_would_give_it(release):
    for solver, spec, _ in successes(release):
        assert recalled(solver.spec, spec) == solver.spec.model_validate(spec)


def test_a_report_takes_a_result_that_todays_schema_would_refuse():
    solver, _, run = next(item for item in successes(RELEASES[0]) if item[2]["model"] == "cvar-purchase")
    odd = {key: value for key, value in run["result"].items() if key != "upper_bound"} | {"retired": 1}
    result = recalled(solver.result, odd)
    assert result.upper_bound is None
    assert result.scenarios[0].profit == run["result"]["scenarios"][0]["profit"]


def test_stored_warnings_and_failures_are_shown_in_chinese(opened):
    client, held = opened
    stored = {
        notice["detail"]: path
        for path, old in held["answers"].items()
        for notice in [*(old.get("result") or old).get("warnings", []), *filter(None, [old.get("error")])]
    }
    shown = dict(zip(stored, reworded(client, list(stored)), strict=True))
    assert with_english(shown.values()) == []
    loss = "On its worst days the plan loses 271124 on average."
    assert "在最差的日子里，该方案平均亏损 271124。" in client.get(f"{stored[loss]}/report?lang=zh").text
