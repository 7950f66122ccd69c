"""The paper's distributed iteration."""

import numpy as np
import pytest

from app.solvers.base import Context, SolveError
from app.solvers.stackelberg_retail import SOLVER
from tests.models.stackelberg_retail import ordinary
from tests.models.stackelberg_retail.brute_force import Game
from tests.models.stackelberg_retail.markets import across_retailers, customers, shipped, simple
from tests.support.solving import failure, solved, warning_codes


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
    trace = solved(SOLVER, shipped("gradient", gradient={"tolerance": 1e-10}))["trace"]
    assert trace[0]["iteration"] == 0
    assert len(trace) <= 501 < trace[-1]["iteration"]


def test_a_market_of_regulated_prices_needs_one_step():
    spec = simple(customers(tariff={"type": "stepped", "steps": [{"price": 30}]}), method="gradient")
    assert solved(SOLVER, spec)["trace"][-1] == {"iteration": 1, "largest_move": 0, "prices": [[30], [30]]}


@pytest.mark.parametrize("step", [1e-18, 1e-4, 0.1, 1e18])
@pytest.mark.parametrize("slope", [1e-6, 1, 1000])
def test_any_step_reaches_the_best_price_in_any_units(step, slope):
    spec = simple(
        customers(willingness=600, slope=slope), cost=150, method="gradient", gradient={"step": step}
    )
    result = solved(SOLVER, spec)
    assert across_retailers(result, "price") == pytest.approx([375, 375], rel=1e-4)
    assert "finished_exactly" not in warning_codes(result)


@pytest.mark.parametrize(
    ("bounds", "start"), [({}, 100), ({"min_demand": 5}, 95), ({"willingness": 300, "max_demand": 150}, 150)]
)
def test_a_start_where_demand_does_not_respond_is_moved(bounds, start):
    spec = simple(customers(max_price=200, **bounds))
    result = solved(SOLVER, spec | {"method": "gradient"})
    assert result["trace"][0]["prices"] == [[start]] * 2
    assert across_retailers(result, "price") == pytest.approx(
        across_retailers(solved(SOLVER, spec), "price"), rel=2e-4
    )


def test_a_lower_peak_is_left_for_the_top_price():
    # From 65 the gradient leads to 60, which earns 1,600. The 21 captive units earn 1,680 at 100.
    tariff = {"type": "reliable", "reliability": 65 / 115, "compensation_factor": 0}
    result = solved(SOLVER, simple(customers(min_demand=21, tariff=tariff), method="gradient"))
    assert across_retailers(result, "price") == [100, 100]
    assert "finished_exactly" not in warning_codes(result)


def test_an_equilibrium_that_no_gradient_leads_to_is_reached_with_a_warning():
    spec = simple(customers(min_demand=10), chances=(1, 1, 0), cost=12, substitution=0.8, method="gradient")
    result = solved(SOLVER, spec)
    prices = across_retailers(result, "price")
    assert Game(spec, 0, 0).gains(prices).max() < 1e-7
    assert "finished_exactly" in warning_codes(result)
    assert result["trace"][-1]["prices"] == [[price] for price in prices]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("units", [(1, 1), (1e3, 1e-3)])
def test_among_rivals_it_settles_wherever_the_exact_method_does(seed, units):
    spec = ordinary.spec(np.random.default_rng(seed), *units, rivalry=True, method="gradient")
    try:
        solved(SOLVER, spec | {"method": "exact"})
    except SolveError:
        assert "No equilibrium in prices exists" in failure(SOLVER, spec).detail
        return
    result = solved(SOLVER, spec)
    for index, item in enumerate(spec["classes"]):
        game = Game(spec, index, 0)
        gains = game.gains(across_retailers(result, "price", index))
        assert item["tariff"]["type"] == "stepped" or gains.max() < 1e-8 * game.scale


def test_it_heeds_the_time_limit():
    assert failure(SOLVER, shipped("gradient"), Context(time_limit=0)).code == "time_limit"
