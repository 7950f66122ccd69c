"""A provincial centre's morning: each retailer uploads its year, and sends a declaration and a backtest.

The benchmark takes a sample of the 500 retailers. `python -m benchmarks.speed.centre` takes them all.
"""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from typing import Any

import httpx
import numpy as np
import pandas as pd

from benchmarks.growth.day_ahead_declaration import RISK
from benchmarks.past_days import history
from benchmarks.speed.deployment import ROLES, Deployment
from benchmarks.speed.measuring import Row, duration
from tests.support.runs import solve
from tests.support.service import Node

HEADER = [
    "Retailers",
    "All served in",
    "In ten minutes (least)",
    f"CPU ms each: {', '.join(ROLES)}",
    "Stored MB each",
]
_RETAILERS, _SAMPLE, _AT_A_TIME = 500, 40, 16
_DAYS, _SLOTS = 365, 96
_COLUMNS = {
    "load": "Load (MWh)",
    "day_ahead_price": "Day-ahead price (CNY/MWh)",
    "real_time_price": "Real-time price (CNY/MWh)",
}


def rows(_node: Node | None, _models: list[str], retailers: int = _SAMPLE) -> Iterator[Row]:
    files = [_year(seed) for seed in range(8)]
    with ExitStack() as stack:
        deployment = Deployment(stack, retailers)
        deployment.grow_to(1, 2, ready_helpers=2)
        threads = stack.enter_context(ThreadPoolExecutor(_AT_A_TIME))
        morning = partial(_morning, deployment.apis[0].client)
        list(threads.map(morning, deployment.keys[:4], files))  # Every process loads its libraries.
        size = _bytes_stored(deployment)
        with deployment.counting() as spent:
            started = time.perf_counter()
            list(threads.map(morning, deployment.keys, files * retailers))
            seconds = time.perf_counter() - started
        megabytes = (_bytes_stored(deployment) - size) / retailers / 1e6
    pace = 600 * retailers / seconds
    milliseconds = ", ".join(f"{1000 * spent[role] / retailers:.0f}" for role in ROLES)
    cells = [
        str(retailers),
        duration(seconds),
        f"{pace:,.0f} ({_RETAILERS})",
        milliseconds,
        f"{megabytes:.1f}",
    ]
    yield Row(cells, pace >= _RETAILERS)


def _year(seed: int) -> bytes:
    past = history(_DAYS, _SLOTS, seed=seed)
    stamps = pd.date_range(past["first_day"], periods=_DAYS * _SLOTS, freq="15min", name="Time")
    return (
        pd.DataFrame({name: np.ravel(past[key]) for key, name in _COLUMNS.items()}, stamps).to_csv().encode()
    )


def _morning(client: httpx.Client, key: str, file: bytes) -> None:
    headers = {"Authorization": f"Bearer {key}"}
    upload = client.post("/v1/datasets?name=year.csv", content=file, headers=headers).raise_for_status()
    past = {field: {"dataset": upload.json()["id"], "column": name} for field, name in _COLUMNS.items()}
    shared = {"rules": "shanxi", "history": past, "window": 28, "limit": 0.1}
    specs: dict[str, dict[str, Any]] = {
        "day-ahead-declaration": {"date": "2025-04-02", "risk": RISK},
        "backtest": {"forecaster": "load_forecast", "strategies": [{"type": "optimised", "risk": RISK}]},
    }
    for model, own in specs.items():
        run = solve(client, model, shared | own, headers, wait=120)
        assert run["status"] == "succeeded", run


def _bytes_stored(deployment: Deployment) -> int:
    query = "SELECT pg_database_size(current_database())"
    return deployment.database.read(lambda connection: connection.exec_driver_sql(query).scalar_one())


if __name__ == "__main__":
    (row,) = rows(None, [], _RETAILERS)
    for heading, cell in zip(HEADER, row.cells, strict=True):
        print(f"{heading}: {cell}")
