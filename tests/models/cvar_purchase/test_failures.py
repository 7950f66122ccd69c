"""Specs that are refused, have no best plan, or deserve a warning."""

import pytest

from app.solvers.cvar_purchase import SOLVER
from tests.models.cvar_purchase.specs import changed, simple
from tests.support.solving import failure, refusal, solved, warning_codes

DAY = [{"load": 10}]
HISTORY = {"load": [[1, 2], [3, 4]]}
UNPRICED = [{"load": 1}, {"load": 1, "curtailed": [0, 2]}]
OFFERS = [{"share": 1, "price": 5}]


@pytest.mark.parametrize(
    ("spec", "pointer", "words"),
    [
        (simple([{"load": 1, "probability": p} for p in (17, 83)]), "/scenarios", "sum to 100, not to 1"),
        (simple([{"load": 1, "probability": 0.9989}]), "/scenarios", "sum to 0.9989"),
        (simple([{"load": 1, "probability": 1}, *DAY]), "/scenarios/1/probability", "every scenario"),
        (simple(None), "/scenarios", "unless history"),
        (simple(DAY) | {"history": HISTORY}, "/history", "not both"),
        (simple(DAY) | {"clusters": 1}, "/clusters", "applies to history"),
        (simple(None) | {"history": HISTORY, "clusters": 3}, "/clusters", "only 2"),
        (simple(None) | {"history": HISTORY, "slots": 3}, "/slots", "/history/load/0 has 2"),
        (
            simple(None, [{"price": [1, 2, 3]}]) | {"history": HISTORY},
            "/contracts/0/price",
            "/history/load/0",
        ),
        (simple([{"load": [1, 2]}, {"load": [1]}]), "/scenarios/1/load", "/scenarios/0/load has 2"),
        (simple(UNPRICED), "/scenarios/1/surplus_price", "slot 1"),
        (simple(UNPRICED) | {"surplus": {"offers": OFFERS}}, "/surplus/market_demand", "required"),
        (
            simple(UNPRICED) | {"surplus": {"offers": OFFERS, "market_demand": [1, 0]}},
            "/surplus/market_demand",
            "/scenarios/1",
        ),
        (
            simple(DAY, reference_price=[1, -1], over_rate=0.1),
            "/deviation/reference_price/1",
            "pay for deviating",
        ),
        (simple(DAY, band=3), "/deviation/band", "at most 1"),
        (simple(DAY, band={"ovre": 0.1}), "/deviation/band/ovre", '"over"'),
        (simple(DAY, [{"price": 1, "min": [1, 3], "max": 2}]), "/contracts/0/min", "slot 1"),
        (simple(DAY, [{"name": "a", "price": 1}] * 2), "/contracts/1/name", "already"),
        (simple(DAY, risk={"aversion": 1.5}), "/risk/aversion", "at most 1"),
        (simple(DAY, risk={"confidence": 1}), "/risk/confidence", "below 1"),
        (simple(DAY) | {"slots": 10**12}, "/slots", "above the limit"),
        (simple(DAY, [{"price": 1}] * 300) | {"slots": 10_000}, "/contracts", "contracts × slots"),
        (simple(DAY, [{"price": 1, "shape": 1}] * 1001), "/contracts", "with a shape"),
    ],
)
def test_refusals_name_the_field_and_the_cause(spec, pointer, words):
    assert words in refusal(SOLVER, spec)[pointer]


def named(**contract):
    return [{"name": "年度", "price": 40, **contract}]


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (
            changed(response=None, deviation={"limit": [2, 0.1, 2]}),
            ["slot 1", "/scenarios/2", "/scenarios/1", "to 0.85 or"],
        ),
        (
            simple([{"load": [1, 1]}, {"load": [1, 9]}], named(max=3), limit=5),
            ["slot 1", "/scenarios/1", "年度"],
        ),
        (
            simple([{"load": 9}, {"load": 1}], named(min=7), limit=5),
            ["slot 0", "/scenarios/1", "年度", "min"],
        ),
        (simple(DAY, [], limit=5), ["no contract"]),
        (
            simple([{"load": [5, 1, 9]}], named(shape=1), limit=3),
            ["年度", "enough in slot 2", "too much in slot 1", "by 1 or"],
        ),
        (simple(DAY, named(shape=[1, 0], min=1)), ["年度", "slot 1", "shape is 0"]),
        (simple(DAY, named(shape=[1, 4], min=1, max=2)), ["年度", "slot 0", "max in slot 1"]),
    ],
)
def test_infeasible_names_what_is_at_fault(spec, words):
    error = failure(SOLVER, spec)
    assert error.code == "infeasible"
    assert [word for word in words if word not in error.detail] == []


def test_the_limit_that_the_message_suggests_is_enough():
    result = solved(SOLVER, changed(response=None, deviation={"limit": 0.85}))
    assert max(abs(value) for day in result["scenarios"] for value in day["deviation"]) == pytest.approx(0.85)


def test_unbounded_names_the_contract_and_the_slot():
    contracts = [{"name": "capped", "price": 1, "max": 5}, *named(price=[60, 20, 60])]
    error = failure(SOLVER, simple(DAY, contracts, under_rate=0.5))
    assert error.code == "unbounded"
    assert (
        '"年度" (/contracts/1) has no max, and in slot 1 a unit costs 20 on average but sells for 25'
        in error.detail
    )


def speculator(spot_prices):
    days = [{"load": 1, "spot_price": prices} for prices in spot_prices]
    return simple(days, named(), {"aversion": 1, "confidence": 0.5})


def test_risk_alone_can_bound_a_contract_and_then_there_is_no_mean_plan():
    result = solved(SOLVER, speculator([[100, 100], [0, 0]]))
    assert result["objective"] == pytest.approx(120)
    assert result["hedge_value"] is None
    assert "no_hedge_value" in warning_codes(result)


def test_slots_that_hedge_each_other_are_unbounded_together():
    error = failure(SOLVER, speculator([[100, 0], [0, 100]]))
    assert error.code == "unbounded"
    assert "slot 0, 1" in error.detail


@pytest.mark.parametrize(
    ("spec", "code"),
    [
        (simple([{"load": 1, "probability": 0.999}], []), "probabilities_rescaled"),
        (simple([{"load": 1, "spot_price": 200}], []), "expected_loss"),
        (simple([{"load": 1, "spot_price": 110}, *DAY], []), "tail_loss"),
        (simple(DAY, [], reference_price=-20), None),
    ],
)
def test_warnings(spec, code):
    assert warning_codes(solved(SOLVER, spec)) == {code} - {None}


def test_an_incentive_above_the_papers_bound_is_reported():
    spec = changed()
    assert "incentive_above_margin" not in warning_codes(solved(SOLVER, spec))
    spec["scenarios"][2]["surplus_price"][1] = 450
    details = {warning["code"]: warning["detail"] for warning in solved(SOLVER, spec)["warnings"]}
    assert 'slot 1 of /scenarios/2, where "storage"' in details["incentive_above_margin"]
