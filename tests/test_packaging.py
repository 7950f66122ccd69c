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
from app.language.catalogue import translations
from app.settings import Settings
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
        assert node.client.get("/console/zh.json").json() == translations("zh")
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


def test_compose_passes_every_setting_in_dot_env_to_every_node(tmp_path):
    names = {f"NASHGRID_{name.upper()}" for name in Settings.model_fields} - {"NASHGRID_DATABASE_URL"}
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    (tmp_path / ".env").write_text("".join(f"{name}=77\n" for name in (*names, "POSTGRES_PASSWORD")))
    config = run(require_program("docker-compose"), "config", cwd=tmp_path, env={"PATH": os.environ["PATH"]})
    for node in ("api", "worker"):
        section = re.search(rf"^  {node}:\n(.*?)^ ? ?\w", config, re.M | re.S)[1]
        assert set(re.findall(r"(NASHGRID_\w+): .77", section)) == names


def test_the_image_copies_all_that_the_wheel_is_built_from():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    hatch = project["tool"]["hatch"]
    wheel = hatch["build"]["targets"]["wheel"]
    inputs = ["pyproject.toml", project["project"]["readme"], hatch["version"]["path"]]
    inputs += [*wheel["packages"], *wheel["force-include"], *project["project"].get("license-files", [])]
    before_install, _ = (ROOT / "Dockerfile").read_text().split("--no-build-isolation .")
    copies = [line.split() for line in re.findall("^COPY (.*)", before_install, re.M)]
    places = {
        source: Path(target, Path(source).name) if (ROOT / source).is_file() else Path(target)
        for *sources, target in copies
        for source in sources
    }
    assert all(place == Path(source) and (ROOT / source).exists() for source, place in places.items())
    assert [path for path in inputs if not any(map(Path(path).is_relative_to, places))] == []
    assert set(re.findall("^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)) == set(places)
