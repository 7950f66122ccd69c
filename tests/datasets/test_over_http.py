import pytest
from nashgrid_client import Client

from tests.datasets.reading import lines, series, xlsx

SOLVE = "/v1/solve/scenario-reduction"
POWER = series([4] * 96 + [8] * 96, minutes=15, header="Time,Load (MW)")


def upload(service, content, **options):
    return service.client.post("/v1/datasets", content=content, params=options)


def listed(service):
    return [item["id"] for item in service.client.get("/v1/datasets").json()["items"]]


def test_a_run_outlives_the_dataset_that_it_referred_to(any_service):
    client = any_service.client
    created = upload(any_service, POWER, name="load.csv")
    dataset = created.json()
    assert created.status_code == 201
    assert (dataset["resolution_minutes"], dataset["first_day"], dataset["days"]) == (15, "2025-01-13", 2)
    assert dataset["columns"] == [
        {"name": "Load (MW)", "count": 192, "missing": 0, "sum": 1152, "min": 4, "max": 8}
    ]
    assert client.get(created.headers["Location"]).json() == dataset
    assert dataset["id"] in listed(any_service)

    spec = {"history": {"load": {"dataset": dataset["id"], "column": "Load (MW)", "as": "power", "slots": 2}}}
    run = client.post(SOLVE, json=spec).json()
    assert run["status"] == "succeeded"

    assert client.delete(f"/v1/datasets/{dataset['id']}").status_code == 204
    assert client.get(f"/v1/datasets/{dataset['id']}").status_code == 404
    assert client.get(f"/v1/runs/{run['id']}/spec").json()["history"]["load"] == [[48, 48], [96, 96]]
    assert client.post(SOLVE, json=spec).json()["errors"][0]["pointer"] == "/history/load/dataset"


def test_a_form_s_file_name_dates_a_workbook_under_the_wrong_extension(service):
    content = xlsx({"Sheet": [["时间", "负荷"], *([f"{hour}:00", hour] for hour in range(1, 25))]})
    dataset = service.client.post("/v1/datasets", files={"file": ("负荷-2026-03-05.csv", content)}).json()
    assert (dataset["first_day"], dataset["days"], dataset["columns"][0]["sum"]) == ("2026-03-05", 1, 300)


def test_a_doubt_stores_nothing_until_its_option_is_given(service):
    text = lines("Time,Load", *(f"03/04/2025 {hour}:00,1" for hour in range(24)))
    before = listed(service)
    refused = upload(service, text)
    assert (refused.status_code, "date_order" in refused.json()["detail"]) == (422, True)
    assert listed(service) == before
    assert upload(service, text, date_order="mdy").json()["first_day"] == "2025-03-04"


def test_an_oversized_file_is_a_413(service):
    assert upload(service, "1," * 30_000).status_code == 413


def test_a_reference_s_warnings_reach_the_result(service):
    dataset = upload(service, series([None if hour == 30 else 1 for hour in range(48)])).json()
    reference = {"dataset": dataset["id"], "as": "energy", "missing": "interpolate"}
    result = service.client.post(SOLVE, json={"history": {"load": reference}}).json()["result"]
    assert "interpolated" in [warning["code"] for warning in result["warnings"]]


@pytest.mark.parametrize("route", [SOLVE, "/v1/validate/scenario-reduction"])
def test_the_service_opens_no_path(service, route, tmp_path):
    (tmp_path / "load.csv").write_text(POWER)
    refused = service.client.post(route, json={"history": {"load": {"file": str(tmp_path / "load.csv")}}})
    assert (refused.status_code, refused.json()["errors"][0]["pointer"]) == (422, "/history/load/file")


def test_a_day_s_file_extends_a_dataset_into_a_new_one(service):
    first = upload(service, series([1] * 24)).json()
    second = upload(service, series([2] * 24, "2025-01-14"), extends=first["id"]).json()
    assert (second["days"], second["columns"][0]["sum"]) == (2, 72)
    assert service.client.get(f"/v1/datasets/{first['id']}").json() == first

    before = listed(service)
    clash = upload(service, series([3] * 24, "2025-01-14"), extends=second["id"])
    assert (clash.status_code, clash.json()["errors"][0]["parameter"]) == (422, "overlap")
    assert upload(service, series([3] * 24), extends="unknown").status_code == 404
    assert listed(service) == before

    service.client.delete(f"/v1/datasets/{first['id']}")
    days = service.client.get(f"/v1/datasets/{second['id']}/values").json()["days"]
    assert days == [{"day": "2025-01-13", "values": [1] * 24}, {"day": "2025-01-14", "values": [2] * 24}]


def test_the_python_client_extends_a_dataset(service):
    with Client(service.url, trust_env=False) as client:
        first = client.upload(series([1] * 24).encode())
        assert client.upload(series([2] * 24, "2025-01-14").encode(), extends=first).days == 2


def test_a_column_s_values_come_with_its_gaps_and_suspects(service):
    cells = [None if 22 <= hour < 26 else f"1,{-9999 if hour == 30 else hour}" for hour in range(48)]
    address = upload(service, series(cells, header="Time,A,Load (MW)")).headers["Location"] + "/values"
    answer = service.client.get(address, params={"column": "load"}).json()
    assert (answer["column"], answer["quantity"], answer["next_from"]) == ("Load (MW)", "power", None)
    assert answer["days"][1]["values"][:3] == [None, None, 26]
    assert answer["gaps"] == [{"day": "2025-01-13", "slot": 22, "slots": 4}]
    assert answer["suspects"] == [
        {"day": "2025-01-14", "slot": 6, "slots": 1, "reason": "placeholder", "value": -9999}
    ]
    for query, parameter in (({}, "column"), ({"column": "A", "from": "yesterday"}, "from")):
        refused = service.client.get(address, params=query)
        assert (refused.status_code, refused.json()["errors"][0]["parameter"]) == (422, parameter)
    assert service.client.get("/v1/datasets/unknown/values").status_code == 404
