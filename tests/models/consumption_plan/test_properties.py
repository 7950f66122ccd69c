"""What holds for every valid spec."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.solvers.base import SolveError
from app.solvers.consumption_plan import SOLVER
from tests.models.consumption_plan.references import by_enumeration
from tests.models.consumption_plan.specs import ANY_SIZE, ROUND, specs
from tests.support.solving import solved


def outcome(spec):
    """The result, or None if the spec is infeasible. Any other failure is raised."""
    try:
        return solved(SOLVER, spec)
    except SolveError as error:
        if error.code != "infeasible":
            raise
        return None


def in_other_units(spec, energy, price):
    factors = {
        **dict.fromkeys(["min", "max", "energy", "supply_limit"], energy),
        **dict.fromkeys(["willingness", "price", "base_price", "wholesale_price"], price),
        "slope": price / energy,
        "bill_limit": price * energy,
    }

    def convert(node, key=None):
        if key in factors and node is not None:
            return np.multiply(node, factors[key]).tolist()
        if isinstance(node, dict):
            return {name: convert(value, name) for name, value in node.items()}
        return [convert(item) for item in node] if isinstance(node, list) else node

    return convert(spec)


@given(specs(ROUND))
def test_exact_agrees_with_enumeration(spec):
    result, optimum = outcome({**spec, "method": "exact"}), by_enumeration(spec)
    assert (result is None) == (optimum is None)
    if result:
        assert result["optimal"]
        assert result["welfare"] == pytest.approx(optimum, rel=1e-8, abs=1e-8)


@given(specs(ROUND) | specs(ROUND, most_appliances=0), st.integers(0, 99))
def test_the_igas_welfare_and_bound_enclose_the_optimum(spec, seed):
    result = outcome({**spec, "method": "iga", "seed": seed, "iga": {"generations": 10}})
    optimum = by_enumeration(spec)
    assert (result is None) == (optimum is None)
    if result:
        assert result["welfare"] - 1e-8 <= optimum <= result["upper_bound"] + 1e-8


@given(specs(ANY_SIZE) | specs(ANY_SIZE, most_appliances=0), st.sampled_from(["exact", "iga"]))
def test_numbers_of_any_size_are_certified_or_truly_infeasible(spec, method):
    if outcome({**spec, "method": method, "iga": {"generations": 10}}) is None:
        assert by_enumeration(spec) is None


@given(specs(ROUND), st.sampled_from([1e-3, 1, 1e3, 1e6]), st.sampled_from([1e-3, 1, 1e3]))
def test_units_and_order_change_nothing(spec, energy, price):
    other = in_other_units({**spec, "customers": spec["customers"][::-1]}, energy, price)
    result, converted = outcome(spec), outcome(other)
    assert (result is None) == (converted is None)
    if result:
        assert converted["welfare"] / (energy * price) == pytest.approx(result["welfare"], rel=1e-8, abs=1e-8)
