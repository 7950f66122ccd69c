"""Frames in a spec mean what their dates say. Warnings are errors here, so silence is tested too."""

import datetime as dt
import json

import numpy as np
import pandas as pd
import pytest
from nashgrid_client import DatesDiffer, InvalidInput, specs
from nashgrid_client.encoding import encode
from nashgrid_client.places import DATED
from nashgrid_client.specs import prepared, prepared_sweep

DAYS = pd.date_range("2025-03-01", periods=3)
DATES = ["2025-03-01", "2025-03-02", "2025-03-03"]
LOAD, PRICE = [[1, 2], [3, 4], [5, 6]], [[10, 20], [30, 40], [50, 60]]
load, price = pd.DataFrame(LOAD, DAYS), pd.DataFrame(PRICE, DAYS)
HALF_DAYS = pd.date_range("2025-03-01", periods=6, freq="12h")


def sent(model, spec):
    return json.loads(encode(prepared(model, spec)))


def test_prices_in_reverse_order_give_the_same_bill(client):
    run = client.solve("settlement", {"load": load, "day_ahead_price": price[::-1], "real_time_price": 0})
    assert run.result["total"] == 10 + 40 + 90 + 160 + 250 + 360
    assert [day["date"] for day in run.result["days"]] == DATES


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.date,
        DAYS.to_period("D"),
        DAYS.tz_localize("Asia/Shanghai"),
        DAYS + pd.Timedelta(hours=12),
        DAYS.as_unit("s"),
        DATES,
        ["2025/3/1", "2025/3/2", "2025/3/3"],
        ["2025年3月1日", "2025年3月2日", "2025年3月3日"],
        [20250301, 20250302, 20250303],
    ],
)
def test_any_kind_of_date_puts_rows_in_order(index):
    spec = {"history": {"load": load.iloc[[2, 0, 1]], "spot_price": price.set_axis(index)[::-1]}}
    assert sent("cvar-purchase", spec) == {"history": {"load": LOAD, "spot_price": PRICE}}


def test_the_callers_spec_is_not_changed():
    reverse = price[::-1]
    spec = {"load": load, "day_ahead_price": reverse, "contracts": [{"name": np.nan}]}
    prepared("settlement", spec)
    assert list(spec) == ["load", "day_ahead_price", "contracts"]
    assert spec["day_ahead_price"] is reverse
    assert reverse.index[0] == DAYS[-1]
    assert list(spec["contracts"][0]) == ["name"]


def test_dates_that_cannot_be_sorted_follow_the_load():
    labels = ["01/03/2025", "02/03/2025", "03/03/2025"]
    history = {"spot_price": price.set_axis(labels)[::-1], "load": load.set_axis(labels)}
    assert sent("cvar-purchase", {"history": history})["history"]["spot_price"] == PRICE
    history["spot_price"] = price.set_axis(["01/03/2024", *labels[1:]])
    with pytest.warns(DatesDiffer, match="/history/spot_price and /history/load have different dates"):
        sent("cvar-purchase", {"history": history})


@pytest.mark.parametrize("headings", [[0, 1], ["12:00", "0:00"], [dt.time(0), dt.time(12)]])
def test_columns_are_matched_by_their_headings(headings):
    own, other = (frame.set_axis(headings, axis=1) for frame in (load, price))
    spec = sent("settlement", {"load": own, "day_ahead_price": other[headings[::-1]]})
    assert (spec["load"], spec["day_ahead_price"]) == (LOAD, PRICE)


def test_a_papers_series_are_sorted_and_stay_end_to_end():
    series = pd.Series(range(6), HALF_DAYS.tz_localize("Asia/Shanghai"))
    spec = {"package": {"price": series.tz_convert("UTC")[::-1]}, "customers": [{"baseline": series}]}
    assert sent("consumption-plan", spec) == {
        "package": {"price": [0, 1, 2, 3, 4, 5]},
        "customers": [{"baseline": [0, 1, 2, 3, 4, 5]}],
    }


@pytest.mark.parametrize(
    "stamps",
    [
        HALF_DAYS,
        HALF_DAYS + pd.Timedelta(hours=12),
        [f"{day} {time}" for day in DATES for time in ("12:00", "24:00")],
    ],
    ids=["starts", "ends", "24:00"],
)
@pytest.mark.parametrize("kind", [pd.Series, pd.DataFrame])
def test_a_series_of_several_days_becomes_a_dated_table(stamps, kind):
    spec = {"history": {"load": kind([1, 2, 3, 4, 5, 6], stamps)[::-1], "day_ahead_price": price}}
    assert sent("backtest", spec) == {"history": {"load": LOAD, "day_ahead_price": PRICE, "dates": DATES}}


def test_one_day_is_a_row_of_load_but_a_series_elsewhere():
    day = pd.Series([1, 2], HALF_DAYS[:2])
    spec = sent("settlement", {"load": day, "benchmark_price": day})
    assert spec == {"load": [[1, 2]], "benchmark_price": [1, 2], "dates": DATES[:1]}


def test_a_figure_for_each_day_is_not_taken_for_slots():
    daily = pd.Series([7, np.nan, 9], DAYS)[::-1]
    spec = {"load": load, "dates": DAYS.to_series(), "statement": daily, "retail_price": daily.fillna(8)}
    assert sent("settlement", spec) == {
        "load": LOAD,
        "dates": DATES,
        "statement": [7, None, 9],
        "retail_price": [[7], [8], [9]],
    }


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (HALF_DAYS.delete(3), "has 1 slots on 2025-03-02, but a day needs 2"),
        (pd.date_range("2025-03-29", periods=71, freq="h", tz="Europe/Berlin"), "has 23 slots on 2025-03-30"),
        (pd.date_range("2025-10-25", periods=73, freq="h", tz="Europe/Berlin"), "has 25 slots on 2025-10-26"),
    ],
)
def test_a_day_with_other_slots_is_refused_by_its_date(stamps, cause):
    with pytest.raises(InvalidInput, match=cause) as caught:
        prepared("load-forecast", {"history": {"load": pd.Series(1.0, stamps)}})
    assert caught.value.pointers == ["/history/load"]


def test_other_dates_are_matched_by_position_with_a_warning_at_the_callers_line(client):
    spec = {"load": load, "day_ahead_price": price.shift(1, "D"), "real_time_price": 0}
    with pytest.warns(DatesDiffer) as caught:
        assert client.solve("settlement", spec).result["total"] == 910
    assert [(str(one.message), one.filename) for one in caught] == [
        (
            "/day_ahead_price (2025-03-02 to 2025-03-04) and /load (2025-03-01 to 2025-03-03) have different "
            "dates: only /load has 2025-03-01. Their rows are matched by position.",
            __file__,
        )
    ]


@pytest.mark.parametrize(
    ("model", "spec", "cause"),
    [
        ("settlement", {"load": load, "first_day": "2025-04-01"}, "/load .* and /first_day"),
        ("settlement", {"load": load, "dates": [*DATES[:2], "2025-03-09"]}, "only /load has 2025-03-03"),
        ("settlement", {"load": load, "contracts": [{"volume": price.shift(1, "D")}]}, "/contracts/0/volume"),
        ("settlement", {"load": load, "real_time_price": pd.Series(1, HALF_DAYS[:2])}, "/real_time_price"),
        ("settlement", {"load": load.set_axis(DAYS[[0, 0, 1]])}, "/load has 2025-03-01 twice"),
        ("settlement", {"load": load[::-1], "declared": load[::-1].to_numpy()}, "/declared has no dates"),
        ("settlement", {"load": load[::-1], "declared": pd.DataFrame(LOAD)}, "/declared has no dates"),
        (
            "settlement",
            {"load": load, "declared": load.set_axis(DAYS.strftime("%d.%m.%Y"))},
            "cannot be compared",
        ),
        ("backtest", {"history": {"load": load}, "strategies": [{"declared": load[1:]}]}, "/strategies/0"),
        ("day-ahead-declaration", {"date": "2025-03-05", "forecast": pd.Series(1, HALF_DAYS[:2])}, "/date"),
    ],
)
def test_what_cannot_be_matched_draws_a_warning(model, spec, cause):
    with pytest.warns(DatesDiffer, match=cause):
        prepared(model, spec)


def test_a_history_its_signals_and_a_plans_period_have_days_of_their_own():
    later = load.shift(31, "D")
    plan = sent("contract-plan", {"first_day": "2025-04-01", "forecast": later, "history": {"load": load}})
    assert plan == {"first_day": "2025-04-01", "forecast": LOAD, "history": {"load": LOAD, "dates": DATES}}
    test = sent("backtest", {"history": {"load": load}, "signals": {"values": {"wind": later}}})
    assert test["signals"]["dates"] == ["2025-04-01", "2025-04-02", "2025-04-03"]


def test_a_sweeps_values_are_aligned_too():
    vary = {"/history/real_time_price": [price[::-1]], "/history": [{"load": load.shift(31, "D")[::-1]}]}
    _, vary = json.loads(encode(prepared_sweep("backtest", {"history": {"load": load}}, vary)))
    assert vary["/history/real_time_price"] == [PRICE]
    assert vary["/history"] == [{"load": LOAD, "dates": ["2025-04-01", "2025-04-02", "2025-04-03"]}]


def test_the_client_knows_every_part_that_takes_dates(service):
    document = service.client.get("/openapi.json").json()

    def parts_with_dates(schema, place):
        for form in schema.get("anyOf", [schema]):
            own = document["components"]["schemas"].get(form.get("$ref", "").rpartition("/")[2], {})
            for name, member in own.get("properties", {}).items():
                yield from [place] if name == "dates" else parts_with_dates(member, (*place, name))

    found = {}
    for model in service.client.get("/v1/models").json()["items"]:
        body = document["paths"][f"/v1/solve/{model['name']}"]["post"]["requestBody"]
        if parts := tuple(parts_with_dates(body["content"]["application/json"]["schema"], ())):
            found[model["name"]] = parts
    assert found == DATED


@pytest.mark.parametrize("blank", [np.nan, None, pd.NA, pd.NaT, "", " ", np.float32("nan")])
def test_a_blank_optional_cell_takes_its_default(client, blank):
    contracts = [
        {"name": blank, "volume": 1, "price": 100, "to": pd.Timestamp("2025-03-01"), "weekdays": blank},
        {"name": "all days", "volume": 1, "price": 1000, "to": blank, "weekdays": blank},
    ]
    spec = {"load": load, "day_ahead_price": 0, "real_time_price": 0, "contracts": contracts}
    assert client.solve("settlement", spec).result["total"] == 2 * 100 + 6 * 1000


def test_a_blank_required_cell_is_refused_by_its_place(client):
    bids = pd.DataFrame({"name": ["A", None], "price": [140, None]}).to_dict("records")
    with pytest.raises(InvalidInput, match="required") as caught:
        client.solve("market-clearing", {"rule": "second_price", "bids": bids})
    assert caught.value.pointers == ["/bids/1/price"]


def test_only_blocks_has_a_null_that_differs_from_its_default_in_a_record(service):
    schemas = service.client.get("/openapi.json").json()["components"]["schemas"]
    assert {
        name
        for title, schema in schemas.items()
        for name, field in schema.get("properties", {}).items()
        if {"type": "null"} in field.get("anyOf", []) and field.get("default") is not None
        if not title.endswith("Spec")
    } == {"blocks"}


def test_a_null_that_means_something_and_a_gap_in_a_series_are_not_blank_cells():
    rules = {"charges": [{"blocks": None}]}
    assert sent("settlement", {"rules": rules}) == {"rules": rules}
    with pytest.raises(InvalidInput) as caught:
        sent("settlement", {"contracts": [{"volume": [1, np.nan]}], "retail_price": np.nan})
    assert caught.value.pointers == ["/contracts/0/volume/1", "/retail_price"]


def test_a_plain_spec_is_not_walked_unless_it_has_a_blank(monkeypatch):
    def written(name):
        return json.loads(specs.encoded("market-clearing", {"bids": [{"name": name, "price": 1}]}))["bids"]

    for blank in ["", None, np.nan, *filter(str.isspace, map(chr, range(0x10000)))]:
        assert written(blank) == [{"price": 1}], repr(blank)
    monkeypatch.delattr(specs, "prepared")
    assert written("华北 1") == [{"name": "华北 1", "price": 1}]
