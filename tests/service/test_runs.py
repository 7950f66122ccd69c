"""A run's life as a client sees it, on both databases."""

import json
import socket
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.catalog import MODELS
from app.schemas.runs import RunPage
from tests.support.runs import auction, long_search, problem, run_of, solve, submit_long, until_running
from tests.support.service import eventually

SOLVE = "/v1/solve/market-clearing"


@pytest.fixture
def client(any_service):
    return any_service.client


def test_a_solve_returns_the_stored_run(client):
    run = solve(client, label="一月 <b>")
    assert (run["status"], run["attempts"], run["error"], run["label"]) == ("succeeded", 1, None, "一月 <b>")
    assert (run["result"]["winner"], run["result"]["price"]) == ("high", 146)
    assert run["progress"]["fraction"] == 1
    assert run["solver"]["seconds"] > 0
    times = [datetime.fromisoformat(run[f"{name}_at"]) for name in ("created", "started", "finished")]
    assert times == sorted(times)
    assert abs(times[0] - datetime.now(UTC)) < timedelta(minutes=30)
    assert run_of(client, run["id"]) == run
    assert client.get(f"/v1/runs/{run['id']}/spec").json() == auction()


def test_every_model_solves_the_example_that_it_serves(client):
    catalogue = client.get("/v1/models").json()["items"]
    assert [entry["name"] for entry in catalogue] == list(MODELS)
    for name, entry in zip(MODELS, catalogue, strict=True):
        first = {"papers": "paper", "desk": "shanxi"}[entry["group"]]
        spec = client.get(f"/v1/models/{name}/examples/{first}").json()
        assert client.post(f"/v1/validate/{name}", json=spec).json()["valid"]
        assert solve(client, name, spec)["result"]["certificate"]["verified"]


@pytest.mark.parametrize(
    ("query", "headers"),
    [({"wait": 0}, {}), ({}, {"Prefer": "respond-async"}), ({}, {"Prefer": "respond-async, wait=0"})],
)
def test_a_run_that_goes_on_is_a_202_with_its_place(client, query, headers):
    response = client.post(SOLVE, json=auction(7), params=query, headers=headers)
    assert (response.status_code, response.json()["result"]) == (202, None)
    assert client.get(response.headers["location"], params={"wait": 60}).json()["result"]["price"] == 7


def test_location_keeps_a_proxys_prefix(client):
    response = client.post(f"{SOLVE}?wait=0", json=auction(), headers={"X-Forwarded-Prefix": "/tools/grid"})
    assert response.headers["location"] == f"/tools/grid/v1/runs/{response.json()['id']}"


def test_a_spec_with_no_solution_is_a_failed_run(client):
    customers = [{"name": "a\u0000b", "willingness": 2, "slope": 1, "min": 5}]
    spec = {"package": {"type": "fixed", "price": 1}, "customers": customers, "supply_limit": 1}
    run = solve(client, "consumption-plan", spec)
    assert (run["status"], run["error"]["code"], run["result"]) == ("failed", "infeasible", None)
    assert "supply_limit" in run["error"]["detail"]


def test_runs_are_listed_newest_first_in_pages(client):
    label = f"100% o'{uuid.uuid4()}_"
    made = [solve(client, label=label)["id"] for _ in range(5)]
    seen, query = [], {"label": label, "limit": 2}
    while True:
        page = RunPage.model_validate_json(client.get("/v1/runs", params=query).content)
        seen += [item.id for item in page.items]
        solve(client, label=label)  # A newer run must not shift the pages.
        if not page.next_cursor:
            break
        query["cursor"] = page.next_cursor
    assert seen == made[::-1]
    for other in ({"status": "failed"}, {"model": "stackelberg-green"}):
        assert client.get("/v1/runs", params={"label": label, **other}).json()["items"] == []


def test_a_long_run_shows_progress_lets_short_ones_pass_and_is_cancelled(client):
    run_id = submit_long(client)
    eventually(lambda: "best welfare" in run_of(client, run_id)["progress"]["message"])
    assert solve(client)["status"] == "succeeded"
    with ThreadPoolExecutor() as threads:
        waiter = threads.submit(run_of, client, run_id, wait=120)
        cancelled = client.post(f"/v1/runs/{run_id}/cancel").json()
        assert cancelled["status"] == waiter.result()["status"] == "cancelled"
    assert client.post(f"/v1/runs/{run_id}/cancel").json() == cancelled


def test_deleting_stops_a_run_and_frees_its_worker(client):
    held = [submit_long(client), submit_long(client)]
    for run_id in held:
        until_running(client, run_id)
    waiting = solve(client, wait=0.3)
    assert waiting["status"] == "queued"
    for run_id in held:
        assert client.delete(f"/v1/runs/{run_id}").status_code == 204
        problem(client.get(f"/v1/runs/{run_id}"), 404)
        problem(client.get(f"/v1/runs/{run_id}/spec"), 404)
    assert run_of(client, waiting["id"], wait=60)["status"] == "succeeded"


def test_the_time_limit_returns_the_best_answer_so_far(client):
    result = solve(client, "consumption-plan", long_search(), time_limit=0.3)["result"]
    assert result["gap"] > 0
    assert "time_limit" in {warning["code"] for warning in result["warnings"]}


def test_cancel_and_delete_racing_the_finish_leave_a_consistent_run(client):
    def race(number):
        run_id = solve(client, spec=auction(number), wait=0)["id"]
        if number % 2:
            assert client.delete(f"/v1/runs/{run_id}").status_code == 204
            return run_id, None
        return run_id, client.post(f"/v1/runs/{run_id}/cancel").json()

    with ThreadPoolExecutor(4) as threads:
        outcomes = list(threads.map(race, range(60)))
    assert solve(client)["status"] == "succeeded"
    for number, (run_id, told) in enumerate(outcomes):
        if told is None:
            problem(client.get(f"/v1/runs/{run_id}"), 404)
            continue
        assert run_of(client, run_id) == told
        price = told["result"] and told["result"]["price"]
        assert (told["status"], price) in (("succeeded", number), ("cancelled", None))


@pytest.mark.parametrize(("share_sent", "runs"), [(0.5, 0), (1, 1)])
def test_a_client_that_hangs_up_leaves_a_whole_run_or_none(client, share_sent, runs):
    label, body = uuid.uuid4().hex, json.dumps(long_search()).encode()
    target = f"/v1/solve/consumption-plan?time_limit=0.5&label={label}"
    head = f"POST {target} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n".encode()

    def listed(**query):
        return client.get("/v1/runs", params={"label": label, **query}).json()["items"]

    with socket.create_connection(("127.0.0.1", client.base_url.port)) as line:
        line.sendall(head + body[: int(len(body) * share_sent)])
        eventually(lambda: len(listed()) == runs)
    assert solve(client)["status"] == "succeeded"
    eventually(lambda: len(listed(status="succeeded")) == len(listed()) == runs)


def test_64_clients_at_once_each_get_their_own_answer(client):
    with ThreadPoolExecutor(64) as threads:
        runs = list(threads.map(lambda number: solve(client, spec=auction(number), wait=120), range(192)))
    assert [run["result"]["price"] for run in runs] == list(range(192))


def test_a_spec_and_a_result_of_many_pieces_come_back_whole(client):
    willingness = [[2 + (7 * n + slot) % 101 / 103 for slot in range(96)] for n in range(3000)]
    customers = [{"willingness": row, "slope": 2} for row in willingness]
    spec = {"package": {"type": "fixed", "price": 1}, "customers": customers}
    run = solve(client, "consumption-plan", spec, wait=120)
    assert client.get(f"/v1/runs/{run['id']}/spec").json() == spec
    for row, customer in zip(willingness[::499], run["result"]["customers"][::499], strict=True):
        assert customer["consumption"] == pytest.approx([(value - 1) / 2 for value in row])


def test_twelve_copies_under_one_key_make_one_run(client):
    key = uuid.uuid4().hex
    headers = {"Idempotency-Key": key}
    with ThreadPoolExecutor(12) as threads:
        runs = list(threads.map(lambda _: solve(client, headers=headers, label=key), range(12)))
    assert runs == [runs[0]] * 12
    assert len(client.get("/v1/runs", params={"label": key}).json()["items"]) == 1
    rearranged = json.dumps(auction(), sort_keys=True, indent=2)
    assert client.post(f"{SOLVE}?wait=0&label={key}", content=rearranged, headers=headers).json() == runs[0]
    for url, spec in ((f"{SOLVE}?label={key}", auction(1)), (SOLVE, auction()), ("/v1/sweeps", auction())):
        assert problem(client.post(url, json=spec, headers=headers), 422)["code"] == "idempotency_key_reused"


def test_a_refused_or_deleted_run_does_not_keep_its_key(client):
    headers = {"Idempotency-Key": uuid.uuid4().hex}
    problem(client.post(SOLVE, json={}, headers=headers), 422)
    client.delete(f"/v1/runs/{solve(client, headers=headers)['id']}")
    assert solve(client, spec=auction(3), headers=headers)["result"]["price"] == 3


def test_metrics_count_outcomes_and_measure_the_queue(client):
    def sample(name, **labels):
        families = text_string_to_metric_families(client.get("/metrics").text)
        return sum(s.value for f in families for s in f.samples if s.name == name and s.labels == labels)

    held = [submit_long(client), submit_long(client)]
    for run_id in held:
        until_running(client, run_id)
    cancelled = {"model": "consumption-plan", "outcome": "cancelled"}
    before = sample("nashgrid_runs_total", **cancelled)
    waiting = solve(client, wait=0.2)["id"]
    assert (sample("nashgrid_queue_depth"), sample("nashgrid_runs_running")) == (1, 2)
    assert sample("nashgrid_queue_age_seconds") >= 0.2
    for run_id in held:
        client.post(f"/v1/runs/{run_id}/cancel")
    run_of(client, waiting, wait=60)
    eventually(lambda: sample("nashgrid_runs_total", **cancelled) == before + 2)
    eventually(lambda: sample("nashgrid_solver_seconds_count", model="market-clearing"))
    assert sample("nashgrid_queue_depth") == 0


def test_the_log_ties_a_request_to_its_run_and_holds_no_secret(any_service):
    spec = {"rule": "second_price", "bids": [{"name": "secret-bidder", "price": 98765.4321}]}
    headers = {"X-Request-ID": "trace-1", "Authorization": "Bearer secret-key"}
    run = solve(any_service.client, spec=spec, headers=headers, label="secret-label")
    found = eventually(lambda: [e for e in any_service.events("request") if e["request_id"] == "trace-1"])
    assert (found[0]["run_id"], found[0]["status"]) == (run["id"], 200)
    eventually(lambda: [event for event in any_service.events("run ended") if event["run_id"] == run["id"]])
    assert not any(secret in any_service.log.read_text() for secret in ("secret-b", "secret-k", "secret-l"))
