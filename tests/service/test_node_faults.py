"""A whole server is killed, stopped or out of disk."""

import resource
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.support.runs import auction, problem, run_of, solve, submit_long, until_running
from tests.support.service import eventually, is_gone, nashgrid


def test_runs_survive_a_kill_and_a_stop_of_their_server(database_url, start):
    settings = {"stall_seconds": 3, "shutdown_seconds": 0.5}
    node = start(database_url, **settings)
    long_run = submit_long(node.client, time_limit=4)
    until_running(node.client, long_run)
    queued = solve(node.client, spec=auction(21), wait=0)["id"]
    children = node.children()
    node.kill()
    eventually(lambda: all(map(is_gone, children)))

    node = start(database_url, **settings)
    until_running(node.client, long_run, attempt=2)
    children = node.children()
    with ThreadPoolExecutor() as threads:
        waiter = threads.submit(solve, node.client, spec=auction(22), wait=120, label="waits")
        eventually(lambda: node.client.get("/v1/runs?label=waits").json()["items"])
        assert node.stop() == 0
    assert waiter.result()["status"] == "queued"
    eventually(lambda: all(map(is_gone, children)))
    assert "traceback" not in node.log.read_text().lower()

    node = start(database_url, stall_seconds=3, shutdown_seconds=50)
    client = node.client
    run = run_of(client, long_run, wait=120)
    assert (run["status"], run["attempts"]) == ("succeeded", 2)  # A graceful stop is not an attempt.
    assert run_of(client, queued, wait=120)["result"]["price"] == 21
    assert run_of(client, waiter.result()["id"], wait=120)["result"]["price"] == 22

    # Given the time, a stop lets a run under way end.
    run_id = submit_long(node.client, time_limit=1.5)
    until_running(node.client, run_id)
    assert node.stop() == 0
    assert [event["outcome"] for event in node.events("run ended") if event["run_id"] == run_id] == [
        "succeeded"
    ]


def test_a_second_server_on_one_file_or_port_is_refused(service, new_database):
    same_file = nashgrid("serve", "--port", 0, database_url=service.database_url)
    assert (same_file.returncode, "Another Nashgrid server" in same_file.stderr) == (1, True)
    same_port = nashgrid("serve", "--port", service.client.base_url.port, database_url=new_database())
    assert (same_port.returncode, "--port" in same_port.stderr) == (1, True)
    assert solve(service.client)["status"] == "succeeded"


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_full_disk_is_a_503_and_the_run_under_way_is_kept(new_database, start):
    node = start(new_database())
    client, server, worker = node.client, psutil.Process(node.process.pid), node.workers()[0]
    earlier = solve(client)
    worker.suspend()
    under_way = solve(client, spec=auction(31), wait=0)["id"]
    until_running(client, under_way)
    # The write-ahead log is already longer than this, so every write to it fails. The server's log is not.
    server.rlimit(resource.RLIMIT_FSIZE, (30_000, resource.RLIM_INFINITY))
    worker.resume()
    response = client.post("/v1/solve/market-clearing", json=auction())
    problem(response, 503)
    assert int(response.headers["retry-after"]) > 0
    eventually(lambda: node.events("waiting for the database"))
    assert run_of(client, earlier["id"]) == earlier

    server.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    run = run_of(client, under_way, wait=60)
    assert (run["result"]["price"], run["attempts"]) == (31, 1)
    assert solve(client)["status"] == "succeeded"
    assert len(client.get("/v1/runs").json()["items"]) == 3
