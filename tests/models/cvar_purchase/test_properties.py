"""What holds for any market."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from app.solvers.base import SolveError
from app.solvers.cvar_purchase import SOLVER, search
from tests.models.cvar_purchase.reference import extensive_form
from tests.models.cvar_purchase.specs import markets, rescaled
from tests.support.solving import solved

MAGNITUDES = st.floats(-3, 9).map(lambda power: 10**power)


def outcome(spec, money=1):
    try:
        return "solved", solved(SOLVER, spec)["objective"] / money
    except SolveError as error:
        return error.code, 0


def assert_alike(found, expected):
    assert found[0] in ("solved", "infeasible", "unbounded")
    assert found[0] == expected[0]
    if found[0] == "solved":
        assert found[1] == pytest.approx(expected[1], rel=2e-6, abs=2e-6)


@given(markets())
def test_agrees_with_the_extensive_form(spec):
    expected = extensive_form(spec)
    assume(expected[0] != "unknown")
    assert_alike(outcome(spec), expected)


@given(markets())
def test_bold_steps_agree_with_plain_ones(spec):
    plain = outcome(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_LEAST_BOLD_CELLS", 0)
        assert_alike(outcome(spec), plain)


@given(markets(), MAGNITUDES, MAGNITUDES)
def test_units_change_nothing(spec, price, energy):
    assert_alike(outcome(rescaled(spec, price, energy), price * energy), outcome(spec))


@given(markets())
def test_the_order_of_lists_changes_nothing(spec):
    turned = spec | {"contracts": spec["contracts"][::-1], "scenarios": spec["scenarios"][::-1]}
    if "response" in spec:
        turned["response"] = spec["response"] | {"types": spec["response"]["types"][::-1]}
    assert_alike(outcome(turned), outcome(spec))
