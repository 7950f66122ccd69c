"""A large run's workbook over HTTP, against XlsxWriter writing only its main table from ready rows."""

import io
from collections.abc import Iterator
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq
from xlsxwriter import Workbook

from benchmarks.growth.stackelberg_green import households
from benchmarks.plan_specs import customer_base
from benchmarks.speed.measuring import Row, duration, timed, times
from tests.support.runs import solve
from tests.support.service import Node

HEADER = ["Model", "Size", "Workbook", "CSV", "Parquet", "XlsxWriter", "Workbook's lead"]
_RUNS = {"stackelberg-green": (households, 96), "consumption-plan": (customer_base, 24)}
_CUSTOMERS, _AT_LEAST = 10_000, 3


def rows(node: Node, models: list[str]) -> Iterator[Row]:
    for model, (build, slots) in _RUNS.items():
        if models and model not in models:
            continue
        run = solve(node.client, model, build(_CUSTOMERS, slots), wait=120, fields="/units")
        export = partial(_export, node, run["id"])
        columns = pq.read_table(pa.BufferReader(export("parquet"))).to_pydict().values()
        own = [timed(partial(export, kind), 3)[0] for kind in ("xlsx", "csv", "parquet")]
        peer, _ = timed(partial(_written_by_peer, list(zip(*columns, strict=True))), 1)
        size = f"{_CUSTOMERS:,} customers × {slots} slots"
        cells = [f"`{model}`", size, *map(duration, (*own, peer)), times(peer / own[0])]
        yield Row(cells, peer / own[0] >= _AT_LEAST)


def _export(node: Node, run_id: str, kind: str) -> bytes:
    return node.client.get(f"/v1/runs/{run_id}/export", params={"format": kind}).raise_for_status().content


def _written_by_peer(table: list[tuple[object, ...]]) -> None:
    with Workbook(io.BytesIO(), {"constant_memory": True}) as book:
        sheet = book.add_worksheet()
        for place, row in enumerate(table):
            sheet.write_row(place, 0, row)
