"""What is shipped works away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from app.catalog import MODELS
from tests.support import service
from tests.support.programs import require_program
from tests.support.runs import solve
from tests.support.service import ROOT, Node


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def lend_compiled_kernels(site):
    """Saves half a minute. Numba trusts its cache when the source has the same time and size."""
    for cached in ROOT.glob("app/**/__pycache__/*.nb[ic]"):
        source = (cached.parent.parent / f"{cached.name.partition('.')[0]}.py").relative_to(ROOT)
        if (ROOT / source).exists():
            shutil.copystat(ROOT / source, site / source)
            (site / source.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(cached, site / source.parent / "__pycache__")


def test_the_wheel_migrates_and_solves_every_example(tmp_path, monkeypatch):
    # The source archive comes first, so that a file which it lacks is missing from the wheel too.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", site, wheel)
    lend_compiled_kernels(site)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(service, "ROOT", site)
    monkeypatch.setattr(service, "NASHGRID", [sys.executable, site / "bin/nashgrid"])
    with Node(f"sqlite:///{tmp_path}/new/folder/runs.db", workers=2, ready_helpers=1) as node:
        for entry in node.client.get("/v1/models").json()["items"]:
            for name in entry["examples"]:
                spec = node.client.get(f"/v1/models/{entry['name']}/examples/{name}").json()
                answer = solve(node.client, entry["name"], spec, wait=120)
                assert answer["status"] == "succeeded", (entry["name"], name)
        for page in ("/", "/docs", f"/v1/runs/{answer['id']}/report"):
            assert node.client.get(page).status_code == 200, page
    assert {path.parent.name for path in site.glob("app/examples/*/*.json")} == set(MODELS)
    where = run(sys.executable, "-c", "import app; print(app.__file__)", env=service.environment(""))
    assert Path(where.strip()).is_relative_to(site)


def test_the_locks_meet_the_declared_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = map(Requirement, project["dependencies"] + project["optional-dependencies"]["postgres"])
    locks = [
        dict(re.findall(r"^([\w-]+)==(\S+)", file.read_text(), re.M)) for file in ROOT.glob("requirements/*")
    ]
    for requirement in declared:
        (version,) = {lock[requirement.name] for lock in locks}
        assert version in requirement.specifier, "run scripts/lock"


@pytest.mark.parametrize(("password", "is_valid"), [("a@b/c", True), ("", False)])
def test_the_compose_file_is_valid_and_has_no_default_password(tmp_path, password, is_valid):
    program = require_program("docker-compose")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    env = {**os.environ, "POSTGRES_PASSWORD": password}
    done = subprocess.run([program, "config", "-q"], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert (done.returncode == 0) == is_valid, done.stderr


def test_the_image_copies_all_that_the_wheel_is_built_from():
    copied = {
        part
        for line in re.findall("^COPY (.*) ", (ROOT / "Dockerfile").read_text(), re.M)
        for part in line.split()
    }
    let_in = set(re.findall("^!(.*)", (ROOT / ".dockerignore").read_text(), re.M))
    assert copied == let_in
    assert all(Path(ROOT, part).exists() for part in copied)
