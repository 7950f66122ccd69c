"""A waiting client's run on an idle worker differs from a queued one only in speed."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from unittest.mock import Mock

import pytest
from sqlalchemy import text

from app.runs.processes.solving import Failed
from app.runs.queue.bench import Bench
from app.runs.queue.lifecycle import Admitted, Lifecycle, QuotaExceeded, Terms
from app.store import blobs, jobs, runs, tables
from app.store.database import Database
from app.store.migrate import open_database
from tests.support.runs import auction, long_search, problem, run_of, solve
from tests.support.service import eventually


def at_once(request):
    """The first run that took the short way. A worker is now and then off its bench, or still busy."""

    def taken():
        run = request()
        return run["started_at"] == run["created_at"] and run

    return eventually(taken)


def test_both_ways_give_and_store_the_same(any_service):
    client, model = any_service.client, "consumption-plan"
    customers = [{"willingness": 3000, "slope": 1000}]
    spec = {"package": {"type": "fixed", "price": 1}, "customers": customers}
    quick = at_once(lambda: solve(client, model, spec, label="甲"))
    assert quick["result"]["total"] == [pytest.approx(2.999)]
    assert "suspect_scale" in [warning["code"] for warning in quick["result"]["warnings"]]
    assert run_of(client, quick["id"]) == quick
    assert client.get(f"/v1/runs/{quick['id']}/spec").json() == spec
    queued = run_of(client, solve(client, model, spec, label="甲", wait=0)["id"], wait=60)
    own = ("id", "created_at", "started_at", "finished_at", "solver")
    assert queued == {**quick, **{name: queued[name] for name in own}}


def test_a_failure_is_stored_and_a_refusal_is_not(any_service):
    client = any_service.client
    spec = {**long_search(), "method": "exact", "customers": [{"willingness": 2, "slope": 1, "min": 2}]}
    failed = at_once(lambda: solve(client, "consumption-plan", {**spec, "supply_limit": 1}))
    assert (failed["error"]["code"], run_of(client, failed["id"])) == ("infeasible", failed)
    query = {"label": "refused at once"}
    refusals = [
        client.post(
            "/v1/solve/consumption-plan", json={**spec, "reserve": -1}, params={**query, "wait": wait}
        )
        for wait in (30, 0)
    ]
    assert problem(refusals[0], 422) == problem(refusals[1], 422)
    assert client.get("/v1/runs", params=query).json()["items"] == []


def test_a_key_knows_its_request_whichever_way_it_came(any_service):
    client, keys = any_service.client, []

    def first():
        keys.append({"Idempotency-Key": f"either way {len(keys)}"})
        return solve(client, spec=auction(5), headers=keys[-1])

    run = at_once(first)
    relaid = json.dumps(auction(5), sort_keys=True, indent=1)
    assert client.post("/v1/solve/market-clearing?wait=0", content=relaid, headers=keys[-1]).json() == run
    other = client.post("/v1/solve/market-clearing", json=auction(6), headers=keys[-1])
    assert problem(other, 422)["code"] == "idempotency_key_reused"


def test_a_long_run_is_stored_while_its_client_waits_and_can_be_cancelled(any_service):
    client, query = any_service.client, {"label": "long at once", "status": "running"}

    def cancelled():
        with ThreadPoolExecutor(1) as thread:
            waiter = thread.submit(solve, client, "consumption-plan", long_search(), label=query["label"])
            (run,) = eventually(lambda: client.get("/v1/runs", params=query).json()["items"])
            eventually(lambda: run_of(client, run["id"])["progress"]["fraction"] > 0)
            client.post(f"/v1/runs/{run['id']}/cancel")
            return waiter.result()

    assert at_once(cancelled)["status"] == "cancelled"


def test_the_quota_holds_and_only_a_callback_wakes_the_courier(new_database):
    endings, spec, failure = Mock(), Admitted(b"{}", []), Failed(0, "infeasible", "")
    queue = Mock(hold=lambda *_: None)
    life = Lifecycle(queue, endings, 1)
    with closing(open_database(new_database())) as database:

        def accept(outcome, url=None):
            return database.write(
                life.accept_started, Terms("t", 1, None, url), "m", spec, tables.now(), outcome
            )

        accept(failure)
        assert endings.tell_courier.call_count == 0
        accept(failure, "https://erp.example/")
        assert endings.tell_courier.call_count == 1
        assert accept(None).status == "running"
        for refused in (lambda: accept(None), lambda: database.read(life.require_room, "t")):
            with pytest.raises(QuotaExceeded):
                refused()


def test_a_run_whose_start_committed_unheard_is_started_again(postgres_service):
    """Its job belongs to a live node, none of whose workers knows of it."""

    def start(connection):
        run_id, worker_id = tables.new_id(), connection.scalar(text("SELECT id FROM procrastinate_workers"))
        blobs.put(connection, "spec", run_id, json.dumps(auction(41)).encode())
        about = {"tenant": "default", "model": "market-clearing", "time_limit": 9, "created_at": tables.now()}
        state = {
            "status": "running",
            "turn": 0,
            "attempts": 1,
            "job_id": jobs.add_held(connection, worker_id, run_id),
        }
        return runs.add(connection, [{"id": run_id, **about, **state}])[0].id

    with closing(Database(postgres_service.database_url)) as database:
        run = run_of(postgres_service.client, database.write(start), wait=60)
    assert (run["result"]["price"], run["attempts"]) == (41, 2)


def test_a_worker_does_not_rest_on_an_offer_that_it_has_not_seen():
    bench = Bench()
    assert not bench.hand(print)
    with ThreadPoolExecutor(1) as thread:
        handed = thread.submit(eventually, lambda: bench.rest(0))
        eventually(lambda: bench.hand(print))
        assert handed.result() is print
        bench.offer(1)
        late = thread.submit(bench.rest, 0)
        while not late.done():
            assert not bench.has_idle
