"""Appliances by `exact`, the choice that `auto` makes, and the ways to end early."""

import pytest

from app.solvers.consumption_plan import SOLVER, tree
from benchmarks.plan_specs import workshops
from tests.models.consumption_plan.references import by_enumeration
from tests.models.consumption_plan.specs import (
    APPLIANCES,
    APPLIANCES_WELFARE,
    Countdown,
    customer,
    owner_of,
    plan,
)
from tests.support.solving import failure, solved, warning_codes


def test_auto_proves_sixteen_appliances():
    result = solved(SOLVER, APPLIANCES)
    assert (result["method"], result["optimal"], result["gap"], result["trace"]) == ("exact", True, 0, None)
    assert result["welfare"] == pytest.approx(APPLIANCES_WELFARE, rel=1e-8)


def test_auto_gives_the_igas_own_answer_where_a_proof_is_out_of_reach():
    spec = {**workshops(400), "iga": {"population": 6, "generations": 8}}
    result = solved(SOLVER, spec)
    assert result == solved(SOLVER, {**spec, "method": "iga"})
    assert result["gap"] < 0.01


def test_auto_proves_many_appliances_that_no_cap_holds_back():
    result = solved(SOLVER, workshops(200, supply_each=100))
    assert (result["method"], result["optimal"]) == ("exact", True)


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_enumeration_under_a_tight_cap(seed):
    spec = {**workshops(2, seed, supply_each=4.8), "slots": 24, "method": "exact"}
    assert solved(SOLVER, spec)["welfare"] == pytest.approx(by_enumeration(spec), rel=1e-9)


def test_an_appliance_is_billed_to_its_owner_and_displaces_others():
    kiln = {"name": "kiln", "energy": [3, 1]}
    result = solved(SOLVER, plan(customer(), owner_of(kiln), price=[4, 1, 2], slots=3, supply_limit=6))
    assert result["customers"][1] == {
        "name": None,
        "consumption": [0, 0, 0],
        "bill": 5,
        "welfare": -5,
        "appliances": [{"name": "kiln", "start": 1}],
    }
    assert (result["total"], result["appliance_load"], result["shadow_price"]) == (
        [1, 6, 4],
        [0, 3, 1],
        [0, 1, 0],
    )


def test_identical_appliances_are_not_tried_in_every_order():
    spec = plan(customer(appliances=[{"energy": [1]}] * 14), slots=4, supply_limit=6)
    result = solved(SOLVER, spec)
    assert result["optimal"]
    assert sorted(result["appliance_load"]) == [3, 3, 4, 4]


def test_each_forced_start_forces_the_next():
    spec = plan(owner_of([8], [6], [4], [3]), price=[1, 2, 3, 4], slots=4, supply_limit=[8, 6, 4, 3])
    assert solved(SOLVER, spec)["welfare"] == -(8 + 12 + 12 + 12)


@pytest.mark.parametrize("method", ["exact", "iga"])
def test_appliances_that_fill_the_caps_exactly(method):
    jobs = [[0.1], [0.2], [0.25], [0.05], [0.3]]
    result = solved(SOLVER, plan(owner_of(*jobs), price=[1, 2, 3], slots=3, supply_limit=0.3, method=method))
    assert result["total"] == pytest.approx([0.3] * 3)


@pytest.mark.parametrize("method", ["auto", "exact", "iga"])
@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ([[1], {"name": "kiln", "energy": [4]}], ['"kiln" (/customers/0/appliances/1)', "slot 0"]),
        ([[2]] * 3, ["no schedule"]),  # The energy would fit if it could be split.
        ([[1 + index / 100] for index in range(40)], ["no schedule"]),
    ],
)
def test_appliances_that_cannot_fit(method, jobs, words):
    spec = plan(owner_of(*jobs), slots=2, supply_limit=3, method=method, iga={"generations": 2})
    error = failure(SOLVER, spec)
    assert error.code == "infeasible"
    assert all(word in error.detail for word in [*words, "supply_limit"])


@pytest.mark.parametrize("seconds", [0, 600])
def test_exact_returns_its_best_plan_at_the_time_limit(seconds):
    clock = Countdown(seconds)
    result = solved(SOLVER, {**APPLIANCES, "method": "exact"}, clock)
    assert (result["method"], result["optimal"]) == ("exact", False)
    assert "time_limit" in warning_codes(result)
    assert result["welfare"] <= APPLIANCES_WELFARE + 1e-5 < result["upper_bound"]
    assert any(message.startswith("exact") for _, message in clock.reports) == (seconds > 0)


def test_auto_says_when_the_time_limit_stopped_its_proof():
    result = solved(SOLVER, APPLIANCES, Countdown(1000))
    assert result["method"] == "iga"
    assert "time_limit" in warning_codes(result)


def test_a_proof_too_large_to_keep_is_not_claimed_but_the_search_goes_on(monkeypatch):
    monkeypatch.setattr(tree, "_MOST_BYTES", 100_000)
    result = solved(SOLVER, {**APPLIANCES, "method": "exact", "iga": {"generations": 1}})
    assert result["welfare"] == pytest.approx(APPLIANCES_WELFARE, rel=1e-8)
    assert not result["optimal"]
    assert "proof_limit" in warning_codes(result)
