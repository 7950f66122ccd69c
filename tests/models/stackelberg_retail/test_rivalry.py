"""Nash equilibria in prices, against textbook closed forms."""

import re

import numpy as np
import pytest

from app.solvers.base import SolveError
from app.solvers.stackelberg_retail import SOLVER, exhaustion
from tests.models.stackelberg_retail import ordinary
from tests.models.stackelberg_retail.brute_force import Game
from tests.models.stackelberg_retail.markets import UNIT_GAS, across_retailers, customers, simple
from tests.models.stackelberg_retail.reference import Plain
from tests.support.solving import failure, solved


@pytest.mark.parametrize("count", [2, 3, 10])
@pytest.mark.parametrize("alike", [1e-9, 0.5, 0.9999])
def test_the_symmetric_bertrand_price(count, alike):
    result = solved(SOLVER, simple(chances=[1] * count, substitution=alike))
    markup = 80 * (1 - alike) / (2 + alike * (count - 3))
    assert across_retailers(result, "price") == pytest.approx([20 + markup] * count, rel=1e-10)


@pytest.mark.parametrize("alike", [5e-324, 1e-300])
def test_a_vanishing_substitution_leaves_the_monopoly_price(alike):
    result = solved(SOLVER, simple(customers(max_demand=90), substitution=alike))
    assert across_retailers(result, "price") == pytest.approx([60, 60])


@pytest.mark.parametrize(
    ("rival_cost", "price", "demand"),
    [
        # The leader keeps its rival just out: 100 − x/2 is the rival's cost.
        (78, 56, 44),
        # Its monopoly price does so by itself.
        (90, 60, 40),
    ],
)
def test_a_dear_rival_is_kept_out(rival_cost, price, demand):
    item = customers(shortfall_compensation=rival_cost - 20)
    result = solved(SOLVER, simple(item, chances=(1, 0.5), substitution=0.5))
    assert across_retailers(result, "price") == pytest.approx([price, rival_cost])
    assert across_retailers(result, "demand") == [pytest.approx(demand), 0]


def test_two_sellers_keep_a_third_out_in_a_continuum_of_equilibria():
    item = customers(shortfall_compensation=44)
    result = solved(SOLVER, simple(item, chances=(1, 1, 0.5), substitution=0.5))
    assert across_retailers(result, "demand") == [pytest.approx(36), pytest.approx(36), 0]


def test_retailers_that_cannot_win_sell_exactly_their_gas():
    gas = UNIT_GAS | {"amount": 10, "steps": [{"price": 1}]}
    result = solved(SOLVER, simple(customers(gas_share=1), chances=(0, 0, 0), gas=gas, substitution=0.99))
    assert across_retailers(result, "price") == pytest.approx([100 - 10 - 0.99 * 20] * 3)


@pytest.mark.parametrize(
    ("bound", "price"),
    [({"max_price": 30}, 30), ({"min_price": 70}, 70), ({"max_demand": 10}, 85), ({"min_demand": 30}, 100)],
)
def test_corners(bound, price):
    result = solved(SOLVER, simple(customers(**bound), substitution=0.5))
    assert across_retailers(result, "price") == pytest.approx([price] * 2)


def test_one_retailer_lives_on_its_captive_demand_while_the_other_competes():
    spec = simple(customers(min_demand=10, shortfall_compensation=40), chances=(1, 0.5), substitution=0.8)
    result = solved(SOLVER, spec)
    assert across_retailers(result, "price") == pytest.approx([56, 100])
    assert max(Plain(spec).price_gain(result, retailer, 0) for retailer in (0, 1)) < 1e-9


def test_an_equilibrium_that_best_replies_circle_around_is_found():
    item = customers(willingness=136, slope=1.75, min_demand=8, shortfall_compensation=6, gas_share=1)
    gas = UNIT_GAS | {"amount": 2.3, "steps": [{"price": 0}]}
    spec = simple(item, chances=(0.45, 0.5, 0.8, 0), cost=-3, gas=gas, substitution=0.9999)
    result = solved(SOLVER, spec)
    # The others stay at min_demand, which leaves this seller the line p = 136 − 1.75·(24 + x).
    price = (136 - 1.75 * 24 + (0.8 * -3 + 0.2 * 6 + 0.2 * 1.75 * 2.3) / 0.8) / 2
    assert across_retailers(result, "price") == pytest.approx([136, 136, price, 136], rel=1e-3)


def test_a_retailer_without_sales_can_hold_the_others_at_their_cap():
    # Either seller would rather sell 28 at a price of 40, did the third not offer the marginal utility, 36.
    item = customers(max_demand=40, shortfall_compensation=10)
    spec = simple(item, chances=(1, 1, 0), cost=12, substitution=0.8)
    result = solved(SOLVER, spec)
    assert across_retailers(result, "price") == pytest.approx([28, 28, 36])
    assert across_retailers(result, "demand") == pytest.approx([40, 40, 0])
    assert failure(SOLVER, spec | {"retailers": spec["retailers"][:2]}).code == "not_converged"


@pytest.mark.parametrize("compensation", [0, 10])
def test_an_equilibrium_may_rest_on_an_indifferent_retailer(compensation):
    # It sells just min_demand, and the seller's markup is 0.2 + 0.8/5 for each of its 900/17 units.
    prices = [12 + 0.36 * 900 / 17, 100, 12 + 0.56 * 900 / 17 - 0.2 * 10]
    item = customers(min_demand=10, shortfall_compensation=compensation)
    spec = simple(item, chances=(1, 1, 0), cost=12, substitution=0.8)
    result = solved(SOLVER, spec)
    assert across_retailers(result, "price") == pytest.approx(prices)
    assert max(Plain(spec).price_gain(result, retailer, 0) for retailer in range(3)) < 1e-7


def test_a_retailer_that_cannot_win_holds_the_others_by_selling_its_cap():
    item = customers(willingness=400, slope=5, max_demand=17)
    spec = simple(item, chances=(0, 0.8**3, 0.9**3, 0.9**3), cost=190, substitution=0.3)
    result = solved(SOLVER, spec)
    assert Game(spec, 0, 0).gains(across_retailers(result, "price")).max() < 1e-8


def test_an_edgeworth_cycle_has_no_equilibrium():
    # The cap is slack at the Bertrand prices, but a retailer that raises its price fills its rival.
    spec = simple(customers(name="shops", max_demand=45), substitution=0.9)
    error = failure(SOLVER, spec)
    assert error.code == "not_converged"
    assert 'No equilibrium in prices exists for "shops" (/classes/0) in slot 0' in error.detail
    nearest = re.findall(r"/retailers/(\d) asks ([\d.]+) and would gain ([\d.]*\d)", error.detail)
    _, prices, gains = np.array(sorted(nearest), dtype=float).T
    assert gains == pytest.approx(Game(spec, 0, 0).gains(prices)[0], abs=0.01)
    assert float(re.search(r"reached is ([\d.]*\d)", error.detail)[1]) == gains.max()
    at_bertrand_prices = (80 - 0.9 * 45) ** 2 / 4 - (80 / 11) ** 2 / (1 - 0.9**2)
    assert 0 < gains.max() < at_bertrand_prices + 0.01
    # At 0.81 the Bertrand prices earn 474.4, and filling the rival 474.2.
    assert "Set substitution to 0.81, or leave out /classes/0/max_demand" in error.detail


def test_a_search_that_is_cut_short_claims_no_proof(monkeypatch):
    monkeypatch.setattr(exhaustion, "ROUNDS", ((32, 20_000),))
    # Each of twelve retailers may compete or live on its captive demand: too many stances to go through.
    item = customers(min_demand=0.05, max_demand=7.4)
    error = failure(SOLVER, simple(item, chances=[1] * 12, substitution=0.9))
    assert "the search gave up" in error.detail


def test_brute_force_finds_an_equilibrium_where_there_is_one():
    assert Game(simple(customers(max_demand=80), substitution=0.5), 0, 0).least_gain() < 1e-9


@pytest.mark.parametrize("method", ["exact", "gradient"])
def test_where_none_exists_brute_force_agrees_and_the_advice_works(method):
    failures = 0
    for seed in range(20):
        spec = ordinary.spec(np.random.default_rng(seed), 1, 1, rivalry=True, method=method)
        try:
            solved(SOLVER, spec)
        except SolveError as error:
            failures, detail = failures + 1, error.detail
            confirmed = method == "gradient" or failures > 2 or ordinary.is_impossible(spec, error)
        else:
            continue
        assert confirmed
        assert "No equilibrium in prices exists" in detail
        advised = float(re.search(r"Set substitution to ([\d.]+),", detail)[1])
        assert solved(SOLVER, spec | {"substitution": advised})["certificate"]["verified"]
        for index, name in re.findall(r"/classes/(\d+)/(m\w+)", detail):
            del spec["classes"][int(index)][name]
        assert solved(SOLVER, spec)["certificate"]["verified"]
    assert failures > 2


def test_welfare_sums_to_the_utility_and_flat_demand_answers_all_flat_prices():
    item = customers(willingness=[70, 130], shortfall_compensation=10)
    spec = simple(item, chances=(1, 0.5), substitution=0.5)
    result = solved(SOLVER, spec)
    (p, q), (x, y) = across_retailers(result, "price"), across_retailers(result, "demand")
    surplus = (70 - p) * x + (70 - q) * y - (x * x + y * y + x * y) / 2
    assert sum(across_retailers(result, "welfare")) == pytest.approx(surplus)
    flat_prices = [retailer["classes"][0]["flat_price"] for retailer in result["retailers"]]
    assert across_retailers(result, "flat_demand") == pytest.approx(Plain(spec).demands(0, flat_prices))


def test_flat_demand_at_a_kink_when_retailers_are_nearly_alike():
    item = customers(willingness=[150, 164.8], slope=0.75, min_demand=0.03, max_demand=30)
    spec = simple(item | {"shortfall_compensation": 44}, chances=(0, 0, 1), substitution=0.9999)
    flat_demand = across_retailers(solved(SOLVER, spec), "flat_demand", slot=1)
    assert flat_demand == pytest.approx([0.03, 0.03, 30], rel=1e-9)
