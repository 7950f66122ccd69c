"""A solver process is killed, frozen or too hungry; its node lives on. On both databases."""

import pytest

from tests.support.fixtures import DATABASES
from tests.support.runs import auction, long_search, run_of, solve, submit_long, until_running
from tests.support.service import Node, eventually, is_gone


@pytest.fixture(scope="module", params=DATABASES)
def node(request, new_database):
    with Node(new_database(request.param), max_memory_mb=500, max_cells=10**8) as node:
        yield node


def worker_of(node):
    return eventually(node.workers)[0]


def test_a_run_survives_its_worker(node):
    worker = worker_of(node)
    worker.suspend()
    run_id = solve(node.client, spec=auction(11), wait=0)["id"]
    until_running(node.client, run_id)
    worker.kill()
    run = run_of(node.client, run_id, wait=120)
    assert run["result"]["price"] == 11


def test_a_run_that_ends_three_workers_is_lost_and_the_next_is_unharmed(node):
    run_id = submit_long(node.client)
    behind = solve(node.client, wait=0)["id"]
    for attempt in (1, 2, 3):
        until_running(node.client, run_id, attempt)
        worker_of(node).kill()
    run = run_of(node.client, run_id, wait=120)
    assert (run["status"], run["error"]["code"], run["attempts"]) == ("failed", "worker_lost", 3)
    assert run_of(node.client, behind, wait=120)["attempts"] == 1


def test_cancelling_kills_a_worker_that_hears_no_signal(node):
    worker = worker_of(node)
    run_id = submit_long(node.client)
    eventually(lambda: run_of(node.client, run_id)["progress"]["fraction"] > 0)
    worker.suspend()
    node.client.post(f"/v1/runs/{run_id}/cancel")
    eventually(lambda: is_gone(worker))
    assert solve(node.client, wait=120)["status"] == "succeeded"


def test_a_run_past_the_memory_limit_fails_with_its_own_code(node):
    spec = {**long_search(), "slots": 1_000_000, "method": "exact"}
    run = solve(node.client, "consumption-plan", spec, wait=120)
    assert (run["status"], run["error"]["code"], run["attempts"]) == ("failed", "memory_limit", 1)
    assert solve(node.client, wait=120)["status"] == "succeeded"
