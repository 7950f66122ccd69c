"""Several nodes on one Postgres."""

import itertools
import json
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import psycopg

from tests.support.postgres import Postgres
from tests.support.receiver import Receiver
from tests.support.runs import auction, problem, run_of, solve, submit_long, until_running
from tests.support.service import eventually


def test_nodes_that_start_together_share_runs_and_take_over_from_each_other(new_database, start):
    url = new_database("postgres")
    with Receiver() as receiver:
        settings = {"wait": False, "stall_seconds": 4, "callback_hosts": receiver.host}
        nodes = [start(url, workers=0, **settings), start(url, "worker", **settings), start(url, **settings)]
        api, first, second = (node.ready() for node in nodes)
        client = api.client

        held = [submit_long(client), submit_long(second.client)]
        for run_id in held:
            eventually(lambda run_id=run_id: run_of(client, run_id)["progress"]["fraction"] > 0)
        for run_id in held:
            assert client.post(f"/v1/runs/{run_id}/cancel").json()["status"] == "cancelled"
        assert solve(client)["status"] == "succeeded"

        # Both solving nodes freeze with a run in hand, and wake after a third has taken over.
        blocker = submit_long(client)
        eventually(lambda: run_of(client, blocker)["progress"]["fraction"] > 0)
        other = submit_long(client, time_limit=3, callback_url=receiver.url)
        until_running(client, other)
        stalled = psutil.Process(first.process.pid), psutil.Process(second.process.pid)
        for process in stalled:
            process.suspend()
        client.post(f"/v1/runs/{blocker}/cancel")
        rescuer = start(url, "worker", **settings).ready()
        taken_over = run_of(client, other, wait=120)
        assert (taken_over["status"], taken_over["attempts"]) == ("succeeded", 2)
        eventually(lambda: receiver.deliveries)

        for process in stalled:
            process.resume()
        rescuer.kill()
        for number in range(6):
            assert solve(client, spec=auction(number), wait=120)["result"]["price"] == number
        assert (first.stop(), second.stop()) == (0, 0)
        assert run_of(client, other) == taken_over
        assert [json.loads(delivery.body)["data"] for delivery in receiver.deliveries] == [taken_over]
    eventually(lambda: client.get("/readyz").status_code == 503)
    with psycopg.connect(url, autocommit=True) as connection:
        eventually(lambda: connection.execute("SELECT count(*) FROM procrastinate_jobs").fetchone() == (0,))


def test_postgres_restarts_under_load_and_then_is_read_only_for_a_while(start):
    with Postgres() as postgres, ThreadPoolExecutor(4) as threads:
        node = start(postgres.new_database(), workers=2, stall_seconds=3)
        client, numbers, accepted, refused, is_over = (
            node.client,
            itertools.count(),
            {},
            [],
            threading.Event(),
        )

        def submit_until_over():
            while not is_over.wait(0.02):
                number = next(numbers)
                response = client.post("/v1/solve/market-clearing?wait=0", json=auction(number))
                if response.status_code == 202:
                    accepted[number] = response.json()["id"]
                else:
                    refused.append(response)

        long_run = submit_long(client, time_limit=5)
        until_running(client, long_run)
        load = [threads.submit(submit_until_over) for _ in range(4)]
        try:
            eventually(lambda: len(accepted) > 30)
            postgres.stop()
            eventually(lambda: len(refused) > 30)
            problem(client.get("/readyz"), 503)
            assert client.get("/healthz").status_code == 200
            assert "nashgrid_database_up 0.0" in client.get("/metrics").text
            before = len(accepted)
            postgres.start()
            eventually(lambda: len(accepted) > before + 30)
        finally:
            is_over.set()
        assert [work.result() for work in load] == [None] * 4
        for response in refused:
            problem(response, 503)
            assert int(response.headers["retry-after"]) > 0
        for number, run_id in accepted.items():
            assert run_of(client, run_id, wait=120)["result"]["price"] == number
        assert run_of(client, long_run, wait=120)["status"] == "succeeded"
        eventually(lambda: client.get("/readyz").status_code == 200)

        postgres.set_read_only(node.database_url, True)
        waits = len(node.events("waiting for the database"))
        eventually(lambda: len(node.events("waiting for the database")) > waits + 3)
        for response in (client.get("/readyz"), client.post("/v1/solve/market-clearing", json=auction())):
            assert problem(response, 503)["code"] == "database_unavailable"
        assert run_of(client, long_run)["status"] == "succeeded"
        postgres.set_read_only(node.database_url, False)
        eventually(lambda: client.get("/readyz").status_code == 200)
        assert solve(client, wait=120)["status"] == "succeeded"
        assert [line for line in node.log.read_text().splitlines() if "ReadOnlySqlTransaction" in line] == []
