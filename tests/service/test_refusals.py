"""Bad input gets problem details that name the place and the cause, and nothing is stored."""

import gzip
import json

import pytest

from tests.support.runs import auction, problem, solve
from tests.support.service import Node

SOLVE = "/v1/solve/market-clearing"
BID = '{"rule": "second_price", "bids": [{%s}]}'


@pytest.fixture(scope="module")
def client(new_database):
    limits = {"max_body_mb": 1, "max_cells": 20_000, "max_unfinished_runs": 3, "max_sweep_points": 5}
    with Node(new_database(), workers=0, **limits) as node:
        yield node.client


@pytest.mark.parametrize(
    ("body", "pointer", "cause"),
    [
        (BID % '"price": NaN', "/bids/0/price", "finite"),
        (BID % '"price": -Infinity', "/bids/0/price", "finite"),
        (BID % '"price": 1e999', "/bids/0/price", "finite"),
        (BID % ('"price": 1' + "0" * 400), "/bids/0/price", "must be"),
        (BID % '"price": true', "/bids/0/price", "must be a number"),
        (BID % '"price": "1"', "/bids/0/price", "must be a number"),
        (BID % '"price": 1, "price": 2', "/bids/0/price", "twice"),
        (BID % '"prise": 1', "/bids/0/prise", '"price"'),
        (BID % '"price": 1, "a/b~": 1', "/bids/0/a~1b~0", "not a known field"),
        (BID % '"price": 1, "name": "\\ud800"', "", "not valid JSON"),
        ('{"rule": "dutch"}', "/rule", "second_price"),
        ("{}", "/rule", "required"),
        ("[]", "", "object"),
        ("", "", "not valid JSON"),
        ('{"rule": ', "", "not valid JSON"),
        pytest.param("[" * 100_000, "", "nested", id="deep"),
        (b'{"rule": "\xd6\xd0"}', "", "charset"),
    ],
)
def test_a_bad_body_is_refused_at_its_place(client, body, pointer, cause):
    for route in (SOLVE, "/v1/validate/market-clearing"):
        fault = problem(client.post(route, content=body), 422)["errors"][0]
        assert fault["pointer"] == pointer
        assert cause in fault["detail"]
    assert client.get("/v1/runs?status=queued").json()["items"] == []


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [("utf-8-sig", None), ("utf-16", None), ("utf-16-be", None), ("utf-16", "utf-8"), ("gbk", '"GBK"')],
)
def test_other_encodings_are_read(service, encoding, declared):
    body = (BID % '"price": 1, "name": "华能"').encode(encoding)
    headers = {"Content-Type": "application/json" + (f"; charset={declared}" if declared else "")}
    run = service.client.post(SOLVE, content=body, headers=headers).json()
    assert run["result"]["winner"] == "华能"
    assert "华能" in service.client.get(f"/v1/runs/{run['id']}/spec").content.decode()


def test_a_compressed_body_is_read_whole_or_refused(service):
    text, headers = json.dumps(auction(5)).encode() + b" " * 3_000_000, {"Content-Encoding": "gzip"}
    packed = gzip.compress(text[:9]) + gzip.compress(text[9:])
    assert service.client.post(SOLVE, content=packed, headers=headers).json()["result"]["price"] == 5
    problem(service.client.post(SOLVE, content=packed[:-5], headers=headers), 422)
    problem(service.client.post(SOLVE, content=text[:200], headers=headers), 422)
    problem(service.client.post(SOLVE, content=packed, headers={"Content-Encoding": "br"}), 415)


@pytest.mark.parametrize("route", [SOLVE, "/v1/sweeps", "/v1/datasets"])
def test_a_body_past_the_limit_is_a_413_however_it_comes(client, route):
    body = b" " * (2**20 + 1)
    problem(client.post(route, content=body), 413)
    problem(client.post(route, content=iter([body[:9], body[9:]])), 413)
    problem(client.post(route, content=gzip.compress(body), headers={"Content-Encoding": "gzip"}), 413)
    problem(client.post(route, files={"file": body}), 413)


def test_a_model_past_its_size_is_refused(client):
    spec = {"package": {"type": "fixed", "price": 1}, "customers": [{"willingness": 2, "slope": 1}]}
    assert client.post("/v1/validate/consumption-plan", json={**spec, "slots": 20_000}).status_code == 200
    refusal = problem(client.post("/v1/solve/consumption-plan", json={**spec, "slots": 10**12}), 422)
    assert "20,000" in refusal["detail"]
    sweep = {"model": "consumption-plan", "spec": spec, "vary": {"/slots": [1, 2], "/seed": [1, 2, 3]}}
    assert problem(client.post("/v1/sweeps", json=sweep), 422)["errors"][0]["pointer"] == "/vary"


@pytest.mark.parametrize(
    "query",
    ["wait=121", "wait=-1", "wait=nan", "time_limit=0", "time_limit=inf", "label=%00", "time_limt=5"],
)
def test_a_bad_parameter_is_named(client, query):
    fault = problem(client.post(f"{SOLVE}?{query}", json=auction()), 422)["errors"][0]
    assert fault["parameter"] == query.partition("=")[0]


@pytest.mark.parametrize(
    "query", ["limit=0", "cursor=x", "status=done", "model=cvar", "label=%00", "lable=a"]
)
def test_a_bad_filter_is_named(client, query):
    assert problem(client.get(f"/v1/runs?{query}"), 422)["errors"][0]["parameter"] == query.partition("=")[0]


def test_no_callback_host_is_allowed_by_default(client):
    response = client.post(SOLVE, json=auction(), params={"callback_url": str(client.base_url)})
    assert "NASHGRID_CALLBACK_HOSTS" in problem(response, 422)["detail"]


def test_unknown_routes_and_methods(any_service):
    client = any_service.client
    for path in ("/nowhere", "/v1/runs/%00", "/v1/models/cvar/examples/paper", "/docs/nothing.js"):
        problem(client.get(path), 404)
    problem(client.post("/v1/solve/cvar"), 404)
    assert "paper" in problem(client.get("/v1/models/market-clearing/examples/x"), 404)["detail"]
    response = client.put(f"/v1/runs/{'0' * 32}")
    problem(response, 405)
    assert response.headers["allow"] == "DELETE, GET"


def test_the_quota_counts_unfinished_runs_and_a_sweeps_points(client):
    held = [solve(client, wait=0)["id"] for _ in range(2)]
    sweep = {"model": "market-clearing", "spec": auction(), "vary": {"/reserve_price": [1, 2]}}
    problem(client.post("/v1/sweeps", json=sweep), 429)
    assert client.get("/v1/sweeps").json()["items"] == []
    held.append(solve(client, wait=0, headers={"Idempotency-Key": "last"})["id"])
    response = client.post(SOLVE, json=auction())
    problem(response, 429)
    assert int(response.headers["retry-after"]) > 0
    assert solve(client, wait=0, headers={"Idempotency-Key": "last"})["id"] == held[-1]
    client.post(f"/v1/runs/{held[0]}/cancel")
    for run_id in (*held, solve(client, wait=0)["id"]):
        client.delete(f"/v1/runs/{run_id}")


def test_a_service_without_workers_is_alive_but_not_ready(client, any_service):
    assert client.get("/healthz").status_code == 200
    assert problem(client.get("/readyz"), 503)["code"] == "no_worker"
    assert any_service.client.get("/readyz").status_code == 200
