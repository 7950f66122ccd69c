"""Small solves a second on Postgres, as cores, API processes and workers are added.

Every run passes the queue, since no API process has workers of its own.
"""

import asyncio
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack

import orjson

from app.examples import example
from benchmarks.speed.deployment import Deployment
from benchmarks.speed.measuring import Row, times
from tests.support.service import Node

_SHOWN = ["API", "worker nodes", "solvers", "Postgres"]
HEADER = [
    "Cores",
    "API processes",
    "Workers",
    "A commit takes",
    "Solves a second",
    f"CPU ms: {', '.join(_SHOWN)}",
]
_MODEL, _CLIENTS, _SECONDS = "stackelberg-retail", 24, 3
_SLOW_COMMIT_MS = 10


def rows(_node: Node, _models: list[str]) -> Iterator[Row]:
    cores = sorted(os.sched_getaffinity(0))
    found: dict[bool, list[Row]] = {False: [], True: []}
    rates: dict[bool, list[float]] = {False: [], True: []}
    with ExitStack() as stack:
        stack.callback(os.sched_setaffinity, 0, cores)
        deployment = Deployment(stack, _CLIENTS)
        for size in (1, 2, 4):
            deployment.keep_to(set(cores))
            deployment.grow_to(min(size, max(len(cores), 2)), size)
            # Processes gain nothing on cores that are full. A slow disk shows what they gain where none is.
            for is_slow in (False, True) if size <= len(cores) else (True,):
                used = cores if is_slow else cores[:size]
                deployment.keep_to(set(used))
                _delay_commits(deployment, _SLOW_COMMIT_MS if is_slow else 0)
                rate, milliseconds = _measure(deployment)
                earlier = rates[is_slow]
                cells = [
                    *map(str, (len(used), len(deployment.apis), size)),
                    f"{_SLOW_COMMIT_MS} ms more" if is_slow else "as on this disk",
                    f"{rate:.0f}, {times(rate / earlier[0])}" if earlier else f"{rate:.0f}",
                    ", ".join(f"{milliseconds[role]:.1f}" for role in _SHOWN),
                ]
                found[is_slow].append(Row(cells, not earlier or rate > earlier[0]))
                earlier.append(rate)
    yield from (*found[False], *found[True])


def _delay_commits(deployment: Deployment, milliseconds: int) -> None:
    """Postgres then sleeps before each flush, as if it waited for a network disk or a standby."""
    for statement in (
        "ALTER SYSTEM SET commit_siblings = 0",
        f"ALTER SYSTEM SET commit_delay = {milliseconds * 1000}",
        "SELECT pg_reload_conf()",
    ):
        deployment.database.read(lambda connection, sql=statement: connection.exec_driver_sql(sql))


def _measure(deployment: Deployment) -> tuple[float, dict[str, float]]:
    asyncio.run(_load(deployment, 1))  # Connections are opened, and statements prepared.
    with deployment.counting() as spent:
        started = time.perf_counter()
        count = asyncio.run(_load(deployment, _SECONDS))
        rate = count / (time.perf_counter() - started)
    return rate, {role: 1000 * seconds / count for role, seconds in spent.items()}


async def _load(deployment: Deployment, seconds: float) -> int:
    ports, until = [node.client.base_url.port for node in deployment.apis], time.monotonic() + seconds
    clients = (_client(ports[n % len(ports)], key, until) for n, key in enumerate(deployment.keys))
    return sum(await asyncio.gather(*clients))


async def _client(port: int, key: str, until: float) -> int:
    """On a bare socket: a library's client would take as much of the cores as the service does."""
    body = orjson.dumps(example(_MODEL, "paper"))
    head = f"POST /v1/solve/{_MODEL} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {key}\r\n"
    request, count = f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body, 0
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    while time.monotonic() < until:
        writer.write(request)
        headers = await reader.readuntil(b"\r\n\r\n")
        run = orjson.loads(await reader.readexactly(int(headers.partition(b"content-length:")[2].split()[0])))
        assert run["status"] == "succeeded", run
        count += 1
    writer.close()
    return count
