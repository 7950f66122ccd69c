"""Every check rejects a right answer that has been spoiled a little."""

import copy
import dataclasses
import sys

import pytest

from app.schemas.base import Limits
from app.schemas.pointers import replaced
from app.solvers.pipeline import prepare
from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail.markets import UNIT_GAS, customers, shipped, simple
from tests.models.stackelberg_retail.reference import Plain
from tests.support.solving import failed_checks, failure, problem_and_answer, refutations, solved, verdict


def scaled(values, index, factor):
    values = values.copy()
    values[index] *= factor
    return values


def checks_failed_by_the_answer_to(restricted, spec):
    """Judge by `spec` the best answer under further restrictions: feasible and consistent, but worse."""
    market = prepare(SOLVER, spec, Limits()).problem
    return failed_checks(SOLVER, market, problem_and_answer(SOLVER, restricted)[1])


@pytest.mark.parametrize(
    ("name", "field", "index", "factor", "check"),
    [
        ("paper", "win_probability", 1, 1.0001, "auction"),
        ("paper", "gas_amount", 0, 0.9999, "bounds"),
        ("paper", "gas_share", (0, 0), 0.9999, "bounds"),
        ("paper", "interruption", (0, 0), 0.9999, "bounds"),
        ("paper", "price", (0, 0), 1.2, "bounds"),
        ("choose-gas", "gas_share", 0, 1.0001, "bounds"),
        ("choose-gas", "gas_amount", 0, 1.0001, "bounds"),
        ("paper", "demand", (1, 0), 1.0001, "class_gain"),
        ("paper", "demand", (..., 2, 0), 0.9999, "class_gain"),
        ("rivalry", "demand", (2, 1), 0.9999, "class_gain"),
        ("rivalry", "demand", (..., 2, 0), 0.9999, "class_gain"),
        ("rivalry", "demand", (..., 2, 0), 1.0001, "class_gain"),
        ("day", "profit", 1, 1.0001, "accounts"),
        ("day", "profit_by_slot", (1, 7), 1.0001, "accounts"),
        ("day", "welfare", (2, 0, 23), 1.0001, "accounts"),
        ("day", "price", (1, 2, 5), 1.0001, "accounts"),
        ("day", "flat_price", (0, 1), 1.0001, "flat_price"),
        ("day", "flat_demand", (0, 2, 3), 1.0001, "flat_price"),
    ],
)
def test_a_spoiled_number(name, field, index, factor, check):
    market, outcome = problem_and_answer(SOLVER, shipped(name))
    spoiled = scaled(getattr(outcome, field), index, factor)
    assert not failed_checks(SOLVER, market, outcome)
    assert check in failed_checks(SOLVER, market, outcome, **{field: spoiled})


@pytest.mark.parametrize("spoiled", [{"winner": 1}, {"wholesale_price": 154.0}])
def test_a_wrong_award(spoiled):
    assert "auction" in failed_checks(SOLVER, *problem_and_answer(SOLVER, shipped()), **spoiled)


@pytest.mark.parametrize(("name", "factor"), [("day", 1.001), ("rivalry", 0.999), ("gradient", 1.03)])
def test_a_moved_price_to_which_the_class_responds(name, factor):
    market, outcome = problem_and_answer(SOLVER, shipped(name))
    price, demand = scaled(outcome.price, (2, 0, -1), factor), outcome.demand.copy()
    demand[:, 0, -1] = Plain(shipped(name), -1).demands(0, price[:, 0, -1])
    failed = failed_checks(SOLVER, market, outcome, price=price, demand=demand)
    assert "price_gain" in failed
    assert "class_gain" not in failed


def test_a_local_peak_in_the_price():
    spec = simple(customers(min_demand=21))
    assert checks_failed_by_the_answer_to(simple(), spec) == {"price_gain"}


def test_bertrand_prices_when_a_distant_deviation_pays():
    spec = simple(customers(max_demand=45), substitution=0.9)
    assert checks_failed_by_the_answer_to(simple(substitution=0.9), spec) == {"price_gain"}


def test_an_error_in_a_small_class_beside_a_large_one():
    large = customers(willingness=1e9)
    restricted = simple(large, customers(max_price=59.9))
    assert checks_failed_by_the_answer_to(restricted, simple(large, customers())) == {"price_gain"}


@pytest.mark.parametrize("share", [{}, {"gas_share": 1}])
@pytest.mark.parametrize("amount", [9.99, 20])
def test_gas_near_the_best_or_on_a_lower_peak(amount, share):
    gas = UNIT_GAS | {"billing": "all_units", "steps": [{"up_to": 10, "price": 20}, {"price": 60}]}
    spec = simple(customers(**share), chances=(0, 0), gas=gas)
    assert checks_failed_by_the_answer_to(spec | {"gas": gas | {"amount": amount}}, spec) == {"gas_gain"}


def test_a_stationary_split_of_gas():
    market = {"chances": (0.5, 0.5), "gas": UNIT_GAS | {"amount": 20, "steps": [{"price": 0}]}}
    even, free = (simple(item, item, **market) for item in (customers(gas_share=0.5), customers()))
    assert checks_failed_by_the_answer_to(even, free) == {"gas_gain"}


def test_a_dearer_interruption():
    spec = shipped("choose-gas")
    restricted = copy.deepcopy(spec)
    restricted["classes"][0]["tariff"]["interruption"] = 100.01
    assert checks_failed_by_the_answer_to(restricted, spec) == {"interruption_gain"}


@pytest.mark.parametrize("slope", [1e-6, 1, 1e6])
@pytest.mark.parametrize(("price", "failed"), [(370, set()), (365, {"price_gain"}), (301.5, {"price_gain"})])
def test_the_gradient_method_may_forgo_a_thousandth_of_revenue_in_any_units(slope, price, failed):
    # The best price is 375, and p forgoes (375 − p)² of a revenue of p·(600 − p).
    item = customers(willingness=600, slope=slope)
    restricted = simple(item | {"max_price": price}, cost=150)
    assert checks_failed_by_the_answer_to(restricted, simple(item, cost=150, method="gradient")) == failed


def test_a_wrong_price_of_a_retailer_that_hardly_ever_wins():
    market = {"chances": (1e-12, 1e-12)}
    restricted = simple(customers(max_price=59), **market)
    assert checks_failed_by_the_answer_to(restricted, simple(**market)) == {"price_gain"}


@pytest.mark.parametrize(
    "name", ["slope", "revenue_kept", "shortfall_compensation", "gas_share", "energy_per_kg"]
)
def test_a_mistake_in_preparing_is_withheld(name):
    def mistaken(spec, limits):
        market = SOLVER.prepare(spec, limits)
        if name == "energy_per_kg":
            return dataclasses.replace(market, energy_per_kg=0.99 * market.energy_per_kg)
        market.classes[name] *= 0.99
        return market

    assert failure(dataclasses.replace(SOLVER, prepare=mistaken), shipped()).code == "verification_failed"


@pytest.mark.parametrize("name", ["price", "demand", "welfare", "flat_demand", "gas_share"])
def test_a_small_class_beside_a_large_one_is_pointed_at(name):
    gas = UNIT_GAS | {"amount": 5, "steps": [{"price": 1}]}
    spec = simple(customers(slope=1e-9, gas_share=0.5), customers(gas_share=0.5), gas=gas, slots=2)
    result = solved(SOLVER, spec)
    result["retailers"][1]["classes"][1][name][1] *= 1.01
    # A price is wrong by the demand that it does not explain.
    assert (
        f"/retailers/1/classes/1/{name.replace('price', 'demand')}/1"
        in refutations(SOLVER, spec, result).values()
    )


@pytest.mark.parametrize("name", ["rivalry", "choose-gas"])
@pytest.mark.parametrize("value", [1.7e308, -1.7e308, 1e160])
def test_a_figure_that_overflows_the_checks_is_rejected(name, value):
    spec = shipped(name)
    result = solved(SOLVER, spec)
    figures = ["price", "demand", "welfare", "flat_demand", "gas_share", "interruption"]
    for place in ["profit", "win_probability", "gas_amount/0", *(f"classes/0/{item}/0" for item in figures)]:
        assert refutations(SOLVER, spec, replaced(result, ["retailers", "0", *place.split("/")], value))


def test_warm_up_compiles_all_that_a_request_needs():
    modules = [
        module for name, module in sys.modules.items() if name.startswith("app.solvers.stackelberg_retail")
    ]
    kernels = [item for module in modules for item in vars(module).values()]
    SOLVER.warm_up()
    warm = [list(kernel.signatures) for kernel in kernels if hasattr(kernel, "signatures")]
    day = shipped("day")
    chosen_amount = day | {"gas": {name: value for name, value in day["gas"].items() if name != "amount"}}
    for spec in (
        day | {"substitution": 0.3},
        chosen_amount,
        shipped("choose-gas", slots=3),
        shipped("gradient"),
        simple(customers(max_demand=40), chances=(1, 1, 0), cost=12, substitution=0.8, method="gradient"),
    ):
        assert verdict(SOLVER, spec, solved(SOLVER, spec))["verified"]
    assert [kernel.signatures for kernel in kernels if hasattr(kernel, "signatures")] == warm
    assert len(warm) > 20
