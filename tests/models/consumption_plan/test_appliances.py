"""Appliances by `exact`, the choice that `auto` makes, and the ways to end early."""

import sys

import numpy as np
import pytest

from app.solvers.consumption_plan import SOLVER
from benchmarks.plan_specs import crowded_day, workshops
from tests.models.consumption_plan.references import by_enumeration, by_milp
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


def test_auto_gives_the_igas_own_plan_where_a_proof_is_out_of_reach(monkeypatch):
    monkeypatch.setattr(sys.modules[SOLVER.solve.__module__], "_QUICK_WORK", 1_000_000)
    spec = {**workshops(400), "iga": {"population": 6, "generations": 8}}
    result, evolved = solved(SOLVER, spec), solved(SOLVER, {**spec, "method": "iga"})
    assert (result["method"], result["customers"]) == ("iga", evolved["customers"])
    assert 0 < result["gap"] <= evolved["gap"] < 0.01


@pytest.mark.parametrize(
    ("slots", "sizes"),
    [(24, [[7], [24], [6], [34]]), (96, [[size] * (1 + size % 7) for size in range(6, 26)])],
)
def test_appliances_on_a_flat_day_each_run_alone(slots, sizes):
    jobs = [{"energy": uses} for uses in sizes]
    result = solved(SOLVER, plan(customer(33, 0.2, appliances=jobs), price=10, slots=slots, supply_limit=97))
    load = np.r_[np.concatenate(sizes), np.zeros(slots - sum(map(len, sizes)))]
    assert result["optimal"]
    assert result["welfare"] == pytest.approx(
        (23 * (97 - load) - 0.1 * (97 - load) ** 2 - 10 * load).sum(), rel=1e-12
    )


@pytest.mark.parametrize("cap", ["loose", "tight"])
@pytest.mark.parametrize("kind", ["short", "alike", "mixed"])
@pytest.mark.parametrize("tariff", ["flat", "bands", "spot"])
def test_twenty_appliances_in_96_slots_are_proven(tariff, kind, cap):
    assert solved(SOLVER, {**crowded_day(tariff, kind, cap, True), "iga": {"generations": 5}})["optimal"]


@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_a_second_solver(seed):
    spec = {**workshops(4, seed, supply_each=4.2), "slots": 24, "iga": {"generations": 1}}
    for owner in spec["customers"]:
        for job in owner["appliances"]:
            job["energy"] = np.ceil(job["energy"]).tolist()
    result = solved(SOLVER, spec)
    assert result["optimal"]
    assert result["welfare"] == pytest.approx(by_milp(spec), rel=1e-9)


def test_appliances_that_float_freely_do_not_lengthen_the_proof_of_a_conflict():
    rivals = [{"energy": [size], "earliest_start": 94} for size in (3, 3.5, 4.3)]
    floating = [{"energy": [0.01 * size] * 3, "latest_start": 90} for size in range(1, 31)]
    spec = plan(customer(11, appliances=rivals + floating), slots=96, supply_limit=[40] * 94 + [11, 11])
    result = solved(SOLVER, {**spec, "iga": {"generations": 1}})
    assert result["optimal"]
    assert [group["appliances"] for group in result["certificate"]["witness"]["groups"]] == [[0, 1, 2]]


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


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seconds", [0, 200])
def test_the_best_plan_so_far_is_returned_at_the_time_limit(seconds, method):
    clock = Countdown(seconds)
    spec = {**crowded_day("spot", "mixed", "loose", False), "method": method, "iga": {"generations": 2}}
    result = solved(SOLVER, spec, clock)
    assert not result["optimal"]
    assert not result["search_complete"]
    assert "time_limit" in warning_codes(result)
    assert 0 < result["gap"] < 0.02
    assert any(message.startswith("exact") for _, message in clock.reports)
