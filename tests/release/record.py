"""Records what a release stores and promises, for the tests beside this file.

    git worktree add ../release COMMIT
    python -m tests.release.record ../release COMMIT

The release's own code serves the requests and writes both databases.
"""

import gzip
import io
import json
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path

import openpyxl

from tests.support import service
from tests.support.postgres import Postgres
from tests.support.runs import auction
from tests.support.service import Node

HERE = Path(__file__).parent
# It adds megabytes, and has the form of the same model's other examples.
LEFT_OUT = {"paper-year"}


def sheets(workbook):
    """A workbook's cells, by sheet."""
    with closing(openpyxl.load_workbook(io.BytesIO(workbook), read_only=True)) as book:
        return {sheet.title: [list(row) for row in sheet.iter_rows(values_only=True)] for sheet in book}


def fill(client, checkout):
    """Make one of everything. Returns the requests that had an idempotency key, with their answers' ids."""
    repeatable = []

    def post(path, body, key=None, **query):
        headers = {"Idempotency-Key": key} if key else {}
        response = client.post(path, content=body, params=query, headers=headers)
        assert response.status_code in (200, 201), response.text
        if key:
            repeatable.append(
                {"path": path, "body": body, "key": key, "query": query, "id": response.json()["id"]}
            )
        return response.json()["id"]

    for model in client.get("/v1/models").json()["items"]:
        for name in (name for name in model["examples"] if name not in LEFT_OUT):
            spec = client.get(f"/v1/models/{model['name']}/examples/{name}").text
            post(f"/v1/solve/{model['name']}", spec, label=f"{name} 山西", wait=120)
    post("/v1/solve/market-clearing", json.dumps(auction()), "run key", label="keyed")
    endless = {"retail_price": 2, "contracts": [{"price": 1}], "scenarios": [{"load": 1, "spot_price": 3}]}
    endless["deviation"] = {"reference_price": 1}
    post("/v1/solve/cvar-purchase", json.dumps(endless), label="failed")
    sweep = client.get("/v1/models/cvar-purchase/sweeps/risk-frontier").json()
    post("/v1/sweeps", json.dumps(sweep | {"vary": {"/risk/aversion": [0, 0.5, 1]}}), "sweep key", wait=120)
    samples = checkout / "docs/samples"
    dataset = post("/v1/datasets", (samples / "load-april.csv").read_text(), "dataset key", name="load.csv")
    history = {"load": {"dataset": dataset, "column": "Load (MWh)", "as": "energy"}}
    post("/v1/solve/scenario-reduction", json.dumps({"history": history, "clusters": 1}), label="referring")
    return repeatable


def served(client):
    """What the release answers about all that it holds."""
    answers, exports = {}, {}
    for folder in ("runs", "sweeps", "datasets"):
        listing = client.get(f"/v1/{folder}", params={"limit": 200}).json()
        for item in listing["items"]:
            path = f"/v1/{folder}/{item['id']}"
            answers[path] = client.get(path).json()
            if folder == "runs":
                answers[f"{path}/spec"] = client.get(f"{path}/spec").json()
            if item.get("status") == "succeeded" and not item.get("sweep_id"):
                csv = client.get(f"{path}/export?format=csv").text
                exports[path] = {
                    "csv": csv.splitlines()[0],
                    "sheets": sheets(client.get(f"{path}/export").content),
                }
    answers["/v1/callback-secret"] = client.get("/v1/callback-secret").json()
    return {"answers": answers, "exports": exports}


def record(url, checkout):
    key = service.nashgrid("keys", "create", "--tenant", "desk", database_url=url).stdout.strip()
    authorized = {"Authorization": f"Bearer {key}"}
    with Node(url) as node:
        node.client.headers.update(authorized)
        held = {"key": key, "repeatable": fill(node.client, checkout), **served(node.client)}
        openapi = node.client.get("/openapi.json").json()
        node.stop()
    with Node(url, workers=0) as node:
        queued = node.client.post("/v1/solve/market-clearing?wait=0", json=auction(200), headers=authorized)
        node.stop()
    return held | {"queued": queued.json()["id"]}, openapi


def main(checkout, commit):
    folder = HERE / commit
    folder.mkdir(exist_ok=True)

    def save(name, content):
        text = content if isinstance(content, str) else json.dumps(content, ensure_ascii=False)
        (folder / f"{name}.gz").write_bytes(gzip.compress(text.encode(), mtime=0))

    # `python -m app` takes the code from the working folder, and the processes that it spawns from the path.
    service.ROOT = checkout
    with tempfile.TemporaryDirectory() as scratch, Postgres() as postgres, chdir(checkout):
        held, openapi = record(f"sqlite:///{scratch}/release.db", checkout)
        with closing(sqlite3.connect(f"{scratch}/release.db")) as connection:
            save("sqlite.sql", "\n".join(connection.iterdump()))
        save("sqlite.json", held)
        url = postgres.new_database()
        save("postgres.json", record(url, checkout)[0])
        dump = subprocess.check_output(
            [postgres.programs / "pg_dump", "--no-owner", "--inserts", url], text=True
        )
        save("postgres.sql", "\n".join(line for line in dump.splitlines() if not line.startswith("\\")))
        paths = {"PYTHONPATH": f"{checkout}:{checkout}/client"}
        surface = json.loads(subprocess.check_output([sys.executable, HERE / "surface.py"], env=paths))
    save("promises.json", surface | {"openapi": openapi})


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])
