"""Containers and system accounts: a CPU quota, and nowhere to write but a temporary folder."""

import json
import os
import shutil
import subprocess

import pytest

from app import caches
from app.examples import example
from app.runs.processes.machine import usable_cores
from tests.support import service as processes
from tests.support.programs import require_program
from tests.support.runs import solve
from tests.support.service import nashgrid


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/", {"cpu.max": "9900000 100000"}, 64),
        ("0::/a/b", {"a/b/cpu.max": "800000 100000", "a/cpu.max": "10000 100000"}, 1),
        (
            "3:cpu,cpuacct:/docker/x\n2:cpuset:/",
            {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"},
            3,
        ),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 64),
        ("", {}, 64),
    ],
)
def test_the_default_number_of_workers_heeds_a_cpu_quota(tmp_path, monkeypatch, membership, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in {
        "proc/self/cgroup": membership,
        **{f"sys/fs/cgroup/{n}": t for n, t in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores


@pytest.fixture
def read_only_install(service, tmp_path, monkeypatch):
    """A copy of the compiled package, and a home, that commands cannot write to. Gives their TMPDIR.

    The shared `service` has compiled the solvers.
    """
    site, temporary = tmp_path / "site", tmp_path / "tmp"
    for name in ("app", "migrations"):
        shutil.copytree(processes.ROOT / name, site / name)
    temporary.mkdir()
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    if os.geteuid() == 0:
        as_bound_by_modes = [require_program("setpriv"), "--bounding-set=-dac_override", "--inh-caps=-all"]
        monkeypatch.setattr(processes, "NASHGRID", [*as_bound_by_modes, *processes.NASHGRID])
    monkeypatch.setattr(processes, "ROOT", site)
    monkeypatch.chdir(site)
    for name in [name for name in os.environ if name.startswith(("XDG_", "NUMBA_CACHE", "MPLCONFIG"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(site))
    monkeypatch.setenv("TMPDIR", str(temporary))
    return temporary


def test_with_no_writable_install_or_home_all_works_and_nothing_is_compiled_again(
    read_only_install, start, tmp_path
):
    spec = example("stackelberg-green", "paper")
    (tmp_path / "spec.json").write_text(json.dumps(spec))
    done = nashgrid("solve", "stackelberg-green", tmp_path / "spec.json")
    assert (done.returncode, done.stderr) == (0, "")
    refused = nashgrid("migrate")
    assert (refused.stderr.count("\n"), "Set NASHGRID_DATABASE_URL" in refused.stderr) == (1, True)

    node = start(f"sqlite:///{tmp_path}/runs.db")
    run = solve(node.client, "stackelberg-green", spec)
    assert run["result"] == json.loads(done.stdout)
    assert [event for event in node.events("compiling") if event["role"] == "worker"] == []
    assert node.client.get(f"/v1/runs/{run['id']}/report").status_code == 200
    (own,) = read_only_install.iterdir()
    assert {folder.name for folder in own.iterdir()} == {"numba", "matplotlib"}
    assert all(line.startswith("{") for line in node.log.read_text().splitlines())


def test_a_cache_folder_that_others_could_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr(caches, "_SHARED_FOLDERS", ())
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    own = caches._own_folder()
    assert own.parent == tmp_path
    own.chmod(0o777)
    assert caches._own_folder() is None
