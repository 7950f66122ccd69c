"""Plans from a history, with and without clusters."""

import numpy as np
import pytest

from app.solvers.cvar_purchase import SOLVER
from app.solvers.scenario_reduction import SOLVER as REDUCTION
from tests.models.cvar_purchase.specs import changed, simple
from tests.support.solving import solved, warning_codes

CLUSTERED = changed("clustered-history")


def from_scenarios(scenarios):
    return solved(SOLVER, changed("clustered-history", history=None, clusters=None, scenarios=scenarios))


def test_without_clusters_every_day_is_a_scenario():
    history = CLUSTERED["history"]
    days = [dict(zip(history, rows, strict=True)) for rows in zip(*history.values(), strict=True)]
    result = solved(SOLVER, changed("clustered-history", clusters=None))
    assert result["objective"] == pytest.approx(from_scenarios(days)["objective"])
    assert "replay" not in result


def test_clusters_are_those_of_scenario_reduction_which_can_be_sent_as_they_are():
    reduced = solved(REDUCTION, {"history": CLUSTERED["history"], "clusters": 2})["scenarios"]
    result = solved(SOLVER, CLUSTERED)
    assert result["objective"] == pytest.approx(from_scenarios(reduced)["objective"])
    assert [day["days"] for day in result["scenarios"]] == [day["days"] for day in reduced]


def one_cluster(**deviation):
    spec = simple(None, risk={"confidence": 0.75}, over_rate=1, under_rate=1, **deviation)
    return solved(SOLVER, spec | {"history": {"load": [[4], [10], [10], [16]]}, "clusters": 1})


def test_the_replay_shows_the_tail_that_clusters_hide():
    result = one_cluster()
    profits = [400 - 400 + 0, 600, 600, 1600 - 400 - 600]
    assert result["tail_profit"] == pytest.approx(600)
    assert result["replay"] == pytest.approx(
        {"expected_profit": np.mean(profits), "tail_profit": 0}, abs=1e-5
    )
    assert warning_codes(result) == {"clusters_hide_tail"}


def test_a_replay_that_breaks_the_limit_names_the_days():
    details = {warning["code"]: warning["detail"] for warning in one_cluster(limit=2)["warnings"]}
    assert "day 0, 3 of /history" in details["replay_breaks_limit"]


def test_series_follow_the_folded_periods():
    history = {"load": [[1, 2, 3, 4]], "periods": [{"slots": [0, 3]}, {"slots": [1, 2]}]}
    spec = simple(None, [{"price": [40, 45]}], over_rate=1, under_rate=1) | {"history": history}
    assert solved(SOLVER, spec)["objective"] == pytest.approx(5 * 60 + 5 * 55)
