"""What the service adds around a solve, and how it behaves under a large body."""

import json
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from multiprocessing.connection import Connection

import httpx
import numpy as np

from app.examples import example
from benchmarks.speed.measuring import Row, duration, timed, times
from tests.support.postgres import Postgres
from tests.support.runs import solve
from tests.support.service import Node

HEADER = ["Measure", "Found", "Target"]


def rows(node: Node, _models: list[str]) -> Iterator[Row]:
    yield _small_solve(node, "SQLite", "stackelberg-retail", 5)
    with Postgres() as postgres, Node(postgres.new_database()) as on_postgres:
        yield _small_solve(on_postgres, "Postgres", "stackelberg-retail", 12)
    yield _small_solve(node, "SQLite", "stackelberg-green", 10)
    yield from _large_bodies(node)
    yield _throughput()


def _small_solve(node: Node, database: str, model: str, most: float) -> Row:
    spec = example(model, "paper")
    health, solving = [], []
    for _ in range(10):
        health.append(timed(lambda: node.client.get("/healthz").json(), 50)[0])
        solving.append(timed(lambda: solve(node.client, model, spec), 50)[0])
    probe, stored = statistics.median(health), statistics.median(solving)
    found = f"{duration(stored)}, {times(stored / probe)} a `/healthz` of {duration(probe)}"
    return Row(
        [f"`paper` of `{model}`, stored on {database}", found, f"at most {most}×"], stored <= most * probe
    )


def _large_bodies(node: Node) -> Iterator[Row]:
    random = np.random.default_rng(0)
    series = random.uniform(2, 3, (14_000, 2, 96)).tolist()
    customers = [{"willingness": willingness, "slope": slope} for willingness, slope in series]
    body = json.dumps({"package": {"type": "fixed", "price": 1}, "customers": customers}).encode()
    post = partial(node.client.post, "/v1/solve/consumption-plan?wait=120", content=body)
    yield _stall(node, f"a {len(body) / 1e6:.0f} MB spec is solved", post)
    place = f"/v1/runs/{node.client.get('/v1/runs?limit=1').json()['items'][0]['id']}/spec"
    yield _stall(node, "that spec is read back", lambda: node.client.get(place))
    spec = {
        "slots": 10**9,
        "package": {"type": "fixed", "price": 1},
        "customers": [{"willingness": 2, "slope": 1}],
    }
    seconds, (response, *_) = timed(lambda: node.client.post("/v1/solve/consumption-plan", json=spec))
    yield Row(["Refusing 10⁹ slots", duration(seconds), "a 422"], response.status_code == 422)


def _stall(node: Node, name: str, request: Callable[[], httpx.Response]) -> Row:
    context = multiprocessing.get_context("spawn")
    line, far_end = context.Pipe()
    prober = context.Process(target=_probe, args=(node.url, far_end))
    prober.start()
    line.recv()
    seconds, (response,) = timed(request, 1)
    line.send("stop")
    longest = line.recv()
    prober.join()
    found = f"{duration(longest)} of {duration(seconds)}, {longest / seconds:.1%}"
    return Row(
        [f"Longest `/healthz` while {name}", found, "at most 10%"],
        response.is_success and longest <= seconds / 10,
    )


def _probe(url: str, line: Connection) -> None:
    """In a process of its own, so that the client's work on the large body is not taken for a stall."""
    with httpx.Client(base_url=url, trust_env=False) as client:
        client.get("/healthz")
        line.send("ready")
        longest = 0.0
        while not line.poll(0.002):
            longest = max(longest, timed(lambda: client.get("/healthz"), 1)[0])
        line.send(longest)


def _throughput() -> Row:
    one, two = (_solves_a_second(workers) for workers in (1, 2))
    found = f"{one:.0f} with one worker, {two:.0f} with two"
    return Row(["`consumption-plan` by `iga`, solves a second", found, "more with two"], two > one)


def _solves_a_second(workers: int, count: int = 200) -> float:
    spec = example("consumption-plan", "appliances-iga")
    with (
        tempfile.TemporaryDirectory() as folder,
        Node(f"sqlite:///{folder}/runs.db", workers=workers) as node,
        ThreadPoolExecutor(8) as threads,
    ):
        started = time.perf_counter()
        runs = list(threads.map(lambda _: solve(node.client, "consumption-plan", spec), range(count)))
        return sum(run["status"] == "succeeded" for run in runs) / (time.perf_counter() - started)
