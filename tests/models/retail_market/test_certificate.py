"""Each check rejects an answer that is slightly wrong."""

import copy
from importlib import import_module
from operator import attrgetter

import pytest

from app.solvers.base import Context
from app.solvers.retail_market import SOLVER
from app.solvers.retail_market.switching import switch
from tests.models.retail_market.specs import SPOT, customer, everything, fixed, market, retailers, steady
from tests.support.solving import failed_checks, problem_and_answer

SIMULATION = import_module("app.solvers.retail_market.solve")


@pytest.fixture(scope="module")
def right():
    return problem_and_answer(SOLVER, everything())


@pytest.mark.parametrize(
    ("array", "place", "failed"),
    [
        ("thermal_output", 5, "energy_balance"),
        ("pv_output", 4, "energy_balance"),
        ("trading.demand", 5, "reserve"),
        ("trading.forecast_demand", 20, "forecast"),
        ("trading.wholesale_price", 20, "wholesale_price"),
        ("trading.shadow_price", 5, "customer_optimality"),
        ("trading.package_demand", (0, 0), "customer_optimality"),
        *[("trading.package_price", (package, 7), "package_prices") for package in (0, 1, 3, 4, 5)],
        ("trading.package_price", (2, 1), "spot_prices"),
        ("retailers.revenue", 1, "bills_equal_revenue"),
        ("bill_by_customer", 1, "bills_equal_revenue"),
        ("retailers.cost", 1, "purchases_equal_generator_revenue"),
        ("generators.revenue", 0, "purchases_equal_generator_revenue"),
        ("generators.cost", 0, "generator_books"),
        ("generators.profit", 1, "generator_books"),
        ("generators.profit_by_slot", (1, 3), "generator_books"),
        ("retailers.profit", 0, "retailer_books"),
        ("retailers.profit_by_slot", (0, 3), "retailer_books"),
        ("monthly_profit", (2, 0), "retailer_books"),
        ("retail_price", (0, 2), "retailer_books"),
        ("welfare_by_slot", 3, "customer_books"),
        ("welfare_by_customer", 3, "customer_books"),
        ("welfare_by_period", (0, 0), "customer_books"),
    ],
)
def test_one_number_moved_by_one_per_cent(right, array, place, failed):
    problem, answer = right[0], copy.deepcopy(right[1])
    attrgetter(array)(answer)[place] *= 1.01
    assert failed in failed_checks(SOLVER, problem, answer)


def test_a_total_that_is_off(right):
    assert failed_checks(SOLVER, *right, customer_bills=right[1].customer_bills * 1.0001) == {
        "bills_equal_revenue"
    }
    assert failed_checks(SOLVER, *right, customer_welfare=right[1].customer_welfare * 1.0001) == {
        "customer_books"
    }


@pytest.mark.parametrize("counts", ["package_customers", "retailer_customers"])
def test_a_customer_counted_twice(right, counts):
    spoiled = getattr(right[1], counts).copy()
    spoiled[0, 1] += 1
    assert failed_checks(SOLVER, *right, **{counts: spoiled}) == {"customer_count"}


@pytest.mark.parametrize(
    ("changes", "failed"),
    [
        ({"reserve": 0.09}, "reserve"),
        ({"reserve": 0.11}, "customer_optimality"),
        ({"switching": {"every_days": 2, "rate": 0.35}}, "switching"),
        ({"switching": {"every_days": 2, "rate": 0.15}}, "switching"),
    ],
)
def test_a_run_whose_books_balance_under_other_rules(right, changes, failed):
    _, answer = problem_and_answer(SOLVER, everything() | changes)
    assert failed_checks(SOLVER, right[0], answer) == {failed}


@pytest.mark.parametrize(
    "distort",
    [
        pytest.param(lambda worth: worth * (worth < worth.max(axis=0)), id="second-best package"),
        pytest.param(lambda worth: worth / worth.max(axis=0) ** 9, id="not those who gain most"),
    ],
)
def test_the_wrong_moves(right, monkeypatch, distort):
    monkeypatch.setattr(SIMULATION, "switch", lambda now, worth, most: switch(now, distort(worth), most))
    assert failed_checks(SOLVER, right[0], SOLVER.solve(right[0], Context())) == {"switching"}


def failed_at(prices, customers, rivals=(), **changes):
    """The checks that fail when a spot package charges these prices, and all else follows from them."""

    def with_package(package):
        offers = retailers(*rivals, package)
        return market(slots=len(prices), customers=customers, retailers=offers, **changes)

    problem, _ = problem_and_answer(SOLVER, with_package(SPOT))
    _, answer = problem_and_answer(SOLVER, with_package({"type": "time_of_use", "price": prices}))
    return failed_checks(SOLVER, problem, answer)


@pytest.mark.parametrize("factor", [0.99, 1.01])
@pytest.mark.parametrize(("willingness", "prices"), [([10, 10], [4, 4]), ([900, 10], [4, 6])])
@pytest.mark.parametrize("rivals", [[], [fixed(4)]], ids=["with customers", "without"])
def test_a_spot_price_off_its_cap_or_its_peak(rivals, willingness, prices, factor):
    assert failed_at(prices, [customer(willingness)], rivals) == set()
    assert failed_at([prices[0], prices[1] * factor], [customer(willingness)], rivals) == {"spot_prices"}


@pytest.mark.parametrize(("slope", "higher", "lower"), [(0.05, 5, 11), (0.25, 11, 5.96)])
def test_a_spot_price_at_the_lower_of_two_peaks(slope, higher, lower):
    # A huge first slot puts the cap out of reach. With both buying, demand is 20 + 7.4/α − (1 + 1/α)·p.
    customers = [customer([900, 20]), customer([0, 7.4], slope)]
    assert failed_at([4, higher], customers) == set()
    assert failed_at([4, lower], customers) == {"spot_prices"}


def test_a_spot_price_at_a_later_crossing_of_the_cap():
    # The bill p·(10 − p) meets the cap of 21 at 3 and at 7, and the minimum's bill does so at 21.
    assert failed_at([3], [customer(min=1)], base_price=7) == set()
    assert failed_at([7], [customer(min=1)], base_price=7) == {"spot_prices"}
    assert failed_at([21], [customer(min=1)], base_price=7) == {"spot_prices"}


@pytest.mark.parametrize(("wholesale", "right", "wrong"), [(2, 4, 2), (11, 11, 12)])
def test_a_spot_price_wrongly_at_or_above_wholesale(wholesale, right, wrong):
    changes = {"wholesale": steady(wholesale), "base_price": 4}
    assert failed_at([right], [customer()], **changes) == set()
    assert failed_at([wrong], [customer()], **changes) == {"spot_prices"}
