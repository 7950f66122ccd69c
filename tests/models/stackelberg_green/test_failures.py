"""Specs that are refused, and markets that have no marginal prices."""

import pytest

from app.solvers.stackelberg_green import SOLVER
from tests.models.stackelberg_green.specs import customer, market, table
from tests.support.solving import failure, refusal, solved


@pytest.mark.parametrize(
    ("spec", "pointer", "cause"),
    [
        (market(customer(), customer(weight=[1] * 23), slots=24), "/customers/1/weight", "23 values"),
        (market(customer(renewable={"max": [1, 2]})), "/customers/0/renewable/max", "2 values"),
        (
            market(customer(renewable={"min": [1, 3], "max": 2}), slots=2),
            "/customers/0/renewable/min",
            "slot 1",
        ),
        (
            market(customer(conventional={"min": 3, "max": 2})),
            "/customers/0/conventional/min",
            "above the max",
        ),
        (market(customer(guilt=0)), "/customers/0/guilt", "above 0"),
        (market(customer(name="甲"), customer(name="甲")), "/customers/1/name", "甲"),
        (market(pricing="unrestricted", renewable_supply=3), "/renewable_supply", "marginal"),
        (market(slots=10**12), "/slots", "above the limit"),
        (market(customers=[]), "/customers", "at least 1"),
    ],
)
def test_refusal_names_the_field_and_the_cause(spec, pointer, cause):
    assert cause in refusal(SOLVER, spec)[pointer]


GUILTY = customer(name="Mill", guilt=[0.05, 5], conventional={"min": 1, "max": 4})
BOUND = customer(renewable={"min": 2, "max": 4})


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        (
            market(customer(), GUILTY, slots=2),
            ['"Mill" (/customers/1) in slot 1', "negative conventional price"],
        ),
        (market(price_cap=0.2), ["/customers/0 in slot 0", "at least 0.266666", "price_cap is 0.2"]),
        (market(BOUND, slots=2, renewable_supply=[3, 1]), ["is 1 in slot 1", "at least 2 (the sum"]),
        (
            market(customer(), BOUND | {"name": "Mall"}, renewable_supply=1),
            ['"Mall" (/customers/1) the most'],
        ),
        (
            market(customer(name="Mall"), GUILTY, slots=2, price_cap=0.2),
            ["2 customers", '"Mall" (/customers/0) in slot 0', '"Mill" (/customers/1) in slot 1'],
        ),
        # At p_r = 0.3 and p_c = 0 the customer takes c = 3 and r = 8 − 1.5 − 3.
        (market(price_cap=0.3, renewable_supply=1), ["renewable_supply is 1", "at least 3.5", "price_cap"]),
    ],
)
def test_infeasible_market_is_explained(spec, words):
    error = failure(SOLVER, spec)
    assert error.code == "infeasible"
    assert [word for word in words if word not in error.detail] == []


def test_the_least_cap_that_a_failure_names_is_enough():
    assert table(solved(SOLVER, market(price_cap=0.2666666666667)), "conventional") == pytest.approx(8 / 3)


def test_supply_equal_to_the_minimums_is_feasible_despite_rounding():
    minimums = [customer(renewable={"min": least, "max": 4}) for least in (0.1, 0.2)]
    assert table(solved(SOLVER, market(*minimums, renewable_supply=0.3)), "renewable").tolist() == [
        [0.1],
        [0.2],
    ]


def test_unrestricted_pricing_solves_what_marginal_pricing_cannot():
    result = solved(SOLVER, market(price_cap=0, pricing="unrestricted"))
    assert (table(result, "renewable"), table(result, "conventional")) == (4, pytest.approx(8 / 3))


def test_supply_equal_to_the_maximums_has_no_shadow_price_despite_rounding():
    maximums = [customer(renewable={"max": most}) for most in (0.1, 0.2)]
    result = solved(SOLVER, market(*maximums, renewable_cost=-5, renewable_supply=0.3))
    assert (table(result, "renewable").tolist(), result["renewable_shadow_price"]) == ([[0.1], [0.2]], [0])
