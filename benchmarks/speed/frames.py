"""From a request to a large table in pandas: through Parquet, and through the whole result as JSON."""

import json
import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from nashgrid_client import Client

from benchmarks.growth.stackelberg_green import households
from benchmarks.speed.measuring import Row, duration, timed, times
from tests.support.service import Node

HEADER = ["Work", "`client.frame`", "Through JSON", "Ratio", "Target"]
MODEL, TARGET, ROUNDS = "stackelberg-green", 3, 5
FIGURES = ["renewable_price", "conventional_price", "renewable", "conventional"]


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    if models and MODEL not in models:
        return
    spec = households(10_000, 96)
    with Client(node.url, trust_env=False) as client:
        ways = [partial(through_parquet, client, spec), partial(through_json, node, spec)]
        # This also loads the libraries and warms the processes.
        ours, theirs = (way()[FIGURES].to_numpy() for way in ways)
        rounds = [[timed(way, 1)[0] for way in ways] for _ in range(ROUNDS)]
    quick, slow = map(statistics.median, zip(*rounds, strict=True))
    cells = [f"`{MODEL}`, 10,000 × 96", duration(quick), duration(slow), times(slow / quick), f"{TARGET}×"]
    yield Row(cells, np.array_equal(ours, theirs) and slow >= TARGET * quick)


def through_parquet(client: Client, spec: dict[str, Any]) -> pd.DataFrame:
    return client.frame(client.solve(MODEL, spec, fields="/objective"), "prices")


def through_json(node: Node, spec: dict[str, Any]) -> pd.DataFrame:
    """What the first release's client did, and then the quickest way from its lists to a frame."""
    body = json.dumps(spec, allow_nan=False, separators=(",", ":")).encode()
    # That release compressed nothing, and on one machine compression would only slow this side.
    headers = {"Accept-Encoding": "identity"}
    run = node.client.post(f"/v1/solve/{MODEL}?wait=120", content=body, headers=headers).json()
    customers = run["result"]["customers"]
    tables = {name: np.array([customer[name] for customer in customers]) for name in FIGURES}
    customer, slot = np.indices(tables[FIGURES[0]].shape).reshape(2, -1)
    return pd.DataFrame({"customer": customer} | {name: one.ravel() for name, one in tables.items()}, slot)
