"""What holds for every valid spec."""

import copy

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from app.solvers.base import SolveError
from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail.markets import markets, shipped
from tests.models.stackelberg_retail.reference import Plain, bill
from tests.support.solving import failed_checks, problem_and_answer, solved

KINDS = ["given", "rivalry", "choice"]


def solved_or_none(spec):
    """None for the one true failure: a price game with several peaks may have no equilibrium."""
    try:
        return solved(SOLVER, spec)
    except SolveError as error:
        bounded = any({"min_demand", "max_demand"} & item.keys() for item in spec["classes"])
        negative_gas_value = "gas" in spec and (
            Plain(spec).wholesale < 0 or any(item.get("min_price", 0) < 0 for item in spec["classes"])
        )
        if error.code == "not_converged" and "substitution" in spec and (bounded or negative_gas_value):
            return None
        raise


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_numbers_of_any_size_are_certified(kind, data):
    result = solved_or_none(data.draw(markets(kind, wild=True, most_classes=8 if kind == "choice" else 3)))
    assume(result)
    assert result["certificate"]["verified"]


@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_the_plain_formulation_agrees_and_finds_nothing_better(kind, data):
    spec = data.draw(markets(kind))
    result, plain = solved_or_none(spec), Plain(spec)
    assume(result)
    r = data.draw(st.integers(0, len(spec["retailers"]) - 1))
    profit = result["retailers"][r]["profit_by_slot"][0]
    assert profit == pytest.approx(plain.profit(result, r), abs=1e-6)
    for c, item in enumerate(spec["classes"]):
        prices, demands, *_ = zip(
            *(plain.choices(result, j, c) for j in range(len(plain.chance))), strict=True
        )
        if item["tariff"]["type"] == "stepped":
            assert prices[r] * demands[r] == pytest.approx(bill(item["tariff"], demands[r]), abs=1e-9)
        else:
            assert demands == pytest.approx(plain.demands(c, prices), abs=1e-6)
            assert plain.price_gain(result, r, c) < 1e-5
    if kind == "choice":
        assert plain.best_on_gas_grid(result, r) < profit + 1e-6


@given(
    spec=markets("choice", most_classes=5), part=st.floats(0, 1), weights=st.randoms(use_true_random=False)
)
def test_the_gas_bound_rejects_every_worse_choice(spec, part, weights):
    market, best = problem_and_answer(SOLVER, spec)
    restricted = copy.deepcopy(spec)
    restricted["gas"].setdefault("amount", part * float(best.gas_amount.max()))
    for item, share in zip(restricted["classes"], best.gas_share[0, :, 0].tolist(), strict=True):
        item.setdefault("gas_share", share * weights.choice([1, 1, 0.99, 0]))
    other = problem_and_answer(SOLVER, restricted)[1]
    loss = best.profit_by_slot - other.profit_by_slot
    assert loss.min() > -1e-6
    assume(loss.max() > 1e-3)
    assert failed_checks(SOLVER, market, other) == {"gas_gain"}


def rescaled(node, energy, money, path=()):
    """The same market with every energy times `energy` and every sum of money times `money`."""
    if isinstance(node, dict):
        return {name: rescaled(value, energy, money, (*path, name)) for name, value in node.items()}
    if isinstance(node, list):
        return [rescaled(value, energy, money, path) for value in node]
    prices = "value_min value_max bid willingness min_price max_price shortfall_compensation price"
    factors = dict.fromkeys(prices.split(), money / energy) | {"slope": money / energy**2}
    factors |= dict.fromkeys(["min_demand", "max_demand", "interruption", "min", "max", "up_to"], energy)
    factors |= {"service_cost": money, "breach_fee": money}
    if path[0] == "gas":
        factors = {"price": money}
    return node * factors[path[-1]] if path[-1] in factors else node


def profits(result):
    return np.array([retailer["profit"] for retailer in result["retailers"]])


@pytest.mark.parametrize(("energy", "money", "unit"), [(1000, 1, "kWh"), (1, 1000, "MWh")])
@given(spec=st.one_of(markets("given"), markets("choice"), st.just(shipped("rivalry"))))
def test_units_and_the_scale_of_prices_change_nothing(energy, money, unit, spec):
    other = solved(SOLVER, rescaled(spec, energy, money) | {"units": {"energy": unit}})
    assert profits(other) / money == pytest.approx(profits(solved(SOLVER, spec)), rel=1e-8, abs=1e-6)


@given(spec=st.one_of(markets("given"), markets("choice"), st.just(shipped("rivalry"))))
def test_the_order_of_lists_changes_nothing(spec):
    other = solved(SOLVER, spec | {name: spec[name][::-1] for name in ("retailers", "classes")})
    assert profits(other)[::-1] == pytest.approx(profits(solved(SOLVER, spec)), rel=1e-8, abs=1e-6)
