"""From a request to a large table in pandas: through Parquet, and through the whole result as JSON.

The first release's client gave only JSON, from which its user made the frame, as `_stacked` does.
Both sides use today's service, so the service's own gains since then do not count.
"""

import json
import statistics
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from nashgrid_client import Client

from benchmarks.growth.stackelberg_green import households
from benchmarks.speed.measuring import Row, duration, timed, times
from tests.support.service import Node

HEADER = ["`stackelberg-green`, 10,000 × 96", "`client.frame`", "Through JSON", "Ratio", "Target"]
MODEL, TARGET, ROUNDS = "stackelberg-green", 3, 5
FIGURES = ["renewable_price", "conventional_price", "renewable", "conventional"]
# That release compressed nothing, and on one machine compression would only slow its side.
UNCOMPRESSED = {"Accept-Encoding": "identity"}
Document = dict[str, Any]


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    if models and MODEL not in models:
        return
    spec = households(10_000, 96)

    def solved() -> Document:
        body = json.dumps(spec, allow_nan=False, separators=(",", ":")).encode()
        return node.client.post(f"/v1/solve/{MODEL}?wait=120", content=body, headers=UNCOMPRESSED).json()

    with Client(node.url, trust_env=False) as client:
        stored = client.solve(MODEL, spec, fields=[])
        place = f"/v1/runs/{stored.id}"
        yield _race(
            "Solving it, and its table",
            lambda: client.frame(client.solve(MODEL, spec, fields=[]), "prices"),
            lambda: _stacked(solved()),
        )
        yield _race(
            "The table of a stored run",
            lambda: client.frame(stored, "prices"),
            lambda: _stacked(node.client.get(place, headers=UNCOMPRESSED).json()),
        )


def _race(name: str, *ways: Callable[[], pd.DataFrame]) -> Row:
    # This also loads the libraries and warms the processes.
    ours, theirs = (way()[FIGURES].to_numpy() for way in ways)
    rounds = [[timed(way, 1)[0] for way in ways] for _ in range(ROUNDS)]
    quick, slow = map(statistics.median, zip(*rounds, strict=True))
    cells = [name, duration(quick), duration(slow), times(slow / quick), f"{TARGET}×"]
    return Row(cells, np.array_equal(ours, theirs) and slow >= TARGET * quick)


def _stacked(run: Document) -> pd.DataFrame:
    customers = run["result"]["customers"]
    tables = {name: np.array([customer[name] for customer in customers]) for name in FIGURES}
    customer, slot = np.indices(tables[FIGURES[0]].shape).reshape(2, -1)
    return pd.DataFrame({"customer": customer} | {name: one.ravel() for name, one in tables.items()}, slot)
