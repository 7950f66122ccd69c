"""Each check rejects what it is about, and no witness proves a worse plan best."""

import dataclasses

import numpy as np
import pytest

from app.solvers.contract_plan import SOLVER
from benchmarks.growth.contract_plan import book
from tests.models.desk.forging import forged, with_witness
from tests.support.solving import failed_checks, problem_and_answer, refutations, solved

SPEC = book(12, 14, 4)
SPEC["products"][2] |= {"price": 100, "max_energy": 300}
SPEC["products"][1] |= {"min": -900, "price": [300, 200, 200, 900], "sell_price": [290, 190, 190, 890]}


@pytest.mark.parametrize(
    ("product", "change", "name"),
    [
        (0, [500] * 4, "bounds"),
        (0, [0, 0, 0, 1e-3], "shapes"),
        (2, [0, 1e-3, 1e-3, 0], "energy_bounds"),
        (1, [0, 0, 0, -1e-3], "no_short_position"),
    ],
)
def test_a_spoiled_trade_fails_its_check(product, change, name):
    problem, answer = problem_and_answer(SOLVER, SPEC)
    volume = answer.volume.copy()
    volume[product] += change
    assert name in failed_checks(SOLVER, problem, answer, volume=volume)


def test_each_spoiled_figure_fails_just_its_check():
    problem, answer = problem_and_answer(SOLVER, SPEC)
    planned = {
        "profit": "profits_settled",
        "expected_charges": "charges_settled",
        "charge_chances": "charge_probabilities",
    }
    for member, name in planned.items():
        spoiled = dataclasses.replace(answer.planned, **{member: getattr(answer.planned, member) + 0.01})
        assert failed_checks(SOLVER, problem, answer, planned=spoiled) == {name}
    others = {
        "unchanged_profit": "unchanged_settled",
        "unchanged_charges": "unchanged_charges_settled",
        "upper_bound": "upper_bound",
    }
    for member, name in others.items():
        assert failed_checks(SOLVER, problem, answer, **{member: getattr(answer, member) + 100}) == {name}


@pytest.mark.parametrize(("product", "tighter"), [(2, {"max_energy": 299}), (1, {"min": -50})])
def test_the_best_of_a_tighter_spec_is_not_proved_best_by_any_witness(product, tighter):
    products = [one | (tighter if index == product else {}) for index, one in enumerate(SPEC["products"])]
    worse, random = solved(SOLVER, SPEC | {"products": products}), np.random.default_rng(0)
    witnesses = [one["certificate"]["witness"] for one in (worse, solved(SOLVER, SPEC))]
    for witness in (*witnesses, *(forged(witnesses[n % 2], random) for n in range(30))):
        assert refutations(SOLVER, SPEC, with_witness(worse, witness))["optimality_gap"] == "/products"


def test_a_plan_is_not_verified_where_a_product_gains_without_end():
    bargain = {"price": 1, "blocks": 1}
    capped, free = (
        SPEC | {"rules": "three-part", "products": [one]} for one in (bargain | {"max": 9}, bargain)
    )
    assert "optimality_gap" in refutations(SOLVER, free, solved(SOLVER, capped))


def test_a_floor_outside_the_period_is_rejected():
    result = solved(SOLVER, SPEC)
    witness = result["certificate"]["witness"] | {"floors": {"day": [12], "slot": [0], "worth": [1.0]}}
    assert (
        "/certificate/witness/floors/day/0"
        in refutations(SOLVER, SPEC, with_witness(result, witness)).values()
    )
