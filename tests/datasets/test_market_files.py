"""Files as markets publish them. They may not be redistributed, so these tests skip without them."""

import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

from app.datasets import Source, resolve, summarize
from app.schemas.base import Limits
from app.solvers.cvar_purchase import SOLVER
from tests.datasets.reading import load, refusal
from tests.support.solving import SHARED, solved

DATA = SHARED / "data"
pytestmark = pytest.mark.skipif(not DATA.exists(), reason="the market files are absent")
EXPECTED = json.loads((DATA / "expected.json").read_text("utf-8")) if DATA.exists() else []


@pytest.mark.parametrize("expected", EXPECTED, ids=lambda expected: expected["file"])
def test_a_published_file_reads_as_stated(expected):
    path, options = DATA / expected["file"], dict(parse_qsl(expected["query"]))
    summary = summarize(load(path.read_bytes(), name=path.name, **options)).model_dump(mode="json")
    for key in ("resolution_minutes", "days", "first_day"):
        assert summary[key] == expected[key]
    figures = [{"count": column["count"], "sum": column["sum"]} for column in summary["columns"]]
    assert pytest.approx(expected["some_column"], rel=1e-9) in figures
    for option in options:
        assert refusal(path.read_bytes()).pointer == f"/{option}"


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
