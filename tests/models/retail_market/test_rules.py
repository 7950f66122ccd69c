"""Each rule of a slot, on markets small enough to work out by hand."""

import numpy as np
import pytest

from app.solvers.retail_market import SOLVER
from benchmarks.papers.retail_market import findings
from tests.models.retail_market.specs import SPOT, customer, fixed, market, retailers, shipped, steady
from tests.support.solving import solved, warning_codes


def run(**changes):
    return solved(SOLVER, market(**changes))


def test_forecast_quote_and_bargaining():
    # Demand at the base price is 6 and 16. At the fixed price it is 7 and 17.
    rule = {"intercept": 2, "slope": 0.1, "forecast_weight": 0.25, "volume_step": 10, "revenue_step": 100}
    result = run(days=2, slots=2, customers=[customer([10, 20])], wholesale=rule)
    assert result["forecast_demand"] == pytest.approx([6, 13.75, 9.5, 14.5])
    second = 0.625 + (7 - 6) / 10 + (1.4 * 6 - (3 - 1.4) * 7) / 100
    assert result["wholesale_price"][:2] == pytest.approx([1.4, second])


def test_the_books_of_a_sunny_and_a_cloudy_slot():
    pv = {"forecast": 8, "actual": [9, 2], "shortfall_penalty": 0.5, "cost": {"linear": 0.1}}
    thermal = {"capacity": 10, "cost": {"quadratic": 0.1, "linear": 1, "fixed": 0.5}}
    result = run(slots=2, pv=pv, thermal=thermal)
    assert (result["pv_output"], result["thermal_output"]) == ([7, 2], [0, 5])
    # In the second slot PV is scheduled for the forecast demand of 6.5, and has 2.
    assert result["generators"]["pv"]["profit_by_slot"] == pytest.approx([14 - 0.7, 4 - 0.2 - 0.5 * 4.5])
    assert result["generators"]["thermal"]["profit_by_slot"] == pytest.approx([-0.5, 10 - 2.5 - 5 - 0.5])
    assert [result["retailers"][0][key] for key in ("revenue", "purchase_cost", "profit")] == [42, 28, 14]
    assert (result["customer_bills"], result["customer_welfare"]) == (42, 49)
    assert "pv_curtailed" in warning_codes(result)


def test_the_reserve_rations_by_one_shadow_price():
    result = run(customers=[customer(10), customer(8)], thermal={"capacity": 10}, reserve=0.25)
    assert (result["demand"], result["shadow_price"]) == ([8], [2])
    assert [each["bill"] for each in result["customers"]] == [15, 9]
    assert "demand_rationed" in warning_codes(result)


def test_load_indexed_margin_follows_the_usual_load():
    offer = {"type": "load_indexed", "margin": 1}
    result = run(slots=2, customers=[customer([10, 22])], retailers=retailers(offer))
    assert result["retailers"][0]["price"] == pytest.approx([2 + 6 / 12, 2 + 18 / 12])


def test_shared_difference_follows_the_mean_purchase_price_so_far():
    offer = {"type": "shared_difference", "base_price": 6, "share": 0.5, "wholesale_price": 99}
    rule = {"intercept": [2, 4, 9], "slope": 0, "volume_step": 1e18, "revenue_step": 1e18}
    result = run(
        slots=3, customers=[customer([10, 6, 10])], wholesale=rule, retailers=retailers(offer, offer)
    )
    for retailer in result["retailers"]:
        assert retailer["price"] == pytest.approx([4, 4, 3 + (2 * 6 + 4 * 2) / 8 / 2])
    assert "wholesale_price_ignored" in warning_codes(result)


@pytest.mark.parametrize(
    ("customers", "base_price", "wholesale", "price"),
    [
        pytest.param([customer()], 4, 2, 4, id="the bill reaches its cap"),
        pytest.param([customer()], 7, 2, 3, id="it first does so below the base price"),
        # The cap is 0.6 × 0.5 = 0.3, and the bill peaks at 0.3 × 1.
        pytest.param([customer(0.6, 0.3, min=0.5)], 0.6, 0.1, 0.3, id="its peak only touches the cap"),
        pytest.param([customer()], 1, 2, 2, id="never below wholesale"),
        pytest.param([customer()], 4, 11, 11, id="nobody buys at wholesale"),
        pytest.param([customer(min=1)], 30, 2, 30, id="minimum demand pays up to the cap"),
        pytest.param([customer(slope=1e-18, max=5)], 4, 2, 4, id="demand is a step"),
        pytest.param([customer()], 0, -3, 0, id="wholesale is negative"),
    ],
)
def test_spot_price(customers, base_price, wholesale, price):
    result = run(
        customers=customers, base_price=base_price, wholesale=steady(wholesale), retailers=retailers(SPOT)
    )
    assert result["retailers"][0]["price"] == pytest.approx([price])


@pytest.mark.parametrize(("slope", "price"), [(1, 11), (0.05, 5)])
def test_spot_price_takes_the_higher_of_two_peaks_when_the_cap_is_out_of_reach(slope, price):
    # A huge first slot lifts the second's forecast. With both buying, demand is 20 + 7.4/α − (1 + 1/α)·p.
    customers = [customer([900, 20]), customer([0, 7.4], slope)]
    result = run(slots=2, customers=customers, retailers=retailers(SPOT))
    assert result["retailers"][0]["price"][1] == pytest.approx(price)


@pytest.mark.parametrize(("days", "in_doubt"), [(1, False), (2, True), (5, False)])
def test_slots_default_to_the_length_of_the_arrays(days, in_doubt):
    result = run(days=days, slots=None, pv={"forecast": [1] * 24})
    assert (result["slots"], len(result["demand"])) == (24, 24 * days)
    assert ("slots_assumed" in warning_codes(result)) == in_doubt


def test_an_empty_spot_package_is_priced_for_the_average_customer():
    alone = run(customers=[customer(12, 2)], base_price=9, retailers=retailers(SPOT))
    customers = [customer(11, 2, retailer="R0"), customer(13, 2, retailer="R0")]
    empty = run(customers=customers, base_price=9, retailers=retailers(fixed(3), SPOT))
    assert empty["retailers"][1]["price"] == pytest.approx(alone["retailers"][0]["price"])


def test_a_retailers_price_is_weighted_by_demand_and_plain_without_any():
    result = run(slots=2, customers=[customer([10, 0])] * 2, retailers=retailers([fixed(2), fixed(8)]))
    assert result["retailers"][0]["price"] == pytest.approx([(2 * 8 + 8 * 2) / 10, 5])


def test_customers_are_dealt_out_in_turn():
    customers = [customer(), customer(retailer="R0"), customer(), customer()]
    result = run(customers=customers, retailers=retailers([fixed(3), fixed(4)], fixed(5)))
    places = [each["retailer_by_period"] + each["package_by_period"] for each in result["customers"]]
    assert places == [[0, 0], [0, 1], [1, 0], [0, 0]]


def test_those_who_gain_most_move_first_and_to_their_best_package():
    customers = [customer(willingness, retailer="R0") for willingness in (8, 20, 1, 12)]
    offers = retailers(fixed(6), fixed(5), fixed(4))
    result = run(days=9, customers=customers, retailers=offers, switching={"every_days": 2, "rate": 0.3})
    moves = [each["retailer_by_period"] for each in result["customers"]]
    assert moves == [[0, 0, 0, 2, 2], [0, 2, 2, 2, 2], [0, 0, 0, 0, 0], [0, 0, 2, 2, 2]]
    assert result["retailers"][2]["customers_by_period"] == [0, 1, 2, 3, 3]
    assert result["retailers"][2]["customer_welfare_by_period"] == [0, 256, 320, 336, 168]


def test_a_rate_is_read_as_its_decimals():
    offers, switching = retailers(fixed(6), fixed(5)), {"every_days": 1, "rate": 0.29}
    result = run(days=2, customers=[customer(retailer="R0")] * 100, retailers=offers, switching=switching)
    assert result["retailers"][1]["customers_by_period"] == [0, 29]


def test_nobody_moves_for_a_rounding_error():
    offers, switching = retailers(fixed(0.1 + 0.2), fixed(0.3)), {"every_days": 1, "rate": 1}
    result = run(days=2, customers=[customer(0.5)] * 2, retailers=offers, switching=switching)
    assert result["retailers"][0]["customers_by_period"] == [1, 1]


@pytest.mark.parametrize(
    ("changes", "days"),
    [
        ({"days": 365}, [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]),
        ({"days": 45, "first_day": "2024-01-20"}, [12, 29, 4]),
    ],
)
def test_months_follow_the_calendar(changes, days):
    assert run(slots=2, **changes)["retailers"][0]["monthly_profit"] == [14 * count for count in days]


def test_pv_is_drawn_within_its_error_from_the_seed():
    first, again, other = (run(days=200, pv={"forecast": 5}, seed=seed)["pv_available"] for seed in (1, 1, 2))
    assert first == again != other
    assert 4 <= min(first) < 4.1 < 5.9 < max(first) <= 6


@pytest.mark.parametrize("slots", [23, 25])
def test_a_series_may_be_one_value_a_day_or_the_run(slots):
    day = np.linspace(8, 12, slots).tolist()
    short = run(days=3, slots=slots, customers=[customer(day), customer([9], max=4)])
    assert short == run(days=3, slots=slots, customers=[customer(day * 3), customer(9, max=[4] * slots)])


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"retailers": retailers(fixed(5))}, "bill_cap_exceeded"),
        ({"wholesale": {"intercept": -1, "slope": 0}}, "wholesale_price_clipped"),
        ({"retailers": retailers(fixed(1))}, "retailer_loses_money"),
        ({"thermal": {"capacity": 9, "cost": {"linear": 3}}}, "generator_loses_money"),
        ({"customers": [customer(2.5, min=1)]}, "price_above_willingness"),
        ({"days": 92, "retailers": retailers(fixed(3), fixed(2))}, "nobody_can_switch"),
    ],
)
def test_warning(changes, code):
    quiet = {"wholesale": {"intercept": 2, "slope": 0}}
    assert warning_codes(run(**quiet)) == set()
    assert code in warning_codes(run(**quiet | changes))


def test_the_papers_findings_are_as_the_manual_reports():
    assert [finding.holds for finding in findings()] == [True, False, True, True, False]


def test_spot_packages_gain_customers_once_their_cap_undercuts_the_margins():
    result = solved(SOLVER, shipped("paper-year", days=92, base_price=0.48))
    offers = [package for retailer in result["retailers"] for package in retailer["packages"]]
    counts = [package["customers_by_period"] for package in offers if package["type"] == "spot"]
    assert np.sum(counts, axis=0).tolist() == [36, 42]
