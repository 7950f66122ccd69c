"""The cache of compiled kernels never serves stale code."""

import os
import subprocess
import sys

from tests.support.service import ROOT

HELPER = "from app.compiled import kernel\nSTEP = {step}\n@kernel\ndef grown(x):\n    return x * {factor}\n"
CALLER = """
from app.compiled import kernel
from helper import STEP, grown

@kernel
def outer(x):
    return grown(x) + STEP

print(outer(1), sum(outer.stats.cache_hits.values()))
"""


def test_an_edit_to_a_helper_or_a_constant_reaches_its_callers(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def value_and_cache_hits(**numbers):
        (tmp_path / "helper.py").write_text(HELPER.format(**numbers))
        env = {**os.environ, "PYTHONPATH": str(ROOT)}
        return subprocess.check_output([sys.executable, "-B", "caller.py"], cwd=tmp_path, env=env).split()

    assert value_and_cache_hits(factor=2, step=10) == [b"12", b"0"]
    assert value_and_cache_hits(factor=2, step=10) == [b"12", b"1"]
    assert value_and_cache_hits(factor=3, step=20) == [b"23", b"0"]
