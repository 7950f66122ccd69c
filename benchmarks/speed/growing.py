"""What ten times the size costs: at most fifteen times the time and ten times the memory."""

import tracemalloc
from collections.abc import Iterator
from importlib import import_module

from app.catalog import MODELS
from app.schemas.base import Limits
from app.solvers import pipeline
from app.solvers.base import Context
from benchmarks import growth
from benchmarks.peers import Document
from benchmarks.speed.measuring import Row, duration, module_names, timed, times
from tests.support.runs import solve
from tests.support.service import Node

HEADER = ["Model", "Grows in", "From", "Solver", "At ten times", "Time", "Memory"]


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    for name in module_names(growth, models):
        model = name.replace("_", "-")
        for dimension, (build, size) in import_module(f"benchmarks.growth.{name}").GROWTH.items():
            small, large = (_cost(node, model, build(count)) for count in (size, 10 * size))
            time_ratio, memory_ratio = large[0] / small[0], large[1] / small[1]
            cells = [f"`{model}`", dimension, f"{size:,}", duration(small[0]), duration(large[0])]
            # Rounded as printed: memory that is exactly linear is ten times, give or take a few bytes.
            yield Row(
                [*cells, times(time_ratio), times(memory_ratio)],
                time_ratio <= 15 and round(memory_ratio) <= 10,
            )


def _cost(node: Node, model: str, spec: Document) -> tuple[float, int]:
    """The best `solver.seconds`, and the most bytes that solving holds at once."""
    _, seconds = timed(lambda: solve(node.client, model, spec, wait=120)["solver"]["seconds"], 5, budget=3)
    solver = MODELS[model].solver
    prepared = pipeline.prepare(solver, spec, Limits())
    if solver.warm_up:
        solver.warm_up()
    tracemalloc.start()
    try:
        pipeline.solve(solver, prepared, Context())
        return min(seconds), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
