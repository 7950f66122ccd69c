"""What large documents cost on their way, each beside the plain way in the same run."""

from collections.abc import Iterator
from contextlib import closing
from functools import partial

from sqlalchemy import delete

from app.store import tables
from app.store.database import Database
from benchmarks.growth.package_comparison import offer
from benchmarks.growth.stackelberg_green import households
from benchmarks.speed.measuring import Row, duration, timed, times
from benchmarks.speed.metered import DAYS, meter_file
from tests.support.runs import run_of, solve
from tests.support.service import Node

HEADER = ["Measure", "Found", "Beside", "Ratio (least)"]


def rows(node: Node, _models: list[str]) -> Iterator[Row]:
    run = solve(node.client, "stackelberg-green", households(14_000, 96), wait=120, fields="/objective")
    yield from _parts(node, run["id"])
    node.client.delete(f"/v1/runs/{run['id']}")
    yield _from_dataset(node)


def _row(measure: str, found: str, beside: str, ratio: float, least: float) -> Row:
    return Row([measure, found, beside, f"**{times(ratio)}** ({times(least)})"], ratio >= least)


def _parts(node: Node, run_id: str) -> Iterator[Row]:
    def size_sent(coding: str) -> int:
        with node.client.stream("GET", f"/v1/runs/{run_id}", headers={"Accept-Encoding": coding}) as answer:
            return sum(map(len, answer.iter_raw()))

    (plain_seconds, (plain, *_)), (seconds, (packed, *_)) = (
        timed(partial(size_sent, coding), 3) for coding in ("identity", "gzip")
    )
    sent = [
        f"{size / 1e6:.0f} MB in {duration(took)}"
        for size, took in ((packed, seconds), (plain, plain_seconds))
    ]
    yield _row("A result with gzip, by size", sent[0], f"{sent[1]} without", plain / packed, 2)

    whole_seconds, (whole,) = timed(partial(run_of, node.client, run_id), 1)
    bill = whole["result"]["customers"][7000]["bill"]
    del whole

    def one_figure(measure: str, least: float) -> Row:
        seconds, runs = timed(partial(run_of, node.client, run_id, fields="/customers/7000/bill"))
        assert runs[-1]["result"]["customers"][7000] == {"bill": bill}
        return _row(
            measure, duration(seconds), f"{duration(whole_seconds)} for all", whole_seconds / seconds, least
        )

    yield one_figure("One figure of it, with `fields`", 100)
    with closing(Database(node.database_url)) as database:
        outline = delete(tables.blobs).filter_by(owner_id=run_id, kind="outline")
        database.write(lambda connection: connection.execute(outline))
    yield one_figure("The same, as the first release stored it", 3)


def _from_dataset(node: Node) -> Row:
    post = partial(solve, node.client, "package-comparison", wait=120, fields="/units")
    upload = node.client.post("/v1/datasets?name=meters.csv", content=meter_file(200)).raise_for_status()
    meters = {"dataset": upload.json()["id"], "columns": "all", "as": "energy", "each": {"declared": 1}}
    seconds, runs = timed(partial(post, {**offer(DAYS), "customers": meters}))
    inline, _ = timed(partial(post, node.client.get(f"/v1/runs/{runs[0]['id']}/spec").json()))
    measure = "`package-comparison`, 200 customers' month from a dataset"
    return _row(
        measure, duration(seconds), f"{duration(inline)} with the numbers in the spec", inline / seconds, 1
    )
