"""A large book from a meter file: within 1 GB, and ten times the customers in twelve times the time."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from benchmarks.growth.package_comparison import loads, offer
from benchmarks.growth.settlement import SLOTS
from benchmarks.speed.measuring import Row, duration, peak_mb, reset_peak, timed, times
from tests.support.runs import solve
from tests.support.service import Node

HEADER = ["Model", "From a dataset", "Solver", "HTTP", "Peak MB: worker, largest other"]
_MODEL, DAYS, _CUSTOMERS = "package-comparison", 31, 200


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    if models and _MODEL not in models:
        return
    first = None
    for customers in (_CUSTOMERS, 10 * _CUSTOMERS):
        *seconds, worker_mb, other_mb = _cost(node, customers)
        first = first or seconds
        ratios = [own / small for own, small in zip(seconds, first, strict=True)]
        spent = [f"{duration(own)}, {times(ratio)}" for own, ratio in zip(seconds, ratios, strict=True)]
        size = f"{customers:,} customers × {DAYS} days × {SLOTS} slots, 10 packages"
        cells = [f"`{_MODEL}`", size, *spent, f"{worker_mb:,.0f}, {other_mb:,.0f}"]
        yield Row(cells, max(ratios) <= 12 and max(worker_mb, other_mb) <= 1000)


def meter_file(customers: int) -> bytes:
    stamps = pd.date_range("2025-01-01", periods=DAYS * SLOTS, freq="15min", name="Time")
    names = [f"Meter {number} (MWh)" for number in range(customers)]
    return pd.DataFrame(loads(customers, DAYS).reshape(customers, -1).T, stamps, names).to_csv().encode()


def _cost(node: Node, customers: int) -> tuple[float, float, float, float]:
    """Seconds in the solver and over HTTP, then the peak MB of the worker and of any other process."""
    upload = node.client.post("/v1/datasets?name=meters.csv", content=meter_file(customers))
    meters = {"dataset": upload.raise_for_status().json()["id"], "columns": "all", "as": "energy"}
    spec = {**offer(DAYS), "customers": {**meters, "each": {"declared": 1}}}
    for process in (node.process, *node.children()):
        reset_peak(process.pid)
    seconds, runs = timed(partial(solve, node.client, _MODEL, spec, wait=120), 5, budget=15)
    assert len(runs[-1]["result"]["customers"]) == customers
    worker = node.workers()[0].pid
    others = [peak_mb(process.pid) for process in (node.process, *node.children()) if process.pid != worker]
    return min(run["solver"]["seconds"] for run in runs), seconds, peak_mb(worker), max(others)
