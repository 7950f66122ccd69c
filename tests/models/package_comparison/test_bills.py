"""Bills against a plain loop and by hand, the choices that follow from them, and bad input."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.schemas.base import Limits
from app.schemas.errors import SpecError
from app.solvers import pipeline
from app.solvers.package_comparison import SOLVER
from tests.models.desk import reference
from tests.models.package_comparison import ordinary
from tests.support.solving import refusal, solved, warning_codes

FIXED = {"name": "fixed", "price": 350}
FEE = {"band": 0.1, "price": 50}
# The last day of March, and the first of April.
SPEC = {
    "first_day": "2025-03-31",
    "day_ahead_price": 300,
    "real_time_price": [[200, 400], [300, 450]],
    "customers": [{"name": "A", "load": [[6, 4], [6, 4]]}],
    "packages": [FIXED],
}


@given(st.integers(0, 2**32))
def test_every_bill_is_that_of_a_plain_loop(seed):
    spec = ordinary.spec(np.random.default_rng(seed))
    result, at_cost = solved(SOLVER, spec), {"linked": spec.get("cost", {"real_time": 1})}
    for customer, found in zip(spec["customers"][:2], result["customers"], strict=False):
        due = [reference.package_bill(spec, customer, package) for package in (*spec["packages"], at_cost)]
        near = 1e-9 * np.abs(customer["load"]).sum()
        assert [*found["bills"], found["cost_to_serve"]] == pytest.approx(due, rel=1e-9, abs=near)


def test_the_deviation_and_the_cap_are_judged_by_the_month():
    customers = [{"load": [[6, 4], [6, 4]], "declared": [[4, 4], [5, 5]]}, {"load": [6, 4]}]
    packages = [FIXED | {"deviation": FEE}, FIXED | {"name": "capped", "deviation": FEE, "cap": 352}]
    result = solved(SOLVER, SPEC | {"customers": customers, "packages": packages})
    # March's use of 10 is 1.2 above the band. April's is as declared.
    assert [c["bills"] for c in result["customers"]] == [pytest.approx([7060, 7020]), [7000, 7000]]
    assert result["packages"][0]["months"][1] == {"month": "2025-04", "revenue": 7000, "margin": -200}
    assert result["packages"][0]["losing_months"] == ["2025-04"]


def test_a_tie_that_rounding_breaks_still_goes_to_the_first_and_loses_nothing():
    load = np.random.default_rng(0).uniform(0, 1, (40, 2, 2)).tolist()
    shares = [
        {"real_time": 0.1, "real_time_month": 0.9},
        {"real_time": 1},
        {"real_time": 0.7, "real_time_month": 0.3},
    ]
    packages = [{"name": str(place), "linked": linked} for place, linked in enumerate(shares)]
    prices = {"real_time_price": [[201.7, 400.1], [333.3, 449.9]]}
    result = solved(
        SOLVER, SPEC | prices | {"customers": [{"load": own} for own in load], "packages": packages}
    )
    assert {(customer["cheapest"], customer["offer"]) for customer in result["customers"]} == {("0", "0")}
    assert [package["losing_customers"] for package in result["packages"]] == [0, 0, 0]


def test_the_offer_is_the_cheapest_package_that_covers_the_cost():
    packages = [{"name": str(price), "price": price} for price in (400, 300, 330)]
    customers = [{"load": [[6, 4], [6, 4]]}, {"load": [0, 1]}, {"load": 0}]
    result = solved(SOLVER, SPEC | {"customers": customers, "packages": packages})
    chosen = [(c["break_even_price"], c["cheapest"], c["offer"]) for c in result["customers"]]
    assert chosen == [(320, "300", "330"), (425, "300", None), (None, "400", "400")]
    assert (result["margin_if_all_choose_cheapest"], result["margin_if_all_take_offer"]) == (-650, 200)
    assert [package["losing_customers"] for package in result["packages"]] == [1, 2, 1]
    assert warning_codes(result) == {"no_package_covers_cost", "cheapest_loses_money", "no_load"}


@pytest.mark.parametrize(
    ("terms", "codes"),
    [
        ({}, set()),
        ({"deviation": FEE}, {"nothing_declared"}),
        ({"cap": 400}, {"partial_period"}),
        ({"linked": {"day_ahead_month": 0.1}}, {"partial_month"}),
    ],
)
def test_warnings(terms, codes):
    assert warning_codes(solved(SOLVER, SPEC | {"packages": [FIXED | terms]})) == codes


@pytest.mark.parametrize(
    ("change", "pointer", "words"),
    [
        ({"packages": [{"price": 1}]}, "/packages/0/name", "is required"),
        ({"packages": [FIXED, FIXED]}, "/packages/1/name", "must differ"),
        ({"packages": [FIXED | {"linked": {"realtime": 1}}]}, "/packages/0/linked/realtime", '"real_time"'),
        ({"packages": [FIXED | {"linked": {"benchmark": 1}}]}, "/benchmark_price", "/packages/0/linked"),
        ({"packages": [FIXED | {"cap": [1, 2, 3]}]}, "/packages/0/cap", "has 2 slots"),
        ({"packages": [{"name": str(n)} for n in range(101)]}, "/packages", "limit of 100"),
        ({"cost": {"benchmark": 1}}, "/benchmark_price", "/cost"),
        ({"customers": [{"load": [1, 2]}]}, "/customers/0/load", "a row for each day"),
        (
            {"customers": [*SPEC["customers"], {"load": [[1, 2]]}]},
            "/customers/1/load",
            "/customers/0/load has 2",
        ),
        ({"customers": [{"load": [[1, 2]] * 2, "declared": [1]}]}, "/customers/0/declared", "has 2 slots"),
    ],
)
def test_refusal(change, pointer, words):
    assert words in refusal(SOLVER, SPEC | change)[pointer]


def test_customers_who_repeat_one_row_count_in_full():
    spec = SPEC | {"customers": [*SPEC["customers"], {"load": 1}]}
    with pytest.raises(SpecError, match="customers × days × slots is 8"):
        pipeline.prepare(SOLVER, spec, Limits(market_cells=7))
