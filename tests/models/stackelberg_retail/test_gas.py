"""The retailer's own choice of gas and shares."""

import itertools

import pytest

from app.solvers.base import Context
from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail.markets import UNIT_GAS, customers, shipped, simple
from tests.support.solving import failure, solved


def chosen(*classes, chance=0.0, **gas):
    return solved(SOLVER, simple(*classes, chances=(chance, 1), gas=UNIT_GAS | gas))["retailers"][0]


def shares(retailer):
    return [item["gas_share"][0] for item in retailer["classes"]]


@pytest.mark.parametrize("share", [{}, {"gas_share": 1}])
@pytest.mark.parametrize(
    ("steps", "billing", "amount", "profit"),
    [
        # A retailer that cannot win earns (100 − G)·G less its gas bill.
        ([{"price": 20}], "block", 40, 1600),
        ([{"up_to": 25, "price": 20}], "block", 25, 1375),
        ([{"price": 120}], "block", 0, 0),
        ([{"up_to": 10, "price": 20}, {"price": 60}], "block", 20, 800),
        ([{"up_to": 10, "price": 20}, {"price": 60}], "all_units", 10, 700),
        ([{"up_to": 70, "price": 60}, {"price": 10}], "all_units", 70, 1800),
        ([{"up_to": 90, "price": -1}], "block", 90, 2590),
    ],
)
def test_the_amount(steps, billing, amount, profit, share):
    retailer = chosen(customers(**share), steps=steps, billing=billing)
    assert (*retailer["gas_amount"], retailer["profit"]) == pytest.approx((amount, profit))


def test_matched_classes_share_gas_at_one_marginal_value():
    retailer = chosen(customers(), customers(willingness=60), amount=40, steps=[{"price": 0}])
    assert shares(retailer) == pytest.approx([0.75, 0.25])


def test_scarce_gas_goes_to_one_of_two_equal_classes():
    # An even split is stationary, and is the worst split: gas has increasing returns in a class.
    retailer = chosen(customers(), customers(), chance=0.5, amount=20, steps=[{"price": 0}])
    assert sorted(shares(retailer)) == pytest.approx([0, 1])
    assert retailer["profit"] == pytest.approx(800 + 1650)


def test_eight_classes_beat_every_split_between_two_of_them():
    classes = [customers(willingness=60 + 9 * n, slope=1 + n / 2, min_demand=n) for n in range(8)]
    gas = {"chance": 0.4, "amount": 30, "steps": [{"price": 0}]}
    best = chosen(*classes, **gas)["profit"]
    for pair in itertools.combinations_with_replacement(range(8), 2):
        given = [item | {"gas_share": pair.count(n) / 2} for n, item in enumerate(classes)]
        assert chosen(*given, **gas)["profit"] <= best + 1e-9


def test_each_slot_has_its_own_choice():
    retailer = chosen(customers(willingness=[10, 40, 100] * 200), steps=[{"price": 20}])
    assert retailer["gas_amount"] == pytest.approx([0, 10, 40] * 200)


def test_the_search_heeds_the_time_limit():
    assert failure(SOLVER, shipped("choose-gas"), Context(time_limit=0)).code == "time_limit"
