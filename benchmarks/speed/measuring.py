"""Clocks, memory gauges and table rows."""

import multiprocessing
import pkgutil
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

Found = TypeVar("Found")


class Row(NamedTuple):
    cells: list[str]
    is_met: bool


def module_names(package: ModuleType, models: list[str]) -> list[str]:
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    return [name for name in names if not models or name.replace("_", "-") in models]


def timed(work: Callable[[], Found], most_times: int = 7, budget: float = 6) -> tuple[float, list[Found]]:
    """The median time, over as many repeats as start within the budget, and what each returned."""
    seconds: list[float] = []
    found = []
    while len(seconds) < most_times and sum(seconds) < budget:
        started = time.perf_counter()
        found.append(work())
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), found


def in_fresh_process(function: Callable[..., Found], *arguments: Any) -> Found:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def reset_peak(pid: int) -> None:
    Path(f"/proc/{pid}/clear_refs").write_text("5")


def peak_mb(pid: int) -> float:
    """A process's largest resident size, libraries included. Linux only."""
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def times(ratio: float) -> str:
    if ratio < 1:
        return f"1/{1 / ratio:.3g}"
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.1f}×"
