"""Large answers are compressed, and a dataset's numbers are stored without text."""

import gzip
import json
from contextlib import closing

import pytest

from app.api.compression import accepts_gzip
from app.store import blobs
from app.store.database import Database
from benchmarks.growth.stackelberg_green import households
from tests.support.runs import solve


def as_sent(client, path, coding, method="GET"):
    with client.stream(method, path, headers={"Accept-Encoding": coding}) as response:
        return response.headers, b"".join(response.iter_raw())


@pytest.mark.parametrize("customers", [20, 320], ids=["in one piece", "streamed"])
def test_a_large_answer_is_compressed_for_a_client_that_accepts_it(service, customers):
    client = service.client
    path = f"/v1/runs/{solve(client, 'stackelberg-green', households(customers, 96), wait=120)['id']}"
    (plain_headers, plain), (headers, packed) = (as_sent(client, path, c) for c in ("identity", "br, gzip"))
    assert gzip.decompress(packed) == plain
    assert len(packed) < len(plain) / 2
    assert (headers["content-encoding"], headers["vary"]) == ("gzip", "Accept-Encoding")
    assert ("content-encoding" in plain_headers, plain_headers["vary"]) == (False, "Accept-Encoding")
    assert as_sent(client, path, "gzip", "HEAD")[0]["content-length"] == str(len(plain))
    assert "content-encoding" not in as_sent(client, f"{path}?fields=/objective", "gzip")[0]


def test_gzip_is_accepted_as_the_header_says():
    accepted = ["gzip", "deflate, GZIP;q=0.5", "*", "x-gzip", "identity;q=0, gzip ; q=0.001"]
    refused = ["", "br", "gzip;q=0", "gzip; q=0.000, *", "*;q=0", "notgzip"]
    assert list(filter(accepts_gzip, accepted + refused)) == accepted


@pytest.mark.parametrize("customers", [2, 2500], ids=["small", "written by a helper"])
def test_a_spec_from_a_dataset_is_stored_packed_and_read_back_as_json(service, customers):
    client, names = service.client, [f"用户{number}" for number in range(customers)]
    loads = [[(number + hour + 1) / 7 for hour in range(24)] for number in range(customers)]
    rows = [[f"2025-03-01 {hour:02}:00", *(repr(load[hour]) for load in loads)] for hour in range(24)]
    table = "\n".join(map(",".join, [["time", *names], *rows]))
    dataset = client.post("/v1/datasets?name=meters.csv", content=table).raise_for_status().json()["id"]
    each = {"reference_price": 2, "elasticity": 0.5}
    meters = {"dataset": dataset, "columns": "all", "as": "energy", "each": each}
    spec = {"package": {"type": "fixed", "price": 2}, "customers": meters}
    run = solve(client, "consumption-plan", spec, wait=120, fields="/customers/1/consumption")
    # At its reference price, a customer uses its baseline.
    assert run["result"]["customers"][1]["consumption"] == pytest.approx(loads[1], rel=1e-12)
    resolved = [{"name": name, "baseline": load, **each} for name, load in zip(names, loads, strict=True)]
    assert client.get(f"/v1/runs/{run['id']}/spec").json() == {**spec, "customers": resolved}
    with closing(Database(service.database_url)) as database:
        stored = b"".join(database.read(blobs.pieces, "spec", run["id"]))
    assert json.dumps(loads[1][0]).encode() not in stored
