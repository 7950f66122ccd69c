"""`verify` checks the claim of optimality from the result, and no witness proves a worse plan."""

import base64
import copy
import zlib
from dataclasses import replace

import numpy as np
import pytest

from app.solvers.consumption_plan import SOLVER, exact
from app.solvers.consumption_plan.certify_groups import proven_bound
from app.solvers.consumption_plan.problem import Cases, GroupProof
from benchmarks.plan_specs import crowded_day
from tests.models.consumption_plan.references import by_enumeration
from tests.models.consumption_plan.specs import APPLIANCES, PAPER, customer, owner_of, plan
from tests.support.solving import problem_and_answer, refutations, solved, verdict, warning_codes

GROUP = "/certificate/witness/groups/0"


@pytest.fixture(scope="module")
def best():
    return solved(SOLVER, APPLIANCES)


def with_group(result, **changes):
    result = copy.deepcopy(result)
    result["certificate"]["witness"]["groups"][0].update(changes)
    return result


def test_the_witness_is_small_and_the_verdict_names_what_it_leaves_out(best):
    found = verdict(SOLVER, APPLIANCES, best)
    assert found["verified"]
    assert "optimality" in {check["name"] for check in found["checks"]}
    assert found["unchecked"] == ["/search_complete", "/certificate", "/warnings"]
    assert len(str(best["certificate"]["witness"])) < 10_000


def test_a_worse_plan_cannot_borrow_the_witness(best):
    worse = solved(SOLVER, {**APPLIANCES, "method": "iga", "iga": {"generations": 2}})
    loss = best["welfare"] - worse["welfare"]
    assert 1e-4 < loss < 1
    claim = {**worse, "optimal": True, "upper_bound": worse["welfare"], "gap": 0.0}
    least_cost = best["certificate"]["witness"]["groups"][0]["least_cost"]
    for witnessed in (best, with_group(best, least_cost=least_cost + loss)):
        forged = {**claim, "certificate": witnessed["certificate"]}
        assert refutations(SOLVER, APPLIANCES, forged) == {"upper_bound": "/upper_bound"}


def test_no_made_up_witness_bounds_welfare_below_the_optimum():
    random = np.random.default_rng(0)
    jobs = [{"energy": uses} for uses in ([2, 4], [2, 4], [6], [4, 2, 2], [2])]
    spec = plan(customer(9, appliances=jobs), price=[1, 1, 2, 3], slots=4, supply_limit=[10, 10, 9, 8])
    (problem, answer), optimum = problem_and_answer(SOLVER, spec), by_enumeration(spec)
    assert proven_bound(problem, answer.proof, 1e-9) == pytest.approx(optimum)
    for _ in range(300):
        members = np.flatnonzero(random.random(5) < 0.8)
        multipliers = random.random(4) * random.choice([0, 5, 5, 1e17], 4)
        counts = random.integers(0, 30, 4)
        cases = Cases(
            counts, random.integers(0, 1, counts.sum()), random.random((counts.sum(), len(members))) < 0.3
        )
        step = random.choice([0, 2, 4, 3, -2, 1e-300])
        proof = GroupProof(
            members, 1e3 * random.random(), multipliers, step, cases if random.random() < 0.5 else None
        )
        assert not proven_bound(problem, [proof] if len(members) else [], 1e-9) < optimum - 1e-9


def test_every_case_on_the_way_to_a_better_plan_is_needed():
    spec = plan(
        customer(9, appliances=[{"energy": [size]} for size in (2, 3, 4, 0.3, 2.6)]), slots=3, supply_limit=8
    )
    problem, answer = problem_and_answer(SOLVER, spec)
    (group,) = answer.proof
    assert group.cases is not None
    for more in (1e-6, 1e-2, 1):
        assert (
            proven_bound(problem, [group._replace(least_cost=group.least_cost + more)], 0)
            >= answer.welfare - 1e-9
        )


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"cases": None}, "/upper_bound"),
        ({"multipliers": [0] * 24}, "/upper_bound"),
        ({"multipliers": [-1] * 24}, "/upper_bound"),
        ({"multipliers": [1e300] * 24}, "/upper_bound"),
        ({"multipliers": [1]}, f"{GROUP}/multipliers"),
        ({"appliances": [0, 0]}, f"{GROUP}/appliances"),
        ({"appliances": []}, f"{GROUP}/appliances"),
        ({"appliances": [16]}, f"{GROUP}/appliances/0"),
        ({"counts": [10**6] * 24}, f"{GROUP}/counts"),
        ({"counts": [1] * 24}, f"{GROUP}/cases"),
        ({"cases": 7}, f"{GROUP}/cases"),
        ({"cases": base64.b64encode(zlib.compress(bytes(10**7))).decode()}, f"{GROUP}/cases"),
        ({"least_cost": "low"}, f"{GROUP}/least_cost"),
    ],
)
def test_a_spoiled_witness_is_refuted(best, changes, pointer):
    assert list(refutations(SOLVER, APPLIANCES, with_group(best, **changes)).values()) == [pointer]


def test_a_result_without_a_witness_lacks_only_what_needs_one(best):
    bare = {"verified": True, "checks": []}
    assert set(refutations(SOLVER, APPLIANCES, {**best, "certificate": bare})) == {"witness_present"}
    assert not refutations(SOLVER, PAPER, {**solved(SOLVER, PAPER), "certificate": bare})


def test_a_proof_too_large_to_publish_is_not_claimed(monkeypatch, best):
    monkeypatch.setattr(exact, "MOST_CASES", 100)
    result = solved(SOLVER, APPLIANCES)
    assert result["welfare"] == pytest.approx(best["welfare"], rel=1e-12)
    assert (result["optimal"], result["search_complete"]) == (False, True)
    assert result["welfare"] < result["upper_bound"] < 1.005 * result["welfare"]
    assert "proof_limit" in warning_codes(result)
    found = verdict(SOLVER, APPLIANCES, result)
    assert found["verified"]
    assert "optimality" not in {check["name"] for check in found["checks"]}
    assert "optimal" in refutations(SOLVER, APPLIANCES, {**result, "optimal": True})


def test_a_start_moved_among_tied_slots_is_named():
    spec = crowded_day("flat", "short", "loose", windows=False)
    result = solved(SOLVER, spec)
    result["customers"][0]["appliances"][7]["start"] = 95
    assert refutations(SOLVER, spec, result)["appliance_starts"] == "/customers/0/appliances/7/start"


@pytest.mark.parametrize("figure", ["consumption", "bill", "welfare"])
def test_a_small_customer_is_checked_beside_a_huge_one(figure):
    spec = plan(customer(slope=1e-12), customer(), supply_limit=3e12)
    result = solved(SOLVER, spec)
    result["customers"][1][figure] = np.multiply(result["customers"][1][figure], 0.99).tolist()
    assert any(at.startswith(f"/customers/1/{figure}") for at in refutations(SOLVER, spec, result).values())


def test_a_shadow_price_cannot_be_raised_where_the_cap_leaves_nothing():
    spec = plan(customer(), owner_of([2]), supply_limit=2)
    result = solved(SOLVER, spec)
    assert result["shadow_price"] == [4]
    assert "shadow_price" in refutations(SOLVER, spec, {**result, "shadow_price": [4.04]})


@pytest.mark.parametrize("field", ["price", "willingness", "slope", "cap"])
def test_a_mistake_in_prepare_is_withheld(field):
    def mistaken(spec, limits):
        problem = SOLVER.prepare(spec, limits)
        return replace(problem, **{field: 0.99 * getattr(problem, field)})

    with pytest.raises(Exception, match="verification_failed"):
        solved(replace(SOLVER, prepare=mistaken), PAPER)
