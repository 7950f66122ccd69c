"""Results whose own sums are right, but which are not what the spec asks for."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.cluster.hierarchy import linkage

from app.examples import example
from app.solvers.common import certify_clustering, clustering, history
from app.solvers.scenario_reduction import SOLVER
from tests.support.solving import failure, problem_and_answer, refutations, solved

SPEC = {"history": {"load": np.random.default_rng(0).random((30, 3)).tolist()}, "clusters": 4}


@pytest.mark.parametrize("pairs_at_once", [1, 200, 200_000])
def test_another_linkage_is_not_wards(monkeypatch, pairs_at_once):
    monkeypatch.setattr(certify_clustering, "_PAIRS_AT_ONCE", pairs_at_once)
    solved(SOLVER, SPEC)
    monkeypatch.setattr(clustering, "linkage", lambda distances, _: linkage(distances, "complete"))
    assert "merges_are_nearest" in failure(SOLVER, SPEC).detail


def test_rising_heights_do_not_excuse_a_merge_past_a_nearer_pair():
    problem, answer = problem_and_answer(
        SOLVER, {"history": {"load": [[0], [1], [2.1], [50]]}, "clusters": 2}
    )
    forged = replace(answer, merges=np.array([[1, 2], [0, 4], [3, 5]]))
    assert {check.name: check.value for check in SOLVER.certify(problem, forged)}["merges_are_nearest"] > 1e-5


@pytest.mark.parametrize("asked", [3, 5, "auto"])
def test_another_count_is_rejected(asked):
    result = solved(SOLVER, SPEC | {"clusters": 9})
    assert refutations(SOLVER, SPEC | {"clusters": asked}, result) == {"scenario_count": "/scenarios"}


def test_another_order_is_rejected():
    result = solved(SOLVER, SPEC)
    result["scenarios"].reverse()
    assert refutations(SOLVER, SPEC, result) == {"scenarios_follow_merges": "/scenarios/0/days"}


def test_the_smallest_height_is_held_too():
    result = solved(SOLVER, SPEC)
    result["merge_heights"][:2] = result["merge_heights"][1::-1]
    assert set(refutations(SOLVER, SPEC, result)) == {"heights_recomputed"}


def test_a_result_without_a_tree_gets_the_other_checks():
    result = solved(SOLVER, SPEC)
    result["certificate"]["witness"]["merges"][0] = [58, 58]
    assert refutations(SOLVER, SPEC, result)["published_figures"].startswith("/certificate/witness/merges")
    del result["certificate"]["witness"]
    assert set(refutations(SOLVER, SPEC, result)) == {"witness_present"}
    result["scenarios"][2]["load"][1] *= 1.01
    assert refutations(SOLVER, SPEC, result)["scenarios_are_means_of_their_days"] == "/scenarios/2/load/1"


@pytest.mark.parametrize("stage", ["_estimate_curtailed", "_shaped_like_load"])
def test_a_mistake_in_preparing_the_history_is_withheld(monkeypatch, stage):
    right = getattr(history, stage)
    monkeypatch.setattr(history, stage, lambda *arguments: 1.01 * right(*arguments))
    spec = example("scenario-reduction", "estimated-curtailment")
    assert "history_recomputed" in failure(SOLVER, spec).detail
