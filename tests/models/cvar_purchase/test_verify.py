"""What `verify` makes of published results: forged, cut short, or from a slip outside the search."""

import json
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from app.solvers.cvar_purchase import SOLVER, packing, scenarios, search
from app.solvers.cvar_purchase.certify_bound import dual_bound
from tests.models.cvar_purchase.specs import changed, noisy, simple
from tests.models.cvar_purchase.test_plans import Countdown
from tests.support.solving import failure, problem_and_answer, refutations, solved, verdict

PREPARE = import_module("app.solvers.cvar_purchase.prepare")
PAPER = changed()
NO_HEDGE = {"code": "no_hedge_value", "detail": ""}


def pointers(spec, result):
    return {check.get("pointer") for check in verdict(SOLVER, spec, result)["checks"]}


@pytest.mark.parametrize(
    ("owner", "index", "field"),
    [("contracts", 1, "volume"), ("menu", 0, "quantity"), ("menu", 2, "payment")],
)
def test_a_changed_decision_is_pointed_at(owner, index, field):
    result = solved(SOLVER, PAPER)
    result[owner][index][field][1] *= 1.01
    assert f"/{owner}/{index}/{field}/1" in pointers(PAPER, result)


def test_the_menu_is_in_the_specs_order_with_or_without_names():
    spec = changed(response={"types": [{"count": 10, "cost": cost} for cost in (80, 30, 120)]})
    result = solved(SOLVER, spec)
    assert np.argsort([tier["quantity"][0] for tier in result["menu"]]).tolist() == [2, 0, 1]
    result["menu"].reverse()
    assert "tiers_rise" in refutations(SOLVER, spec, result)


def test_a_tiny_types_payment_is_held_beside_large_ones():
    spec = changed(response={"types": [{"count": 1e3, "cost": 80}, {"count": 1e-9, "cost": 30}]})
    result = solved(SOLVER, spec)
    for field in ("payment", "unit_incentive"):
        result["menu"][1][field][0] *= 1.01
    assert "/menu/1/payment/0" in pointers(spec, result)


def test_a_null_hedge_value_needs_its_reason():
    result = solved(SOLVER, PAPER) | {"hedge_value": None}
    result["warnings"].append(NO_HEDGE)
    assert refutations(SOLVER, PAPER, result) == {"mean_plan_breaks_limit": "/hedge_value"}
    del result["certificate"]["witness"]["mean_plan"]
    assert refutations(SOLVER, PAPER, result) == {"hedge_value_recomputed": "/hedge_value"}
    result["certificate"]["witness"]["mean_unsolved"] = True
    result["warnings"].remove(NO_HEDGE)
    assert refutations(SOLVER, PAPER, result) == {"hedge_value_recomputed": "/hedge_value"}


def test_a_mean_plan_that_breaks_the_limit_proves_the_null():
    spec = simple([{"load": 1}, {"load": 1}, {"load": 9}], over_rate=1, under_rate=1, limit=4.5)
    result = solved(SOLVER, spec)
    assert (result["hedge_value"], refutations(SOLVER, spec, result)) == (None, {})
    assert refutations(SOLVER, spec, result | {"hedge_value": 0.0}) == {
        "hedge_value_is_the_lead": "/hedge_value"
    }


def test_a_plan_cut_short_verifies_with_its_gap_and_its_warning():
    spec = noisy(30, 4)
    early = solved(SOLVER, spec, Countdown(3))
    assert refutations(SOLVER, spec, early) == {}
    assert "upper_bound_recomputed" in refutations(
        SOLVER, spec, early | {"upper_bound": 1.01 * early["upper_bound"]}
    )
    assert "upper_bound_valid" in refutations(SOLVER, spec, early | {"upper_bound": early["objective"]})
    assert "optimality_gap" in refutations(SOLVER, spec, early | {"warnings": [NO_HEDGE]})


def test_without_a_witness_the_other_checks_still_run():
    spec = changed("clustered-history")
    result = solved(SOLVER, spec)
    del result["certificate"]["witness"]
    assert set(refutations(SOLVER, spec, result)) == {"witness_present"}
    assert "money_recomputed" in refutations(SOLVER, spec, result | {"cvar": 1.01 * result["cvar"]})


@pytest.mark.parametrize(
    "forgery",
    [
        {"digits": "9" * 9},
        {"digits": "一" * 9},
        {"digits": 0},
        {"weight": [1]},
        {"over": {"cells": [9], "values": [0]}},
    ],
)
def test_a_malformed_witness_is_pointed_at(forgery):
    result = solved(SOLVER, PAPER)
    result["certificate"]["witness"]["prices"] |= forgery
    assert refutations(SOLVER, PAPER, result)["published_figures"].startswith("/certificate/witness/prices/")


def test_huge_multipliers_cannot_cancel_their_way_to_a_low_bound():
    problem, answer = problem_and_answer(
        SOLVER, simple([{"load": 0.7}] * 3, [{"price": 40, "max": 9}], limit=0)
    )
    for size in np.geomspace(1e10, 1e30, 100):
        exact = answer.shadow_prices.exact | {"limit": (np.arange(3), size * np.array([0.3, 1.1, -0.7]))}
        assert dual_bound(problem.market, replace(answer.shadow_prices, exact=exact)) >= 0.7 * 60 - 1e-9


def test_the_witness_is_small_and_exact_multipliers_serve_too(monkeypatch):
    spec = noisy(60, 24)
    result = solved(SOLVER, spec)
    assert len(json.dumps(result["certificate"]["witness"])) < len(json.dumps(result["scenarios"])) / 4
    monkeypatch.setattr(packing, "_SNAPS", ())
    assert refutations(SOLVER, spec, solved(SOLVER, spec)) == {}


@pytest.mark.parametrize(
    ("module", "name", "slip"),
    [
        (search, "upper_bound", lambda bound: bound * 0.9),
        (scenarios, "uniform_prices", lambda prices: prices * 1.01),
        (PREPARE, "deviation_of", lambda rules: replace(rules, floor=rules.floor - 0.02)),
        (PREPARE, "response_of", lambda response: replace(response, elasticity=response.elasticity * 1.01)),
    ],
)
def test_a_slip_in_the_searchs_bound_or_in_preparing_is_withheld(monkeypatch, module, name, slip):
    right = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: slip(right(*arguments)))
    if name == "upper_bound":
        # With a bound that is too low, an early plan passes for the best.
        monkeypatch.setattr(search, "_FIRST_LOOK", 1e-2)
        monkeypatch.setattr(packing, name, search.upper_bound)
    assert failure(SOLVER, changed("clustered-history")).code == "verification_failed"
