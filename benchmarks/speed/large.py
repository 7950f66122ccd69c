"""The largest specs that must solve within 1 GB in the worker."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module

from benchmarks import growth
from benchmarks.speed.measuring import Row, duration, module_names, peak_mb, reset_peak, timed
from tests.support.runs import solve
from tests.support.service import Node

HEADER = ["Model", "Size", "Solver", "HTTP", "Worker's peak MB"]


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    worker = node.workers()[0].pid
    for name in module_names(growth, models):
        model = name.replace("_", "-")
        for size, build in getattr(import_module(f"benchmarks.growth.{name}"), "LARGE", {}).items():
            reset_peak(worker)
            seconds, (run,) = timed(partial(solve, node.client, model, build(), wait=120), 1)
            peak = peak_mb(worker)
            cells = [
                f"`{model}`",
                size,
                duration(run["solver"]["seconds"]),
                duration(seconds),
                f"{peak:,.0f}",
            ]
            yield Row(cells, run["status"] == "succeeded" and peak <= 1000)
