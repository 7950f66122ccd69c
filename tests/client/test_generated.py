"""The OpenAPI document, as openapi-python-client reads it."""

import json
import shutil
import subprocess
from pathlib import Path

import openpyxl
import pandas as pd

from app.catalog import MODELS
from tests.support.programs import missing
from tests.support.service import ROOT

PYTHON = ROOT / ".venv-generator/bin/python"


def test_a_generated_client_solves_uploads_and_exports(service, tmp_path):
    if not PYTHON.exists():
        missing("run scripts/install-generator")
    shutil.copy(Path(__file__).parent / "python/use.py", tmp_path)
    (tmp_path / "openapi.json").write_bytes(service.client.get("/openapi.json").content)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')

    def run(*arguments):
        done = subprocess.run([PYTHON, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    options = "--path openapi.json --config config.json --meta none --output-path generated --fail-on-warning"
    run("-m", "openapi_python_client", "generate", *options.split())
    assert json.loads(run("use.py", service.url, ROOT / "docs/samples/meter.csv")) == {
        "verified": dict.fromkeys(MODELS, True),
        "price": 140,
        "part": 140,
        "main_table": "orders",
        "refusal": "invalid_parameter",
        "forecast_day": "2025-09-01",
    }
    assert "乙" in (tmp_path / "report.html").read_text()
    for name, table, cell in (("run", "orders", "乙"), ("sweep", "points", 150)):
        sheet = openpyxl.load_workbook(tmp_path / f"{name}.xlsx")[table]
        assert any(cell in row for row in sheet.values)
        for frame in (pd.read_csv(tmp_path / f"{name}.csv"), pd.read_parquet(tmp_path / f"{name}.parquet")):
            assert frame.isin([cell]).any(axis=None)


def test_an_export_is_plain_bytes_for_a_client_that_accepts_only_those(client, service):
    path = (
        f"/v1/runs/{client.solve('market-clearing', client.example('market-clearing')).id}/export?format=csv"
    )
    own, plain = (
        service.client.get(path, headers={"Accept": one}) for one in ("*/*", "application/octet-stream")
    )
    assert own.headers["content-type"].startswith("text/csv")
    assert (plain.headers["content-type"], plain.content) == ("application/octet-stream", own.content)
