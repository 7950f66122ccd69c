"""The file reader against pandas, and its growth: python -m benchmarks.upload

The reader does all that an upload does (read, summarise, pack) and is told nothing about the file.
pandas reads a clean copy and is spared even the stamps, which it leaves as text.
"""

import io
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from app import datasets
from app.schemas.datasets import ReadOptions, UploadLimits

YEAR_OF_5_MINUTES = 365 * 288
COLUMNS = 50
REPEATS = 5


def clean_file(rows: int) -> bytes:
    stamps = pd.date_range("2023-01-01", periods=rows, freq="5min", name="Time")
    values = np.random.default_rng(0).uniform(-500, 20_000, (rows, COLUMNS)).round(2)
    frame = pd.DataFrame(values, stamps, [f"Meter {number} (MW)" for number in range(COLUMNS)])
    return frame.to_csv().encode()


def awkward_file(clean: bytes) -> bytes:
    """The same numbers with a title, semicolons, decimal commas, thousands dots and dotted dates."""
    frame = pd.read_csv(io.BytesIO(clean), index_col=0, parse_dates=True)
    marks = str.maketrans(",.", ".,")
    rows = (
        f"{stamp:%d.%m.%Y %H:%M};" + ";".join(f"{value:,.2f}" for value in values).translate(marks)
        for stamp, values in zip(frame.index, frame.to_numpy().tolist(), strict=True)
    )
    return "\r\n".join(["Zählerwerte", "", ";".join(["Zeit", *frame.columns]), *rows]).encode("cp1252")


def upload(content: bytes) -> None:
    dataset = datasets.read(content, ReadOptions(), UploadLimits())
    datasets.pack(dataset)
    assert [column.missing for column in datasets.summarize(dataset).columns] == [0] * COLUMNS


def seconds(*works: Callable[[], object]) -> list[float]:
    """The least processor time of each. They take turns, so that a busy spell slows all alike."""

    def once(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    rounds = [list(map(once, works)) for _ in range(REPEATS)]
    return list(map(min, zip(*rounds, strict=True)))


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    upload(content)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    year, tenth = clean_file(YEAR_OF_5_MINUTES), clean_file(YEAR_OF_5_MINUTES // 10)
    uploads = (partial(upload, content) for content in (year, awkward_file(year), tenth))
    peer, clean, awkward, short = seconds(lambda: pd.read_csv(io.BytesIO(year)), *uploads)
    print(
        f"| A year of 5-minute data in {COLUMNS} columns | Nashgrid | pandas, clean copy | Ratio | Target |"
    )
    print("|---|---|---|---|---|")
    for form, taken in (("clean", clean), ("awkward", awkward)):
        print(f"| {form} CSV | {taken:.2f} s | {peer:.2f} s | {taken / peer:.1f}× | at most 5× |")
    print("\n| Growth | A tenth of the year | The year | Ratio |\n|---|---|---|---|")
    for measure, unit, small, large in (
        ("time", "s", short, clean),
        ("memory", "MB", peak_megabytes(tenth), peak_megabytes(year)),
    ):
        print(f"| {measure} | {small:.3g} {unit} | {large:.3g} {unit} | {large / small:.1f}× |")


if __name__ == "__main__":
    main()
