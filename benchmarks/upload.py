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
REPEATS = 3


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


def seconds(work: Callable[[], object]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(REPEATS))


def peak_megabytes(content: bytes) -> float:
    tracemalloc.start()
    upload(content)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    year, tenth = clean_file(YEAR_OF_5_MINUTES), clean_file(YEAR_OF_5_MINUTES // 10)
    peer = seconds(lambda: pd.read_csv(io.BytesIO(year)))
    ours = {"clean": seconds(partial(upload, year)), "awkward": seconds(partial(upload, awkward_file(year)))}
    print(
        f"| A year of 5-minute data in {COLUMNS} columns | Nashgrid | pandas, clean copy | Ratio | Target |"
    )
    print("|---|---|---|---|---|")
    for form, taken in ours.items():
        print(f"| {form} CSV | {taken:.2f} s | {peer:.2f} s | {taken / peer:.1f}× | at most 5× |")
    print("\n| Growth | A tenth of the year | The year | Ratio |\n|---|---|---|---|")
    for measure, unit, small, large in (
        ("time", "s", seconds(partial(upload, tenth)), ours["clean"]),
        ("memory", "MB", peak_megabytes(tenth), peak_megabytes(year)),
    ):
        print(f"| {measure} | {small:.3g} {unit} | {large:.3g} {unit} | {large / small:.1f}× |")


if __name__ == "__main__":
    main()
