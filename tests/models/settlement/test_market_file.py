"""Shanxi's own disclosure file, which may not be redistributed, so this skips without it."""

import json

import pytest

from tests.support.runs import solve
from tests.support.solving import SHARED, warning_codes

FILE = SHARED / "data/shanxi/pd_test_origin.csv"


@pytest.mark.skipif(not FILE.exists(), reason="the market files are absent")
def test_the_file_uploaded_untouched_gives_the_total_of_its_month(service):
    client = service.client
    case = json.loads((SHARED / "cases/settlement/real-shanxi-march.json").read_text("utf-8"))
    dataset = client.post("/v1/datasets", params={"name": FILE.name}, content=FILE.read_bytes()).json()["id"]
    march = {"dataset": dataset, "to": "2025-03-31"}
    spec = {
        **{name: case["spec"][name] for name in ("rules", "benchmark_price", "contracts")},
        "load": march | {"column": "PDL_DI", "as": "power", "scale": 0.004},
        "declared": march | {"column": "PDL_DA", "as": "power", "scale": 0.004},
        "day_ahead_price": march | {"column": "UCP_DA", "as": "price"},
        "real_time_price": march | {"column": "UCP_DI", "as": "price"},
    }
    run = solve(client, "settlement", spec)
    result, expected = run["result"], case["expect"]
    # The case's tables are the file's, rounded to a kWh and a fen.
    assert result["total"] == pytest.approx(expected["total"], rel=1e-6)
    assert [day["date"] for day in result["days"]] == [day["date"] for day in expected["days"]]
    assert warning_codes(result) == set()
    assert "2025-03-01 to 2025-03-31" in client.get(f"/v1/runs/{run['id']}/report").text
