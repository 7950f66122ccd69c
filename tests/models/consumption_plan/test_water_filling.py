"""Plans without appliances, by `exact`."""

import numpy as np
import pytest

from app.solvers.consumption_plan import SOLVER
from benchmarks.plan_specs import customer_base
from tests.models.consumption_plan.references import by_clarabel
from tests.models.consumption_plan.specs import PAPER, PAPER_WELFARE, customer, plan
from tests.support.solving import failure, solved, warning_codes


def test_the_papers_customers():
    result = solved(SOLVER, PAPER)
    assert (result["method"], result["optimal"], result["gap"]) == ("exact", True, 0)
    assert result["welfare"] == pytest.approx(PAPER_WELFARE, rel=1e-9)
    # Held by the supply limit, by the bill limit, and by the price alone.
    assert [result["total"][slot] for slot in (0, 8, 11)] == pytest.approx([420 / 1.12, 300 / 0.85, 416])
    assert warning_codes(result) == {"supply_limit_binds", "bill_limit_binds"}


def test_agrees_with_clarabel_on_consumption_and_shadow_prices():
    spec = {**customer_base(30, 12), "slots": 12}
    welfare, consumption, multipliers = by_clarabel(spec)
    result = solved(SOLVER, spec)
    assert 0 < np.count_nonzero(result["shadow_price"]) < 12
    assert result["welfare"] == pytest.approx(welfare, rel=1e-9)
    assert result["shadow_price"] == pytest.approx(multipliers, abs=1e-5)
    assert np.array([item["consumption"] for item in result["customers"]]) == pytest.approx(
        consumption, abs=1e-4
    )


def test_a_negative_price_draws_no_more_than_satiety_and_escapes_the_bill_limit():
    package = {"type": "shared_difference", "base_price": 1, "wholesale_price": [1, -1, -3], "share": 0.5}
    result = solved(SOLVER, {"package": package, "customers": [customer()], "bill_limit": 2})
    assert (result["price"], result["total"], result["cap"]) == ([1, 0, -1], [2, 5, 5], [2, None, None])
    assert "negative_price" in warning_codes(result)


def test_a_minimum_beyond_satiety_is_paid_for_and_adds_no_benefit():
    result = solved(SOLVER, plan(customer(2, min=5, name="kiln")))
    assert result["customers"] == [
        {"name": "kiln", "consumption": [5], "bill": 5, "welfare": -3, "appliances": []}
    ]
    assert '"kiln"' in result["warnings"][0]["detail"]


def test_a_minimum_far_beyond_satiety_is_certified():
    assert solved(SOLVER, plan(customer(0, 4e8, min=4e8), price=0.25))["welfare"] == -1e8


def test_slots_with_no_demand_or_no_supply():
    result = solved(SOLVER, plan(customer([0, 5, 5]), slots=3, supply_limit=[9, 0, 9]))
    assert (result["total"], result["shadow_price"]) == ([0, 0, 4], [0, 4, 0])


def test_where_many_shadow_prices_clear_the_cap_the_worth_of_one_more_unit_is_given():
    result = solved(SOLVER, plan(customer(10, max=2), customer(3), supply_limit=2))
    assert result["shadow_price"] == [2]


def test_a_cap_far_below_the_rounding_of_demand_is_still_met():
    result = solved(SOLVER, plan(customer(1e9, 1e-9), customer(1e9, 1e-9), supply_limit=1e-3))
    assert [item["consumption"][0] for item in result["customers"]] == pytest.approx([5e-4, 5e-4], rel=1e-12)


def test_minimums_that_fill_the_cap_but_for_rounding_are_feasible():
    result = solved(SOLVER, plan(customer(min=0.1), customer(min=0.2), supply_limit=0.3))
    assert result["total"] == pytest.approx([0.3])


@pytest.mark.parametrize("slots", [23, 25, 8760])
def test_any_number_of_slots(slots):
    result = solved(SOLVER, plan(customer(), slots=slots, supply_limit=2))
    assert result["welfare"] == pytest.approx(6 * slots)
    assert len(result["warnings"][0]["detail"]) < 200


@pytest.mark.parametrize(
    ("broken", "sound"), [("supply_limit", "bill_limit"), ("bill_limit", "supply_limit")]
)
def test_minimums_above_a_cap_name_the_slot_and_the_cap(broken, sound):
    error = failure(SOLVER, plan(customer(min=3), slots=3, **{broken: [9, 9, 2], sound: 9}))
    assert error.code == "infeasible"
    assert "slot 2" in error.detail
    assert broken in error.detail
    assert sound not in error.detail
