"""Bad input gets problem details that name the place and the cause, and nothing is stored."""

import gzip
import json
import socket

import pytest

from app.api.holding import Room
from app.catalog import MODELS
from app.settings import MB, Settings
from tests.support.runs import auction, problem, solve
from tests.support.service import Node, eventually, is_gone

SOLVE = "/v1/solve/market-clearing"
BID = '{"rule": "second_price", "bids": [{%s}]}'


@pytest.fixture(scope="module")
def node(new_database):
    limits = {"max_body_mb": 1, "max_cells": 20_000, "max_unfinished_runs": 3, "max_sweep_points": 5}
    with Node(new_database(), workers=0, max_waiting_mb=2, **limits) as node:
        yield node


@pytest.fixture
def client(node):
    return node.client


def begin_post(node, route, body, length):
    """A connection on which this much of a request has been sent."""
    line = socket.create_connection(("127.0.0.1", node.client.base_url.port))
    line.sendall(
        f"POST {route} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n".encode() + body
    )
    return line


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


def test_bodies_that_wait_are_bounded_together_and_small_ones_pass(node, client):
    route, body = "/v1/validate/market-clearing", json.dumps(auction()).encode() + b" " * 600_000
    packed = {"content": gzip.compress(body), "headers": {"Content-Encoding": "gzip"}}
    for _ in range(3):
        assert client.post(route, **packed).status_code == 200
    with begin_post(node, route, body[:-1], len(body)):
        # Whichever of the two bodies comes second is refused, so the first is given time to arrive.
        for _ in range(20):
            assert client.post(route, json=auction()).status_code == 200
        for request in (packed, {"content": body}, {"content": iter([body])}):
            response = client.post(route, **request)
            assert (problem(response, 503)["code"], response.headers["retry-after"]) == ("busy", "5")
    eventually(lambda: client.post(route, **packed).status_code == 200)


def test_one_tenants_bodies_leave_room_for_anothers():
    room = Room(Settings(max_body_mb=64, max_waiting_mb=256))
    room.take("greedy", 192 * MB)
    assert (room.has("greedy", 1), room.has("other", 64 * MB)) == (False, True)
    room.take("other", 64 * MB)
    assert not room.has("third", 1)
    assert Room(Settings(max_body_mb=512, max_waiting_mb=256)).has("alone", 512 * MB)


def test_work_whose_client_has_left_is_stopped(node, client):
    upload = b"time,load\n" + "".join(f"2025-01-01 {hour:02}:00,{hour}\n" for hour in range(24)).encode()
    kept = client.post("/v1/datasets", content=upload).json()["id"]
    (helper,) = node.workers("helper")
    helper.suspend()
    with begin_post(node, "/v1/datasets", upload, len(upload)):
        eventually(lambda: len(node.workers("helper")) == 2)  # One is started once this work has overrun.
    eventually(lambda: is_gone(helper))
    assert [item["id"] for item in client.get("/v1/datasets").json()["items"]] == [kept]
    assert "traceback" not in node.log.read_text()


def test_counters_are_there_before_their_first_event(client):
    lines = client.get("/metrics").text.splitlines()
    assert 'nashgrid_callbacks_total{outcome="given_up"} 0.0' in lines
    for model in MODELS:
        assert f'nashgrid_runs_total{{model="{model}",outcome="worker_lost"}} 0.0' in lines
        assert f'nashgrid_solver_seconds_count{{model="{model}"}} 0.0' in lines


def test_head_answers_as_get_does_without_the_body(service):
    run = f"/v1/runs/{solve(service.client)['id']}"
    for path in (
        "/healthz",
        "/readyz",
        "/",
        "/docs",
        "/docs/favicon.png",
        "/v1/models",
        run,
        "/nowhere",
        SOLVE,
    ):
        head, get = service.client.head(path), service.client.get(path)
        assert (head.status_code, head.content) == (get.status_code, b""), path
        assert int(head.headers["content-length"]) == len(get.content), path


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
    assert response.headers["allow"] == "DELETE, GET, HEAD"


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
