"""Submit runs to a cluster on loopback while killing its nodes at random, then account for every run.

Each run is an auction whose price is its own number, so a lost, doubled or swapped answer shows.
"""

import argparse
import json
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any

import httpx
import psutil

from tests.support.postgres import Postgres
from tests.support.receiver import Receiver
from tests.support.runs import auction
from tests.support.service import Node, eventually, free_port


class Cluster:
    """Two API nodes and two worker nodes on Postgres, or the one server on SQLite."""

    def __init__(self, url: str, postgres: Postgres | None, receiver: Receiver) -> None:
        self._postgres = postgres
        self._shared = {"database_url": url, "callback_hosts": receiver.host}
        self.ports = [free_port() for _ in range(2 if postgres else 1)]
        self._roles: list[dict[str, Any]] = [
            {"port": port, "workers": 0 if postgres else 2} for port in self.ports
        ]
        self._roles += [{"command": "worker", "workers": 1}] * (2 if postgres else 0)
        self.nodes = [Node(**self._shared, **role) for role in self._roles]
        self.faults: Counter[str] = Counter()
        for node in self.nodes:
            node.ready()

    def strike(self, chance: random.Random) -> None:
        index, kind = chance.randrange(len(self.nodes)), chance.random()
        node = self.nodes[index]
        if self._postgres and kind < 0.15:
            self._postgres.stop()
            self._postgres.start()
            self.faults["Postgres crashes"] += 1
        elif kind < 0.5 and (workers := node.workers()):
            with suppress(psutil.NoSuchProcess):
                chance.choice(workers).kill()
            self.faults["solver processes killed"] += 1
        else:
            node.close()
            self.nodes[index] = Node(**self._shared, **self._roles[index])
            self.nodes[index].ready()
            self.faults["nodes killed"] += 1

    def close(self) -> None:
        for node in self.nodes:
            node.close()


class Caller:
    """Software that retries: on any node, under the same idempotency key."""

    def __init__(self, client: httpx.Client, ports: list[int]) -> None:
        self._client = client
        self._ports = ports

    def ask(self, method: str, path: str, **request: Any) -> Any:
        while True:
            with suppress(httpx.TransportError):
                response = self._client.request(
                    method, f"http://127.0.0.1:{random.choice(self._ports)}{path}", **request
                )
                if response.status_code not in (429, 503):
                    return response.raise_for_status().json()
            time.sleep(0.2)

    def solve(self, number: int, callback_url: str) -> dict[str, Any]:
        query, key = (
            {"wait": number % 2 / 20, "callback_url": callback_url},
            {"Idempotency-Key": f"run-{number}"},
        )
        run: dict[str, Any] = self.ask(
            "POST", "/v1/solve/market-clearing", json=auction(number), params=query, headers=key
        )
        return run

    def outcome(self, run_id: str) -> dict[str, Any]:
        runs = (self.ask("GET", f"/v1/runs/{run_id}?wait=30") for _ in range(20))
        return next(
            (run for run in runs if run["finished_at"]), {"id": run_id, "result": None, "attempts": 0}
        )

    def stored_ids(self) -> list[str]:
        ids, query = [], {"limit": 1000}
        while True:
            page = self.ask("GET", "/v1/runs", params=query)
            ids += [item["id"] for item in page["items"]]
            if not page["next_cursor"]:
                return ids
            query["cursor"] = page["next_cursor"]


def submit_under_fire(
    cluster: Cluster, caller: Caller, receiver: Receiver, chosen: argparse.Namespace
) -> list[Any]:
    is_over, chance = threading.Event(), random.Random(chosen.seed)

    def strike_until_over() -> None:
        while not is_over.wait(chance.uniform(0, 2 * chosen.seconds_between_faults)):
            cluster.strike(chance)

    with ThreadPoolExecutor(1) as chaos, ThreadPoolExecutor(8) as threads:
        striking = chaos.submit(strike_until_over)
        try:
            told = list(threads.map(lambda number: caller.solve(number, receiver.url), range(chosen.runs)))
            caller.outcome(told[-1]["id"])
        finally:
            is_over.set()
        striking.result()
    return told


def account(caller: Caller, receiver: Receiver, told: list[Any]) -> dict[str, int]:
    """How many runs break each promise."""
    with ThreadPoolExecutor(4) as threads:
        ended = list(threads.map(lambda run: caller.outcome(run["id"]), told))
    with suppress(AssertionError):
        eventually(lambda: len({d.headers["webhook-id"] for d in receiver.deliveries}) >= len(told), 300)
    events = defaultdict(set)
    for delivery in receiver.deliveries:
        run = json.loads(delivery.body)["data"]
        events[run["id"]].add((delivery.headers["webhook-id"], json.dumps(run)))
    print(f"Started more than once: {sum(run['attempts'] > 1 for run in ended)}")
    print(f"Callbacks delivered again under the same id: {len(receiver.deliveries) - len(events)}")
    return {
        "Lost or wrong": sum(
            (run["result"] or {}).get("price") != number for number, run in enumerate(ended)
        ),
        "Stored twice": len(caller.stored_ids()) - len({run["id"] for run in told}),
        "Changed after its end": sum(
            bool(a["finished_at"]) and a != b for a, b in zip(told, ended, strict=True)
        ),
        "Without exactly one callback event": sum(
            [e[1] for e in events[run["id"]]] != [json.dumps(run)] for run in ended
        ),
    }


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.soak", description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--database", choices=["postgres", "sqlite"], default="postgres")
    parser.add_argument("--seconds-between-faults", type=float, default=6)
    parser.add_argument("--seed", type=int, default=0)
    chosen = parser.parse_args()
    # Unwinding stops the nodes and Postgres.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres()) if chosen.database == "postgres" else None
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        receiver = stack.enter_context(Receiver())
        cluster = Cluster(
            postgres.new_database() if postgres else f"sqlite:///{folder}/runs.db", postgres, receiver
        )
        stack.callback(cluster.close)
        caller = Caller(stack.enter_context(httpx.Client(timeout=60, trust_env=False)), cluster.ports)
        started = time.monotonic()
        told = submit_under_fire(cluster, caller, receiver, chosen)
        seconds = time.monotonic() - started
        print(f"{len(told):,} runs on {chosen.database} in {seconds:.0f} s: {dict(cluster.faults)}")
        broken = account(caller, receiver, told)
    for promise, count in broken.items():
        print(f"{promise}: {count}")
    return any(broken.values())


if __name__ == "__main__":
    sys.exit(main())
