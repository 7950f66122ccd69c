"""Customers described by what their meters show."""

import numpy as np
import pytest

from app.solvers.common.demand import curve_error, demand_curves
from app.solvers.consumption_plan import SOLVER
from tests.models.consumption_plan.specs import customer, plan
from tests.support.solving import refusal, solved, warning_codes


def metered(baseline=10, reference_price=0.5, elasticity=0.2, **more):
    return {"baseline": baseline, "reference_price": reference_price, "elasticity": elasticity, **more}


def test_a_customer_uses_its_baseline_at_the_reference_price_and_follows_its_elasticity():
    spec = plan(metered([10, 20, 30]), metered(elasticity=-0.4), customer(), price=[0.5, 0.505, 1], slots=3)
    used = [each["consumption"] for each in solved(SOLVER, spec)["customers"]]
    assert np.allclose(used, [[10, 19.96, 24], [10, 9.96, 6], [4.5, 4.495, 4]], rtol=1e-12)


def test_meters_under_a_cap():
    customers = metered([10, 20, 30]), metered([0, 16, 8], 0.6, -0.4)
    result = solved(SOLVER, plan(*customers, price=[0.3, 0.5, 0.9], slots=3, supply_limit=34))
    assert result["welfare"] == pytest.approx(83.28142857)  # by Clarabel
    assert "negative_baseline" not in warning_codes(result)


@pytest.mark.parametrize("method", ["exact", "iga"])
def test_a_meter_at_or_below_zero_wants_nothing_even_at_a_negative_price(method):
    customers = metered([0, -3, 1e-300]), metered(0, min=2, appliances=[{"energy": [1]}])
    result = solved(SOLVER, plan(*customers, price=-1, slots=3, supply_limit=9, method=method))
    assert [each["consumption"] for each in result["customers"]] == [[0, 0, 0], [2, 2, 2]]
    assert result["welfare"] == 7
    assert "negative_baseline" in warning_codes(result)


@pytest.mark.parametrize(
    ("second", "key", "words"),
    [
        ({}, "willingness", "is required"),
        ({"willingness": 1}, "slope", "is required"),
        ({"baseline": 1, "elasticity": 1}, "reference_price", "is required"),
        (metered(slope=1), "baseline", "beside slope"),
        (metered(elasticity=[0.1, 0]), "elasticity", "not be 0"),
        (metered(reference_price=0), "reference_price", "above 0"),
        (metered([1, 2, 3]), "baseline", "3 values"),
    ],
)
def test_half_a_description_is_refused(second, key, words):
    assert words in refusal(SOLVER, plan(metered(), second, slots=2))[f"/customers/1/{key}"]


@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("curve", range(2))
def test_a_wrong_conversion_is_seen(curve, place):
    nan = np.nan
    fields = metered([10, -1, nan], [0.5, 0.5, nan], [0.2, 0.2, nan]) | customer([nan, nan, 5], [nan, nan, 1])
    tables = {key: np.array([values]) for key, values in fields.items()}
    curves = demand_curves(tables)
    assert curve_error(tables, *curves) < 1e-15
    curves[curve][0, place] += 1e-6
    is_idle_slope = (curve, place) == (1, 1)
    assert (curve_error(tables, *curves) > 1e-9) != is_idle_slope
