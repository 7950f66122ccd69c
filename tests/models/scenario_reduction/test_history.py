"""Estimating curtailment, folding slots, and histories that are refused."""

import pytest

from app.examples import example
from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.solvers import pipeline
from app.solvers.scenario_reduction import SOLVER
from tests.support.solving import refusal, solved

DAYS = [[1, 2, 3], [4, 5, 6]]
SYSTEM = {"clean_output": DAYS, "load": DAYS}


def only_scenario(**history):
    (scenario,) = solved(SOLVER, {"history": history})["scenarios"]
    return scenario


def test_curtailment_is_clipped_in_each_slot_before_folding():
    system = {
        "clean_output": [[100, 100, 10]],
        "load": [[200, 120, 0]],
        "export_limit": [0, 10, 0],
        "thermal": [{"capacity": 100, "turndown": 0.7}, {"capacity": 20, "turndown": 0}],
    }
    assert only_scenario(load=[[1, 1, 1]], system=system)["curtailed"] == pytest.approx([0, 20, 10])
    folded = only_scenario(load=[[1, 1, 1]], system=system, periods=[{"slots": [0, 1, 2]}])
    assert folded["curtailed"] == pytest.approx([30])


def test_a_system_in_balance_curtails_nothing():
    system = {"clean_output": [[0.1]], "load": [[0.3]], "thermal": [{"capacity": 0.2, "turndown": 0}]}
    assert only_scenario(load=[[1]], system=system)["curtailed"] == [0]


def test_periods_sum_energy_and_average_prices_and_absent_tables_are_left_out():
    periods = [{"name": "峰", "slots": [1]}, {"name": "谷", "slots": [2, 0]}]
    scenario = only_scenario(load=[[1, 2, 4]], surplus_price=[[-10, 20, 40]], periods=periods)
    assert scenario == {"probability": 1, "days": [0], "load": [2, 5], "surplus_price": [20, 15]}


def test_the_shipped_estimate():
    scenarios = solved(SOLVER, example("scenario-reduction", "estimated-curtailment"))["scenarios"]
    assert [(s["days"], s["curtailed"]) for s in scenarios] == [([0, 2], [0, 0, 0]), ([1, 3], [10, 515, 0])]


@pytest.mark.parametrize(
    ("history", "pointer", "cause"),
    [
        ({"load": [[1, 2], [3]]}, "/load/1", "has 1 values"),
        ({"load": []}, "/load", "at least 1"),
        ({"load": [[1]] * 10_001}, "/load", "days to cluster"),
        ({"spot_price": DAYS[:1]}, "/spot_price", "has 1 days, but /history/load has 2"),
        ({"spot_price": [[1, 2, 3], [1]]}, "/spot_price/1", "has 1 values"),
        ({"curtailed": [[0, 0, -1], [0, 0, 0]]}, "/curtailed/0/2", "at least 0"),
        ({"curtailed": DAYS, "system": SYSTEM}, "/system", "not both"),
        ({"system": SYSTEM | {"load": DAYS * 2}}, "/system/load", "has 4 days"),
        ({"system": SYSTEM | {"export_limit": [1, 2]}}, "/system/export_limit", "has 2 values"),
        (
            {"system": SYSTEM | {"thermal": [{"capacity": 1, "turndown": 70}]}},
            "/system/thermal/0/turndown",
            "most 1",
        ),
        ({"periods": [{"slots": [1, 2, 3]}]}, "/periods/0/slots/2", "from 0 to 2"),
        ({"periods": [{"slots": [0, 1]}, {"slots": [1, 2]}]}, "/periods/1/slots/0", "already in"),
        ({"periods": [{"slots": [0, 2]}]}, "/periods", "slot 1"),
    ],
)
def test_a_bad_history_is_refused(history, pointer, cause):
    assert cause in refusal(SOLVER, {"history": {"load": DAYS} | history})["/history" + pointer]


@pytest.mark.parametrize("clusters", [0, 1.5, 3, True, "many", None])
def test_a_bad_count_is_refused(clusters):
    assert list(refusal(SOLVER, {"history": {"load": DAYS}, "clusters": clusters})) == ["/clusters"]


def test_too_many_cells_are_refused():
    with pytest.raises(SpecError, match="/history/load: the number of days × slots is 6"):
        pipeline.prepare(SOLVER, {"history": {"load": DAYS}}, Limits(cells=5))
