"""Metered homes on a day of negative prices. Their data may not be redistributed."""

import json

import pytest

from app.solvers.consumption_plan import SOLVER
from tests.support.solving import SHARED, solved

CASE = SHARED / "cases" / "consumption-plan" / "real-households.json"


@pytest.mark.skipif(not CASE.exists(), reason="the reference cases are absent")
@pytest.mark.parametrize(("method", "tolerance"), [("exact", 1e-8), ("iga", 1e-3)])
def test_reaches_the_reference_welfare(method, tolerance):
    case = json.loads(CASE.read_bytes())
    result = solved(SOLVER, {**case["spec"], "method": method, "iga": {"generations": 40}})
    assert result["welfare"] == pytest.approx(case["expect"]["welfare"], rel=tolerance)
