"""The sample files are those that their script makes, and give what the README says."""

import json
import runpy
import subprocess

from tests.support.service import NASHGRID, ROOT, environment

SAMPLES = ROOT / "docs/samples"


def test_the_script_makes_the_shipped_files(tmp_path):
    runpy.run_path(str(SAMPLES / "make.py"))["write"](tmp_path)
    made = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert {"meter.csv", "spot-prices.csv"} <= set(made)
    assert [name for name, content in made.items() if (SAMPLES / name).read_bytes() != content] == []


def test_the_readme_quotes_the_samples_backtest():
    command = [*NASHGRID, "solve", "backtest", SAMPLES / "backtest.json"]
    result = json.loads(subprocess.check_output(command, cwd=ROOT, env=environment("")))
    (strategy,) = result["strategies"]
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert f"on {len(result['dates'])} unseen days" in readme
    assert f"gained {strategy['gain_per_unit']:.1f} CNY/MWh" in readme
    assert "interval of {:.1f} to {:.1f}".format(*strategy["interval"]) in readme
    assert result["warnings"] == []
