"""Sweeps, on both databases."""

import uuid

import pytest

from app.catalog import MODELS
from app.examples import sweep_names
from app.schemas.sweeps import Sweep, SweepPage
from tests.support.runs import long_search, problem, run_of, solve
from tests.support.service import eventually

# One customer, who buys (willingness − price)/slope unless the supply is less.
PLAN = {"package": {"type": "fixed", "price": 1}, "customers": [{"willingness": 9, "slope": 2, "min": 1}]}


def sweep_of(vary, collect=("/total/0",), spec=PLAN):
    return {"model": "consumption-plan", "spec": spec, "vary": vary, "collect": list(collect)}


@pytest.fixture
def client(any_service):
    return any_service.client


def test_every_combination_is_a_run_and_a_failed_one_is_a_row(client):
    vary = {"/supply_limit": [0.5, 3.5], "/package/price": [1, 3, 5]}
    response = client.post("/v1/sweeps", json=sweep_of(vary, ["/total/0", "/total/7"]))
    sweep = Sweep.model_validate_json(response.content)
    assert (response.status_code, sweep.status, sweep.progress.fraction) == (200, "succeeded", 1)
    assert [tuple(row.values.values()) for row in sweep.rows] == [
        (s, p) for s in (0.5, 3.5) for p in (1, 3, 5)
    ]
    assert [(row.error.code, row.collected) for row in sweep.rows[:3]] == [("infeasible", None)] * 3
    assert [row.collected["/total/0"] for row in sweep.rows[3:]] == pytest.approx([3.5, 3, 2])
    assert sweep.rows[3].collected["/total/7"] is None
    point = sweep.rows[4].run_id
    assert run_of(client, point)["sweep_id"] == sweep.id
    assert client.get(f"/v1/runs/{point}/spec").json()["package"]["price"] == 3
    assert SweepPage.model_validate_json(client.get("/v1/sweeps").content).items[0].id == sweep.id

    client.delete(f"/v1/runs/{point}")
    assert client.get(f"/v1/sweeps/{sweep.id}").json()["rows"][4]["status"] == "deleted"
    assert client.post(f"/v1/sweeps/{sweep.id}/cancel").json()["status"] == "succeeded"
    assert client.delete(f"/v1/sweeps/{sweep.id}").status_code == 204
    problem(client.get(f"/v1/sweeps/{sweep.id}"), 404)
    problem(client.get(f"/v1/runs/{sweep.rows[0].run_id}"), 404)


def test_a_sweep_uses_every_worker_and_is_cancelled_whole(client):
    response = client.post("/v1/sweeps?wait=0", json=sweep_of({"/seed": [1, 2, 3, 4]}, spec=long_search()))
    assert response.status_code == 202
    place = response.headers["location"]
    expected = ["running", "running", "queued", "queued"]
    eventually(lambda: [row["status"] for row in client.get(place).json()["rows"]] == expected)
    sweep = client.post(f"{place}/cancel").json()
    assert {sweep["status"], *(row["status"] for row in sweep["rows"])} == {"cancelled"}
    assert solve(client)["status"] == "succeeded"


def test_a_repeated_sweep_under_one_key_is_the_same_sweep(client):
    headers, request = {"Idempotency-Key": uuid.uuid4().hex}, sweep_of({"/iga/population": [5]})
    first = client.post("/v1/sweeps", json=request, headers=headers).json()
    assert client.post("/v1/sweeps", json=request, headers=headers).json() == first


@pytest.mark.parametrize(
    ("request_", "pointer", "cause"),
    [
        ({**sweep_of({"/seed": [1]}), "model": "plan"}, "/model", "consumption-plan"),
        (sweep_of({}), "/vary", "at least 1"),
        (sweep_of({"/seed": []}), "/vary/~1seed", "at least 1"),
        (sweep_of({"seed": [1]}), "/vary/seed", "JSON pointer"),
        (sweep_of({"/customers/1/slope": [1]}), "/vary/~1customers~11~1slope", "not an index"),
        (sweep_of({"/package/price/0": [1]}), "/vary/~1package~1price~10", "single value"),
        (sweep_of({"/sead": [1]}), "/vary/~1sead/0", '"seed"'),
        (sweep_of({"/igaa/population": [5]}), "/vary/~1igaa~1population", '"iga"'),
        (sweep_of({"/reserve": [0, -1]}), "/vary/~1reserve/1", "at least 0"),
        (sweep_of({"/iga": [{}], "/iga/population": [5]}), "/vary/~1iga", "varied too"),
        (sweep_of({"/seed": [1]}, spec={**PLAN, "slots": 0}), "/spec/slots", "at least 1"),
        (sweep_of({"/seed": [1]}, ["/welfare", "/customers/0/bil"]), "/collect/1", '"bill"'),
    ],
)
def test_a_sweep_with_one_bad_point_is_refused_whole(service, request_, pointer, cause):
    label = uuid.uuid4().hex
    fault = problem(service.client.post(f"/v1/sweeps?label={label}", json=request_), 422)["errors"][0]
    assert fault["pointer"] == pointer
    assert cause in fault["detail"]
    assert service.client.get(f"/v1/runs?label={label}").json()["items"] == []


@pytest.mark.parametrize(
    ("model", "name"), [(model, name) for model in MODELS for name in sweep_names(model)]
)
def test_a_shipped_sweep_collects_all_that_it_asks_for(service, model, name):
    request = service.client.get(f"/v1/models/{model}/sweeps/{name}").json()
    rows = service.client.post("/v1/sweeps?wait=120", json=request).json()["rows"]
    assert {row["status"] for row in rows} == {"succeeded"}
    for pointer in request["collect"]:
        assert any(row["collected"][pointer] is not None for row in rows), pointer
