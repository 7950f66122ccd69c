"""A run's tables as frames, against the figures of its JSON result."""

import numpy as np
import pandas as pd
import pytest
from nashgrid_client import InvalidInput, Refused, frames

from app.catalog import MODELS

DAYS = pd.date_range("2025-03-01", periods=3)
HOURS = pd.date_range("2025-03-01", periods=24, freq="h")


@pytest.fixture(params=["parquet", "csv"])
def either_format(request, monkeypatch):
    if request.param == "csv":
        monkeypatch.setattr("nashgrid_client.client.find_spec", lambda _: None)
    # The other way must not be what answers.
    monkeypatch.delattr(frames, "from_parquet" if request.param == "csv" else "from_csv")


@pytest.mark.parametrize("model", MODELS)
def test_every_table_is_the_same_frame_from_both_formats(client, model):
    run = client.solve(model, client.example(model), fields=[])
    for table in client.tables(run):
        if table.name in ("about", "certificate", "rules", "rule_figures") and model != "settlement":
            continue
        frame = client.frame(run, table.name)
        csv = client._transport.send(
            "GET", f"v1/runs/{run.id}/export", {"format": "csv", "table": table.name}
        )
        other = frames.indexed(frames.from_csv(csv.content, table.columns), client._day_declared(run), None)
        pd.testing.assert_frame_equal(frame, other, check_exact=True, check_categorical=False, obj=table.name)
        assert (len(frame), frame.attrs) == (table.rows, other.attrs)
        assert not isinstance(frame.index, pd.CategoricalIndex), table.name
        kinds = {(column.name, column.type) for column in table.columns}
        if table.rows and kinds & {("date", "date"), ("start", "text")}:
            assert isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex), table.name


@pytest.mark.usefixtures("either_format")
def test_days_and_slots_are_indexed_by_their_start(client):
    load = pd.DataFrame([[1, 2], [3, 4], [5, 6]], DAYS)
    run = client.solve("settlement", {"load": load, "day_ahead_price": [10, 100], "real_time_price": 0})
    days, slots = client.frame(run), client.frame(run, "slots")
    assert days["amount"].to_dict() == dict(zip(DAYS, [210, 430, 650], strict=True))
    assert slots["load"].to_dict() == dict(
        zip(pd.date_range(DAYS[0], periods=6, freq="12h"), range(1, 7), strict=True)
    )
    assert slots.attrs["units"]["day_ahead_price"] == "CNY/MWh"
    assert slots["day_ahead_amount"].resample("D").sum().tolist() == [210, 430, 650]


def test_a_declaration_is_indexed_on_its_day_or_else_by_time_of_day(client):
    spec = {"forecast": [100, 100], "scenarios": [{"day_ahead_price": 300, "real_time_price": [330, 270]}]}
    bare = client.frame(client.solve("day-ahead-declaration", spec))
    assert bare["declared"].to_dict() == {pd.Timedelta(0): 120, pd.Timedelta(hours=12): 80}
    run = client.solve("day-ahead-declaration", spec | {"date": "2025-03-04"}, fields="/objective")
    assert client.frame(run).index.tolist() == list(pd.to_datetime(["2025-03-04 00:00", "2025-03-04 12:00"]))


def test_a_papers_slots_take_their_times_from_a_dataset_or_from_the_caller(client):
    price = pd.Series(np.linspace(0.3, 0.9, 24), HOURS, name="price (CNY/kWh)")
    spec = {"customers": [{"name": name, "willingness": 2, "slope": 1} for name in "BA"]}

    def solved(given):
        return client.solve("consumption-plan", spec | {"package": {"type": "time_of_use", "price": given}})

    bare, referred = solved(price[::-1]), solved(client.upload(price).column())
    assert client.frame(bare, "slots").index.equals(pd.RangeIndex(24))
    for frame in (client.frame(bare, times=price[::-1].index), client.frame(referred)):
        wide = frame.pivot(columns="customer", values="consumption")
        assert (wide.index.tolist(), wide.columns.tolist()) == (HOURS.tolist(), ["B", "A"])
        assert wide["A"].tolist() == bare.result["customers"][1]["consumption"]
    with pytest.raises(ValueError, match="has 23 times, but the table has 24 slots"):
        client.frame(bare, times=HOURS[1:])
    with pytest.raises(ValueError, match="neither numbered slots nor numbered days"):
        client.frame(bare, "customers", times=HOURS)


def test_a_simulations_days_and_slots_are_dated_by_its_spec_or_by_the_caller(client):
    spec, hours = client.example("retail-market"), pd.date_range("2025-03-01", periods=168, freq="h")
    bare = client.solve("retail-market", spec)
    assert client.frame(bare, "slots").index[25] == (1, 1)
    given = client.frame(bare, "slots", times=hours)["demand"]
    assert given.to_dict() == dict(zip(hours, bare.result["demand"], strict=True))
    dated = client.solve("retail-market", spec | {"first_day": "2025-03-01"})
    assert client.frame(dated, "slots").index[25] == pd.Timestamp("2025-03-02")
    assert client.frame(dated, "months").index.tolist() == [pd.Period("2025-03")]


@pytest.mark.usefixtures("either_format")
@pytest.mark.parametrize("names", [["007", "1e3"], ["NA", "null", "=1+1", "-a;+b", '商场, "东"']])
def test_names_stay_as_they_were_written(client, names):
    bids = [{"name": name, "price": 100 + place} for place, name in enumerate(names)]
    frame = client.frame(client.solve("market-clearing", {"rule": "second_price", "bids": bids}))
    assert frame.sort_values("price")["bidder"].tolist() == names


@pytest.mark.usefixtures("either_format")
def test_a_sweeps_points_are_a_frame(client):
    spec = {"rule": "second_price", "bids": [{"price": 140}, {"price": 154}]}
    frame = client.frame(client.sweep("market-clearing", spec, {"/bids/0/price": [150, 160]}, "/price"))
    assert frame[["/bids/0/price", "/price"]].to_numpy().tolist() == [[150, 150], [160, 154]]


def test_a_wrong_table_lists_the_right_ones_and_a_failed_run_has_none(client):
    run = client.solve("market-clearing", client.example("market-clearing"))
    with pytest.raises(InvalidInput, match="must be one of orders"):
        client.frame(run, "order")
    spec = client.example("contract-plan") | {"products": [{"price": 1}], "rules": "three-part", "risk": {}}
    failed = client.wait(client.submit("contract-plan", spec))
    for ask in (client.frame, client.tables):
        with pytest.raises(Refused, match="409 no_result"):
            ask(failed)
