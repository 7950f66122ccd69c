"""Files as markets publish them. They may not be redistributed, so these tests skip without them."""

import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

from app.datasets import Source, resolve, summarize
from app.datasets.doubts import find_suspects
from app.schemas.base import Limits
from app.solvers.cvar_purchase import SOLVER
from tests.datasets.reading import load, refusal, warned
from tests.support.solving import SHARED, solved

DATA = SHARED / "data"
pytestmark = pytest.mark.skipif(not DATA.exists(), reason="the market files are absent")
EXPECTED = json.loads((DATA / "expected.json").read_text("utf-8")) if DATA.exists() else []
SHAPES = json.loads((DATA / "shapes/expected.json").read_text("utf-8")) if DATA.exists() else []


def assert_as_stated(path, expected):
    options = dict(parse_qsl(expected["query"]))
    summary = summarize(load(path.read_bytes(), name=path.name, **options)).model_dump(mode="json")
    for key in ("resolution_minutes", "days", "first_day"):
        assert summary[key] == expected[key]
    figures = [{"count": column["count"], "sum": column["sum"]} for column in summary["columns"]]
    assert pytest.approx(expected["some_column"], rel=1e-9) in figures
    doubts = {warning["code"] for warning in summary["warnings"]} & {"suspect_values", "register_readings"}
    assert doubts == ({"suspect_values"} if path.name == "实际系统负荷_合并总表.xlsx" else set())


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["file"])
def test_a_published_file_reads_as_stated(expected):
    path = DATA / expected["file"]
    assert_as_stated(path, expected)
    for option, _ in parse_qsl(expected["query"]):
        assert refusal(path.read_bytes()).pointer == f"/{option}"


@pytest.mark.parametrize("expected", SHAPES, ids=lambda expected: expected["file"])
def test_a_file_in_the_shape_of_an_export_reads_as_stated(expected):
    assert_as_stated(DATA / "shapes" / expected["file"], expected)


def test_only_unpublished_actuals_are_suspect_in_shanxi_s_files():
    sound, cut_short = (
        load((DATA / f"shanxi/pd_{part}_origin.csv").read_bytes()) for part in ("val", "test")
    )
    assert not warned(sound).keys() & {"suspect_values", "register_readings"}
    suspect = [name for at, name in enumerate(cut_short.names) if find_suspects(cut_short, at)]
    assert suspect == [f"{name}_DI" for name in ("UCP", "TBS", "TLP", "PDL", "WPO", "PVO", "NEL")]


def test_kyushu_s_files_give_the_objective_of_its_case():
    case = json.loads((SHARED / "cases/cvar-purchase/real-kyushu-2023.json").read_text("utf-8"))
    area = {"file": [path.name for path in DATA.glob("kyushu/area_*")], "as": "energy", "scale": 0.02}
    prices = {"file": "spot_summary_2023.csv", "as": "price", "scale": 1000, "slots": 24}
    history = {
        "load": {**area, "column": "エリア需要〔MWh〕"},
        "curtailed": {**area, "column": ["太陽光 抑制量〔MWh〕", "風力 抑制量〔MWh〕"]},
        "spot_price": {**prices, "column": "エリアプライス九州(円/kWh)"},
    }
    source = Source(file=lambda name: (DATA / "kyushu" / name).read_bytes())
    spec = resolve(SOLVER.spec, {**case["spec"], "history": history}, source, Limits()).document
    for name, table in case["spec"]["history"].items():
        np.testing.assert_allclose(spec["history"][name], table, rtol=1e-9)
    assert solved(SOLVER, spec)["objective"] == pytest.approx(case["expect"]["objective"], rel=1e-4)
