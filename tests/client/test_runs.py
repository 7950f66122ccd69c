import pickle
from datetime import date

import openpyxl
import pandas as pd
import pytest
from nashgrid_client import Client, InvalidInput, NotFound, RunFailed, StillRunning

from tests.support.runs import auction, long_search

LOADS = "time,load\n" + "".join(f"2025-01-0{d} {h:02}:00,{d * 10}\n" for d in (1, 2) for h in range(24))


def test_solve_returns_the_certified_run(client, label):
    run = client.solve("market-clearing", auction(), label=label)
    assert (run.result["winner"], run.result["price"]) == ("high", 146)
    assert (run.status, run.label, run.error) == ("succeeded", label, None)
    assert run.created_at <= run.started_at <= run.finished_at
    assert client.get_run(run.id) == run
    assert client.get_spec(run) == auction()


def test_every_shipped_paper_is_valid(client):
    models = client.models()
    assert "market-clearing" in [model.name for model in models]
    assert all(client.validate(model.name, client.example(model.name)) == [] for model in models)


def test_a_refusal_carries_its_pointers(client):
    spec = {"rule": "second_price", "bids": [{"price": 1}, {"price": "dear"}]}
    for call in (client.validate, client.solve, client.submit):
        with pytest.raises(InvalidInput, match="/bids/1/price") as caught:
            call("market-clearing", spec)
        assert (caught.value.code, caught.value.pointers) == ("invalid_spec", ["/bids/1/price"])
    assert pickle.loads(pickle.dumps(caught.value)).errors == caught.value.errors


def test_a_refused_option_is_named(client):
    with pytest.raises(InvalidInput) as caught:
        client.solve("market-clearing", auction(), time_limit=-1)
    assert [fault.parameter for fault in caught.value.errors] == ["time_limit"]


def test_a_failed_run_raises_from_solve_and_not_from_wait(client):
    spec = {**client.example("consumption-plan", "appliances"), "supply_limit": 0.001}
    with pytest.raises(RunFailed, match="supply_limit") as caught:
        client.solve("consumption-plan", spec)
    assert pickle.loads(pickle.dumps(caught.value)).code == "infeasible"
    assert client.wait(caught.value.run).status == "failed"


def test_progress_is_told_until_a_cancel_ends_the_run(client, label):
    told = []

    def cancel_once_under_way(progress):
        told.append(progress)
        if progress.fraction > 0:
            client.cancel(next(client.list_runs(label=label)))

    with pytest.raises(RunFailed) as caught:
        client.solve("consumption-plan", long_search(), label=label, on_progress=cancel_once_under_way)
    assert caught.value.code == "cancelled"
    assert any(0 < progress.fraction < 1 for progress in told)


def test_a_timeout_hands_over_the_run_that_goes_on(client):
    with pytest.raises(StillRunning) as caught:
        client.solve("consumption-plan", long_search(), timeout=0)
    assert not client.get_run(caught.value.work.id).has_ended
    assert client.cancel(caught.value.work).status == "cancelled"


def test_a_listing_pages_by_itself(client, label, monkeypatch):
    monkeypatch.setattr("nashgrid_client.client._PAGE", 2)
    runs = [client.submit("market-clearing", auction(), label=label) for _ in range(5)]
    listed = list(client.list_runs(model="market-clearing", label=label))
    assert [run.id for run in listed] == [run.id for run in reversed(runs)]
    assert client.wait(listed[0]).result["price"] == 146


def test_a_deleted_run_is_not_found(client):
    run = client.solve("market-clearing", auction())
    client.delete(run)
    for call in (client.wait, client.delete):
        with pytest.raises(NotFound):
            call(run)


def test_an_id_cannot_name_another_route(client):
    with pytest.raises(NotFound):
        client.get_run("../models")


def test_a_sweep_becomes_a_frame(client):
    told = []
    vary = {"/bids/0/price": pd.Series([100, 150, 200])}
    sweep = client.sweep("market-clearing", auction(), vary, ["/price"], on_progress=told.append)
    assert pd.DataFrame(sweep.table()).to_dict("list") == {
        "/bids/0/price": [100, 150, 200],
        "status": ["succeeded"] * 3,
        "/price": [100, 150, 154],
    }
    assert told[-1].fraction == 1
    assert client.get_sweep(sweep.id) == sweep
    assert sweep.id in [listed.id for listed in client.list_sweeps()]


def test_a_shipped_sweep_runs_as_it_is(client):
    example = client.sweep_example("market-clearing", "curtailment")
    sweep = client.wait(client.sweep(**example, wait=False))
    assert [row.values["/curtailed"] for row in sweep.rows] == example["vary"]["/curtailed"]
    assert {row.status for row in sweep.rows} == {"succeeded"}


def test_a_sweep_is_cancelled(client):
    sweep = client.sweep("consumption-plan", long_search(), {"/seed": range(3)}, wait=False)
    assert [row.status for row in client.cancel(sweep).rows] == ["cancelled"] * 3


def test_a_path_a_file_bytes_and_a_frame_upload_alike(client, tmp_path):
    path = tmp_path / "负荷.csv"
    path.write_text(LOADS)
    with path.open("rb") as file:
        sources = [path, file, LOADS.encode(), pd.read_csv(path, index_col=0, parse_dates=True)]
        datasets = [client.upload(source, stamps="start") for source in sources]
    assert datasets[0].name == "负荷.csv"
    assert {(one.first_day, one.days, one.columns[0].sum) for one in datasets} == {(date(2025, 1, 1), 2, 720)}
    assert client.get_dataset(datasets[0].id) == datasets[0]
    client.delete(datasets[0])
    assert {one.id for one in datasets} - {one.id for one in client.list_datasets()} == {datasets[0].id}


def test_an_uploaded_column_stands_for_a_table(client):
    dataset = client.upload(LOADS.encode())
    load = {"dataset": dataset.id, "as": "energy", "slots": 2, "from": pd.Timestamp("2025-01-01")}
    run = client.solve("scenario-reduction", {"history": {"load": load}, "clusters": 1})
    assert client.get_spec(run)["history"]["load"] == [[120, 120], [240, 240]]


def test_reports_and_exports_are_saved(client, tmp_path):
    run = client.solve("market-clearing", auction())
    sweep = client.sweep("market-clearing", auction(), {"/bids/0/price": [146, 200]}, "/price")
    for work in (run, sweep):
        assert "146" in client.save_report(work, tmp_path / "report.html").read_text()
        assert "146" in client.save_export(work, tmp_path / "tables.csv").read_text()
        book = openpyxl.load_workbook(client.save_export(work, tmp_path / "tables.XLSX"))
        assert any(146 in row for sheet in book for row in sheet.values)


def test_a_refused_export_writes_no_file(client, tmp_path):
    run = client.solve("market-clearing", auction())
    for name, table in (("tables.pdf", None), ("tables.csv", "no such table")):
        with pytest.raises(InvalidInput):
            client.save_export(run, tmp_path / name, table=table)
    assert list(tmp_path.iterdir()) == []


def test_the_address_comes_from_the_environment(service, monkeypatch):
    monkeypatch.setenv("NASHGRID_URL", service.url)
    with Client(trust_env=False) as client:
        assert client.example("market-clearing")["rule"] == "second_price"
    with pytest.raises(ValueError, match="http://"):
        Client("localhost:8000")


def test_verify_is_true_for_a_run_and_names_what_was_changed(client):
    spec = client.example("market-clearing")
    run = client.solve("market-clearing", spec)
    assert client.verify("market-clearing", spec, run)
    verdict = client.verify("market-clearing", spec, run.result | {"price": 1.01 * run.result["price"]})
    assert not verdict
    assert {check.pointer for check in verdict.failed} == {"/price"}


def test_fields_narrow_the_result_however_it_arrives(client):
    always = {"certificate", "warnings", "units"}
    run = client.solve("market-clearing", auction(), fields=["/price", "/winner"])
    assert set(run.result) == always | {"price", "winner"}
    assert set(client.get_run(run.id, fields=[]).result) == always
    later = client.wait(client.submit("market-clearing", auction()), fields="/price")
    assert (set(later.result), later.result["price"]) == (always | {"price"}, 146)
    with pytest.raises(InvalidInput) as caught:
        client.solve("market-clearing", auction(), fields="/prize")
    assert [fault.parameter for fault in caught.value.errors] == ["fields"]


def test_a_run_tells_its_sources_warnings_and_headline(client, label):
    loads = client.upload(LOADS.encode(), name="loads.csv")
    spec = {"rules": "two-price", "day_ahead_price": 300, "real_time_price": 310, "retail_price": 1}
    run = client.solve(
        "settlement", spec | {"load": loads.column("load", as_="energy", from_="2025-01-02")}, label=label
    )
    (source,) = client.get_sources(run)
    assert (source.pointer, source.files, source.dates) == ("/load", ["loads.csv"], [date(2025, 1, 2)])
    assert "retailer_loses" in [warning.code for warning in run.warnings]
    (listed,) = client.list_runs(label_contains="its_sources_warnings")
    assert (listed.headline.pointer, listed.headline.value) == ("/total", 24 * 20 * 300)
    assert client.rules()["two-price"]["charges"] == run.result["rules"]["charges"]


def test_reports_exports_and_messages_come_in_chinese(client, tmp_path):
    run = client.solve("market-clearing", auction())
    assert '<html lang="zh' in client.save_report(run, tmp_path / "a.html", lang="zh").read_text()
    assert (
        not pd.read_parquet(client.save_export(run, tmp_path / "a.parquet", lang="zh")).columns[0].isascii()
    )
    assert [text.isascii() for text in client.reword("is required", "zh")] == [False]
