"""Prices, tariffs and the auction on markets that can be worked out by hand."""

import math

import pytest

from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail.markets import UNIT_GAS, customers, first_class, simple
from tests.support.solving import solved, warning_codes

STEPS = [{"up_to": 10, "price": 30}, {"up_to": 20, "price": 50}, {"price": 80}]


def stepped(willingness, billing="block", **changes):
    tariff = {"type": "stepped", "steps": STEPS, "billing": billing}
    return customers(willingness=willingness, tariff=tariff, **changes)


@pytest.mark.parametrize(
    ("changes", "price", "demand", "warnings"),
    [
        ({}, 60, 40, set()),
        ({"max_price": 50}, 50, 50, {"price_at_bound"}),
        ({"min_price": 70}, 70, 30, {"price_at_bound"}),
        ({"max_demand": 10}, 90, 10, {"demand_at_bound"}),
        ({"min_demand": 19}, 60, 40, set()),
        # 21 · (100 − 20) beats 40 · 40.
        ({"min_demand": 21}, 100, 21, {"price_at_bound", "demand_at_bound"}),
        ({"willingness": 0}, 0, 0, {"no_demand"}),
        ({"willingness": 15, "max_price": 500}, 15, 0, {"no_demand"}),
        ({"min_price": 130}, 130, 0, {"no_demand"}),
    ],
)
def test_a_monopoly_price_within_bounds(changes, price, demand, warnings):
    result = solved(SOLVER, simple(customers(**changes)))
    item = result["retailers"][0]["classes"][0]
    assert (item["price"], item["demand"]) == ([price], [demand])
    assert warning_codes(result) - {"tied_bids"} == warnings


def test_negative_wholesale_and_retail_prices():
    item = first_class(simple(customers(willingness=10, min_price=-50), cost=-30))
    assert (item["price"], item["demand"]) == ([-10], [20])


@pytest.mark.parametrize(("gas", "demand"), [(10, 40), (45, 45), (70, 50)])
def test_demand_lies_beyond_at_or_within_the_gas(gas, demand):
    turbine = UNIT_GAS | {"amount": gas, "steps": [{"price": 1}]}
    result = solved(SOLVER, simple(customers(gas_share=1), gas=turbine))
    assert result["retailers"][0]["classes"][0]["demand"] == [demand]
    assert ("idle_gas" in warning_codes(result)) == (gas > demand)


def test_a_stepped_class_stops_at_an_edge_when_the_next_step_is_too_dear():
    willingness = [20, 35, 55, 60, 65, 100, 110]
    block, all_units = (first_class(simple(stepped(willingness, rule))) for rule in ("block", "all_units"))
    assert block["demand"] == all_units["demand"] == [0, 5, 10, 10, 15, 20, 30]
    assert block["price"] == pytest.approx([30, 30, 30, 30, 550 / 15, 40, 1600 / 30])
    assert all_units["price"] == [30, 30, 30, 30, 50, 50, 80]


def test_rounding_does_not_tip_a_class_over_an_edge():
    tariff = {"type": "stepped", "billing": "all_units", "steps": [{"up_to": 1, "price": 0}, {"price": 0.7}]}
    item = first_class(simple(customers(willingness=0.8, slope=0.1, tariff=tariff)))
    assert (item["demand"], item["price"]) == ([1], [0])


def test_a_last_edge_caps_a_stepped_class():
    assert first_class(simple(customers(tariff={"type": "stepped", "steps": STEPS[:2]})))["demand"] == [20]


@pytest.mark.parametrize(
    ("item", "warned"),
    [
        (stepped(65, "all_units"), True),
        (stepped(55, "all_units"), False),
        (stepped(65, "all_units", min_demand=12), False),
        (stepped(65), False),
    ],
)
def test_the_warning_that_a_lower_edge_pays(item, warned):
    assert ("lower_edge_pays" in warning_codes(solved(SOLVER, simple(item)))) == warned


def test_price_bounds_on_a_stepped_class_are_reported_as_unused():
    result = solved(SOLVER, simple(stepped(55, max_price=5)))
    assert result["retailers"][0]["classes"][0]["price"] == [30]
    assert "price_bounds_unused" in warning_codes(result)


@pytest.mark.parametrize(
    ("compensation", "chosen", "cost"),
    [
        ([{"up_to": 10, "price": 3}, {"price": 4}], 5, 15),
        ([{"up_to": 10, "price": 3}, {"price": 1}], math.nextafter(10, 11), 10),
        ([{"up_to": 10, "price": 3}, {"price": -1}], 50, -50),
    ],
)
def test_the_cheapest_interruption_is_chosen(compensation, chosen, cost):
    tariff = {
        "type": "interruptible",
        "honour_probability": 0.5,
        "interruption": {"min": 5, "max": 50},
        "compensation": compensation,
        "breach_fee": 8,
    }
    result = solved(SOLVER, simple(customers(tariff=tariff)))
    assert result["retailers"][0]["classes"][0]["interruption"] == [chosen]
    assert result["retailers"][0]["profit"] == pytest.approx(1600 - cost / 2 + 4)
    assert ("interruption_exceeds_demand" in warning_codes(result)) == (chosen > 40)


def test_welfare_service_and_the_flat_price():
    spec = simple(customers(willingness=[60, 100, 140]))
    spec["retailers"][0] |= {"service_level": math.e, "service_cost": 2}
    retailer = solved(SOLVER, spec)["retailers"][0]
    item = retailer["classes"][0]
    assert item["welfare"] == pytest.approx([201, 801, 1801])
    assert retailer["profit_by_slot"] == pytest.approx([x - math.e**2 for x in (400, 1600, 3600)])
    assert (item["flat_price"], item["flat_demand"]) == (60, [0, 40, 80])


def test_the_first_listed_wins_a_tie_and_pays_its_bid():
    bidders = [{"name": "甲", "bid": -5}, {"name": "乙", "bid": 50}, {"name": "丙", "bid": 50}]
    result = solved(SOLVER, simple(retailers=bidders))
    assert result["auction"] == {"winner": "乙", "winner_index": 1, "price": 50}
    assert [retailer["win_probability"] for retailer in result["retailers"]] == [0, 0.25, 0.25]
    assert {"tied_bids", "bid_outside_range"} <= warning_codes(result)


def test_a_warning_names_a_few_and_counts_the_rest():
    result = solved(SOLVER, simple(chances=[0] * 50))
    (detail,) = [item["detail"] for item in result["warnings"] if item["code"] == "cannot_win"]
    assert detail.startswith("/retailers/0, /retailers/1, /retailers/2 and 47 more:")
