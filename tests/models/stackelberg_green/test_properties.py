"""Random markets, against the plain formulations and against themselves in other units."""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.solvers.base import SolveError
from app.solvers.stackelberg_green import SOLVER
from tests.models.stackelberg_green import reference
from tests.models.stackelberg_green.specs import TRADE, table
from tests.support.solving import solved

# Round numbers make ties and corners likely.
MODERATE = st.integers(1, 40).map(lambda tenths: tenths / 10)
EXTREME = st.floats(-3, 9).map(lambda exponent: 10**exponent)
PRICINGS = st.sampled_from(["marginal", "unrestricted"])


@st.composite
def markets(draw, pricing, positive=MODERATE):
    slots, size = draw(st.integers(1, 2)), draw(st.integers(1, 4))
    amount = st.one_of(positive, st.just(0.0), positive)
    cost = st.one_of(amount, positive.map(lambda value: -value))

    def series(values):
        return draw(values | st.lists(values, min_size=slots, max_size=slots))

    def bounds():
        most = np.array(series(amount))
        return {"min": (most * draw(st.sampled_from([0, 0, 0.1, 0.5, 1]))).tolist(), "max": most.tolist()}

    spec = {
        "slots": slots,
        "pricing": draw(pricing),
        "renewable_cost": series(cost),
        "conventional_cost": series(cost),
        "price_cap": draw(amount) * draw(st.sampled_from([10, 1])),
        "fairness": draw(amount),
        "customers": [
            {
                "discomfort": series(positive),
                "guilt": draw(positive) * draw(st.sampled_from([0.1, 1])),
                "neutral_demand": draw(amount),
                "renewable": bounds(),
                "conventional": bounds(),
            }
            for _ in range(size)
        ],
    }
    if spec["pricing"] == "marginal" and draw(st.booleans()):
        model, share = reference.arrays(spec), draw(st.sampled_from([0.5, 0.1, 0, 0.9]))
        spec["renewable_supply"] = (model.r_min + share * (model.r_max - model.r_min)).sum(axis=0).tolist()
    return spec


def outcome(spec):
    """The certified result, or None for an infeasible market."""
    try:
        return solved(SOLVER, spec)
    except SolveError as error:
        if error.code == "infeasible" and spec["pricing"] == "marginal":
            return None
        raise


@given(markets(st.just("marginal")))
def test_marginal_pricing_agrees_with_a_general_solver(spec):
    result, expected = outcome(spec), reference.marginal_optimum(spec)
    assert (result is None) == (expected is None)
    assert result is None or result["objective"] == pytest.approx(expected, rel=1e-6, abs=1e-5)


@given(markets(st.just("unrestricted")))
def test_unrestricted_prices_earn_what_they_claim_and_beat_every_other(spec):
    result, model = solved(SOLVER, spec), reference.arrays(spec)
    prices = table(result, "renewable_price"), table(result, "conventional_price")
    earned = reference.objective(model, *prices, *reference.best_response(model, *prices)).sum()
    assert result["objective"] == pytest.approx(earned, abs=1e-6)
    assert result["objective"] >= reference.grid_optimum(spec) - 1e-6
    if marginal := outcome(spec | {"pricing": "marginal"}):
        assert result["objective"] >= marginal["objective"] - 1e-9


@given(markets(PRICINGS, EXTREME))
def test_any_magnitudes_are_certified_or_infeasible(spec):
    result = outcome(spec)
    assert result is None or result["certificate"]["verified"]


@given(markets(PRICINGS), st.sampled_from([1e-3, 1, 1e3, 1e9]), st.sampled_from([1e-3, 1e3, 1e9]))
def test_units_and_order_change_nothing(spec, energy, price):
    other = copy.deepcopy(spec)
    other["customers"].reverse()

    def scale(owner, factor, *keys):
        owner.update({key: np.multiply(owner[key], factor).tolist() for key in keys if key in owner})

    scale(other, price, "renewable_cost", "conventional_cost", "price_cap")
    scale(other, energy, "renewable_supply")
    for customer in other["customers"]:
        scale(customer, price / energy, "discomfort", "guilt")
        scale(customer, energy, "neutral_demand")
        scale(customer["renewable"], energy, "min", "max")
        scale(customer["conventional"], energy, "min", "max")

    result, scaled = outcome(spec), outcome(other)
    assert (result is None) == (scaled is None)
    if result:
        assert scaled["objective"] / energy / price == pytest.approx(result["objective"], abs=1e-8)
    # Only the marginal optimum is unique.
    if result and spec["pricing"] == "marginal":
        for key, factor in zip(TRADE, (price, price, energy, energy), strict=True):
            assert table(scaled, key)[::-1] / factor == pytest.approx(table(result, key), abs=1e-8)
