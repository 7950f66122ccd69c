"""What `verify` makes of published results, and slips outside the simulation."""

from importlib import import_module

import pytest

from app.solvers.retail_market import SOLVER
from tests.models.retail_market.specs import customer, everything, fixed, market, retailers
from tests.support.solving import failure, refutations, solved

PREPARE = import_module("app.solvers.retail_market.prepare")


def test_pv_that_nobody_needs_is_still_the_seeds_draw():
    spec = market(slots=3, pv={"forecast": 100})
    assert refutations(SOLVER, spec, solved(SOLVER, spec | {"seed": 1}))["inputs_recomputed"].startswith(
        "/pv_available/"
    )


def test_customers_cannot_trade_places_between_identical_packages():
    spec = market(customers=[customer()] * 2, retailers=retailers([fixed(3), fixed(3)]))
    result = solved(SOLVER, spec)
    result["customers"].reverse()
    assert refutations(SOLVER, spec, result) == {"switching": "/customers/0/package_by_period/0"}


def test_a_package_that_the_retailer_lacks_is_pointed_at():
    result = solved(SOLVER, everything())
    result["customers"][1]["package_by_period"][0] = 1
    assert refutations(SOLVER, everything(), result) == {
        "published_figures": "/customers/1/package_by_period/0"
    }


def test_a_mover_goes_to_the_first_of_identical_packages():
    def spec(second):
        offers = retailers([fixed(5), fixed(second), fixed(3)])
        return market(days=2, retailers=offers, switching={"every_days": 1, "rate": 1})

    result = solved(SOLVER, spec(4))
    result["retailers"][0]["packages"][1]["price"] = [3.0, 3.0]
    assert refutations(SOLVER, spec(3), result)["switching"] == "/customers/0/package_by_period/1"


def test_a_shadow_price_is_the_least_of_those_that_ration_enough():
    # From 2 to 92, the second customer alone takes the whole capacity.
    spec = market(customers=[customer(5), customer(100, max=5)], thermal={"capacity": 5})
    result = solved(SOLVER, spec)
    assert result["shadow_price"] == pytest.approx([2])
    assert refutations(SOLVER, spec, result | {"shadow_price": [2.02]}) == {
        "customer_optimality": "/shadow_price/0"
    }


def test_a_small_customers_bill_is_held_beside_a_large_one():
    spec = market(customers=[customer(slope=1e9), customer(slope=0.01)])
    result = solved(SOLVER, spec)
    result["customers"][0]["bill"] *= 1.01
    assert refutations(SOLVER, spec, result) == {"customer_books": "/customers/0/bill"}


def test_a_result_whose_price_ran_away_is_rejected():
    rule = {"intercept": 5, "slope": 0, "revenue_step": 1}
    result = solved(SOLVER, market(days=9, wholesale=rule | {"max_price": 1e18}))
    assert set(refutations(SOLVER, market(days=9, wholesale=rule), result)) == {"no_runaway"}


@pytest.mark.parametrize(
    ("name", "slip"),
    [
        ("_deal_out", lambda packages: packages[::-1].copy()),
        ("_repeated", lambda series: series * 1.01),
        ("most_wanted", lambda most: most * 0.5),
        ("demand_curves", lambda curves: (curves[0], curves[1] * 1.01)),
        ("month_starts", lambda starts: starts + 1),
        ("_packages", lambda packages: packages._replace(load_margin=packages.load_margin * 1.01)),
    ],
)
def test_a_slip_in_preparing_is_withheld(monkeypatch, name, slip):
    right = getattr(PREPARE, name)
    monkeypatch.setattr(PREPARE, name, lambda *arguments: slip(right(*arguments)))
    assert failure(SOLVER, everything()).code == "verification_failed"
