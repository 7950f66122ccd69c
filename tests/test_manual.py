"""The manual's examples run, and give what it says they give.

A block's first line says how: `json spec=MODEL` (then perhaps `json result`), `sh run`, or `python run` (then
perhaps `text output`, which is what it prints).
"""

import json
import os
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

from app.catalog import MODELS
from app.settings import Settings
from tests.support.programs import require_program
from tests.support.service import ROOT, environment
from tests.support.solving import solved

PAGES = [*sorted(ROOT.glob("README*.md")), ROOT / "client/README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def blocks(page):
    return re.findall(r"^```(.*?)\n(.*?)^```", page.read_text(), re.M | re.S)


def pages_with(marker):
    found = [page for page in PAGES if any(kind.startswith(marker) for kind, _ in blocks(page))]
    return pytest.mark.parametrize("page", found, ids=lambda page: str(page.relative_to(ROOT)))


def assert_shown(shown, actual, at=""):
    """Only the keys shown, lists in full, and numbers to the digits shown."""
    if isinstance(shown, dict):
        for key, value in shown.items():
            assert_shown(value, actual[key], f"{at}/{key}")
    elif isinstance(shown, list):
        for index, pair in enumerate(zip(shown, actual, strict=True)):
            assert_shown(*pair, f"{at}/{index}")
    elif isinstance(shown, Decimal):
        assert abs(float(shown) - actual) <= 0.5001 * 10.0 ** shown.as_tuple().exponent, at
    else:
        assert shown == actual, at


@pages_with("json spec=")
def test_worked_examples(page):
    for kind, text in blocks(page):
        if kind.startswith("json spec="):
            result = solved(MODELS[kind.partition("=")[2]].solver, json.loads(text))
        elif kind == "json result":
            assert_shown(json.loads(text, parse_float=Decimal, parse_int=Decimal), result)


def script(page, kind, service):
    text = "\n".join(text for own_kind, text in blocks(page) if own_kind == kind)
    return text.replace("localhost:8000", service.url.removeprefix("http://"))


@pages_with("sh run")
def test_shell_examples(page, service, tmp_path):
    require_program("curl")
    for name in ("docs", "app"):
        (tmp_path / name).symlink_to(ROOT / name)
    env = environment(service.database_url)
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    prelude = 'curl() { command curl --fail-with-body "$@"; }\nnashgrid() { python -m app "$@"; }\n'
    command = ["bash", "-euo", "pipefail", "-c", prelude + script(page, "sh run", service)]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    assert '"status":"failed"' not in done.stdout


@pages_with("python run")
def test_python_examples(page, service, tmp_path):
    (tmp_path / "docs").symlink_to(ROOT / "docs")
    env = {**os.environ, "PYTHONPATH": str(ROOT / "client")}
    command = [sys.executable, "-c", script(page, "python run", service)]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    for kind, text in blocks(page):
        if kind == "text output":
            assert " ".join(text.split()) in " ".join(done.stdout.split()), done.stdout


def test_every_link_leads_to_a_file_and_heading():
    for page in PAGES:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text(), re.M)
                assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}, page


def test_every_model_and_every_setting_is_in_the_manual():
    assert {page.stem for page in ROOT.glob("docs/models/*.md")} >= set(MODELS)
    named = set(re.findall(r"NASHGRID_(\w+)", (ROOT / "docs/operations.md").read_text()))
    assert named >= {name.upper() for name in Settings.model_fields}
