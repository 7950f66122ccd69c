"""Doubtful data draws a warning in the run that uses it, and sound data draws none."""

import json

import numpy as np
import pytest

from app.catalog import MODELS
from app.datasets import Source
from app.examples import example, example_names
from app.runs import specs
from app.runs.intake.admission import admit_text
from app.runs.intake.scales import scale_warnings
from app.settings import Settings
from tests.datasets.reading import load, series
from tests.datasets.test_references import ref
from tests.support.solving import SHARED

DOUBTS = {"suspect_values", "register_readings", "unit_mismatch", "suspect_scale"}
_random = np.random.default_rng(0)
USE = _random.uniform(40, 60, 240).round(2)
PRICES = np.maximum(_random.uniform(-100, 500, 240), 0).round(2)
PEAK = np.arange(240) % 24 >= 8
COLUMNS = {
    "负荷": USE,
    "日前价格": PRICES,
    "实时价格": PRICES[::-1],
    "X": PRICES,
    "unfinished": np.append(USE[:-14], [0] * 14),
    "register": 1000 + USE.cumsum().round(2),
    "峰": np.where(PEAK, USE.astype(str), ""),
    "谷": np.where(PEAK, "", USE.astype(str)),
}
ROWS = [",".join(map(str, row)) for row in zip(*COLUMNS.values(), strict=True)]
FILE = load(series(ROWS, header=",".join(["Time", *COLUMNS])))


def energy(column, **more):
    return ref("file", column=column, **more)


def price(column, **more):
    return ref("file", "price", column=column, **more)


def admitted(**fields):
    spec = {
        "load": energy("负荷"),
        "day_ahead_price": price("日前价格"),
        "real_time_price": price("实时价格"),
    }
    found = admit_text(
        Settings(), Source(stored=lambda _: FILE), "settlement", json.dumps(spec | fields).encode()
    )
    return specs.decoded(found.spec), {
        item["code"]: item["detail"] for item in found.warnings if item["code"] in DOUBTS
    }


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"load": energy("unfinished")}, "suspect_values", "2025-01-22 10:00"),
        ({"load": energy("register")}, "register_readings", "readings=cumulative"),
        ({"load": energy("日前价格")}, "unit_mismatch", "/load is an energy"),
        ({"load": energy("X"), "real_time_price": price("X")}, "unit_mismatch", "/load is an energy"),
        ({"load": price("负荷")}, "unit_mismatch", "averaged"),
        ({"real_time_price": price("负荷")}, "unit_mismatch", "/real_time_price is a price"),
        ({"real_time_price": energy("X")}, "unit_mismatch", "summed"),
        ({"real_time_price": price(["日前价格", "实时价格"])}, "unit_mismatch", "sum of the prices"),
        ({"retail_price": 0.33}, "suspect_scale", "/retail_price is about 0.33"),
        (
            {"contracts": [{"volume": 9, "price": 340}, {"volume": 9, "price": 0.34}]},
            "suspect_scale",
            "/contracts/1/price",
        ),
        ({"declared": energy("负荷", scale=1000)}, "suspect_scale", "/declared"),
        ({"contracts": [{"volume": 36_000, "price": 340}]}, "suspect_scale", "/contracts/0/volume"),
    ],
)
def test_doubtful_data_is_named(fields, code, words):
    _, doubts = admitted(**fields)
    assert list(doubts) == [code]
    assert words in doubts[code]


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"load": energy("unfinished", to="2025-01-21")},
        {"load": energy("unfinished", exclude=["2025-01-22"])},
        {"contracts": [{"volume": 40, "price": 340}, {"volume": 0.01, "price": 300}]},
    ],
)
def test_sound_days_and_columns_draw_no_doubt(fields):
    assert admitted(**fields)[1] == {}


def test_suspect_values_can_count_as_missing():
    spec, doubts = admitted(load=energy("unfinished", suspect="missing", missing="drop_day"))
    assert (np.ravel(spec["load"]).tolist(), doubts) == (USE[:216].tolist(), {})


def test_tariff_columns_that_are_empty_outside_their_hours_are_summed():
    spec, doubts = admitted(load=energy(["峰", "谷"]))
    assert (np.ravel(spec["load"]).tolist(), doubts) == (USE.tolist(), {})


@pytest.mark.parametrize(("most", "warns"), [(150, False), (72_000, True), (1e9, False)])
def test_a_bound_for_one_slot_that_looks_like_a_months_total(most, warns):
    spec = {"scenarios": [{"load": [100] * 24}], "contracts": [{"price": 300, "max": most}]}
    assert ["month's total" in notice.detail for notice in scale_warnings(spec)] == [True] * warns


def test_a_fee_on_a_market_price_is_not_a_price_in_another_unit():
    spec = {"real_time_price": 400, "packages": [{"price": 1, "linked": {"real_time": 1}}]}
    assert scale_warnings(spec) == []
    assert scale_warnings(spec | {"packages": [{"price": 1}]})


def test_no_example_and_no_sound_reference_case_has_a_suspect_scale():
    specs = {(model, name): example(model, name) for model in MODELS for name in example_names(model)}
    cases = {path: json.loads(path.read_text()) for path in SHARED.glob("cases/*/*.json")}
    specs |= {path: case["spec"] for path, case in cases.items() if "expect" in case}
    assert {name: found for name, spec in specs.items() if (found := scale_warnings(spec))} == {}
