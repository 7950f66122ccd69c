"""The paper's distributed iteration."""

import re

import pytest

from app.solvers.base import Context
from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail.markets import across_retailers, customers, shipped, simple
from tests.support.solving import failure, solved


def test_it_reaches_the_papers_prices_from_the_papers_start():
    result = solved(SOLVER, shipped("gradient"))
    assert across_retailers(result, "price") == pytest.approx([705.9933174, 548.64718, 492.6122324], rel=1e-4)
    start, first, *_, before_last, last = result["trace"]
    assert start["prices"][0] == pytest.approx([190, 235 * 0.9949, 597])
    # Retailer 2's profit is −p²/2 + 548.64718·p in this price.
    assert first["prices"][1][0] == pytest.approx(196 + 0.1 * (548.64718 - 196))
    assert last["largest_move"] <= 1e-3 * 0.5 < before_last["largest_move"]
    assert last["prices"][0][0] == across_retailers(result, "price")[0]


def test_halving_settles_a_price_at_a_kink():
    spec = shipped("gradient")
    spec["retailers"][0]["bid"] = 130
    assert across_retailers(solved(SOLVER, spec), "price")[0] == pytest.approx(799.5685454, abs=0.01)


@pytest.mark.parametrize("name", ["rivalry", "choose-gas", "day"])
def test_it_agrees_with_the_exact_method(name):
    exact = solved(SOLVER, shipped(name))
    iterated = solved(SOLVER, shipped(name, method="gradient", gradient={"step": 1, "tolerance": 1e-7}))
    assert across_retailers(iterated, "price", 1) == pytest.approx(across_retailers(exact, "price", 1))
    assert exact["trace"] is None


def test_a_long_trace_is_thinned():
    trace = solved(SOLVER, shipped("gradient", gradient={"step": 0.01}))["trace"]
    assert trace[0]["iteration"] == 0
    assert len(trace) <= 501 < trace[-1]["iteration"]


def test_a_market_of_regulated_prices_needs_one_step():
    spec = simple(customers(tariff={"type": "stepped", "steps": [{"price": 30}]}), method="gradient")
    assert solved(SOLVER, spec)["trace"][-1] == {"iteration": 1, "largest_move": 0, "prices": [[30], [30]]}


@pytest.mark.parametrize(("step", "cause"), [(1e-9, "is stuck"), (1e-4, "after 10,000 steps")])
def test_a_step_that_is_too_small_fails_with_one_that_works(step, cause):
    error = failure(SOLVER, simple(method="gradient", gradient={"step": step}))
    assert (error.code, cause in error.detail) == ("not_converged", True)
    advised = float(re.search(r"gradient.step near (\S+)", error.detail)[1])
    result = solved(SOLVER, simple(method="gradient", gradient={"step": advised}))
    assert across_retailers(result, "price") == pytest.approx([60, 60])


def test_a_plateau_is_not_taken_for_the_optimum():
    error = failure(SOLVER, simple(customers(max_price=200), method="gradient"))
    assert error.code == "not_converged"
    assert "is stuck at 115, where the gain from deviating is still 1600" in error.detail
    assert '"exact"' in error.detail


def test_it_heeds_the_time_limit():
    assert failure(SOLVER, shipped("gradient"), Context(time_limit=0)).code == "time_limit"
