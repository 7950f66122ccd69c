"""Each check rejects a comparison that is spoiled in its own way, and says where."""

import pytest

from app.examples import example
from app.schemas.pointers import replaced, steps_of, value_at
from app.solvers.package_comparison import SOLVER
from tests.support.solving import refutations, solved

SHIPPED = example("package-comparison", "shanxi")
# The last customer uses a billionth of what the first does.
SPEC = SHIPPED | {"customers": [*SHIPPED["customers"], {"load": 2e-8}]}


@pytest.fixture(scope="module")
def result():
    return solved(SOLVER, SPEC)


@pytest.mark.parametrize(
    ("pointer", "check"),
    [
        ("/customers/5/bills/0", "bills_recomputed_by_month"),
        ("/customers/5/cost_to_serve", "costs_recomputed"),
        ("/customers/5/margin", "published_figures"),
        ("/packages/2/margin", "revenue_and_margins_balance"),
        ("/packages/1/months/0/revenue", "revenue_and_margins_balance"),
    ],
)
def test_a_figure_that_is_1_percent_off(result, pointer, check):
    spoiled = replaced(result, steps_of(pointer), 1.01 * value_at(result, pointer))
    assert refutations(SOLVER, SPEC, spoiled)[check] == pointer


@pytest.mark.parametrize(
    ("pointer", "name", "check"),
    [
        ("/customers/0/cheapest", "Fixed", "cheapest_has_lowest_bill"),
        ("/customers/0/offer", "Fixed", "offer_is_cheapest_that_covers_cost"),
        ("/customers/0/offer", None, "offer_is_cheapest_that_covers_cost"),
        ("/customers/4/offer", "Fixed", "offer_is_cheapest_that_covers_cost"),
        ("/customers/1/offer", "Unknown", "published_figures"),
    ],
)
def test_another_choice(result, pointer, name, check):
    assert refutations(SOLVER, SPEC, replaced(result, steps_of(pointer), name))[check] == pointer


@pytest.mark.parametrize("pointer", ["/packages/0/deviation", "/packages/3/cap", "/month_prices"])
def test_bills_that_balance_but_forget_a_term(pointer):
    forgetful = solved(SOLVER, replaced(SPEC, steps_of(pointer), None))
    assert "bills_recomputed_by_month" in refutations(SOLVER, SPEC, forgetful)
