"""Customers described by their meters."""

import pytest

from app.solvers.retail_market import SOLVER
from tests.models.retail_market.specs import customer, fixed, market, retailers
from tests.support.solving import refusal, solved, warning_codes


def metered(baseline, elasticity=-0.2):
    return {"baseline": baseline, "reference_price": 3, "elasticity": elasticity}


@pytest.mark.parametrize("elasticity", [-0.2, 0.2])
@pytest.mark.parametrize(("price", "share"), [(3, 1), (3.3, 0.98)])
def test_use_is_the_baseline_at_its_price_and_follows_the_elasticity(elasticity, price, share):
    spec = market(
        days=2, slots=2, customers=[metered([10, 20, 30, 40], elasticity)], retailers=retailers(fixed(price))
    )
    assert solved(SOLVER, spec)["demand"] == pytest.approx([share * used for used in (10, 20, 30, 40)])


def test_both_kinds_mix_and_a_baseline_of_zero_or_less_uses_nothing():
    result = solved(SOLVER, market(slots=None, customers=[metered([5, 0, -2]), customer()]))
    assert result["demand"] == pytest.approx([12, 7, 7])
    assert "negative_baseline" in warning_codes(result)


@pytest.mark.parametrize(
    ("who", "field"),
    [
        ({"baseline": 1}, "reference_price"),
        (metered(1, 0), "elasticity"),
        (metered([1, 2, 3]), "baseline"),
        ({"slope": 1}, "willingness"),
    ],
)
def test_half_a_description_is_refused(who, field):
    assert list(refusal(SOLVER, market(customers=[customer(), who]))) == [f"/customers/1/{field}"]
