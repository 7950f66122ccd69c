"""Each check rejects an answer that is slightly wrong."""

import numpy as np
import pytest

from app.schemas.pointers import replaced
from app.solvers.stackelberg_green import SOLVER
from app.solvers.stackelberg_green.accounts import settle
from app.solvers.stackelberg_green.problem import Trade
from tests.models.stackelberg_green import reference
from tests.models.stackelberg_green.specs import customer, market, shipped
from tests.support.solving import failed_checks, problem_and_answer, refutations, solved


def judged(spec, trade, shadow_price=None):
    """The checks that fail for a trade whose totals are right."""
    problem, answer = problem_and_answer(SOLVER, spec)
    shadow_price = answer.renewable_shadow_price if shadow_price is None else shadow_price
    return failed_checks(SOLVER, problem, settle(problem, trade, shadow_price))


def best_trade(spec):
    return problem_and_answer(SOLVER, spec)[1].trade


def responded(spec, p_r, p_c):
    r, c = reference.best_response(reference.arrays(spec), p_r.T, p_c.T)
    return Trade(p_r, p_c, r.T, c.T)


@pytest.mark.parametrize("part", Trade._fields)
@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_one_number_moved_is_no_best_response(part, factor):
    trade = best_trade(shipped("paper"))
    getattr(trade, part)[5, 1] *= factor
    assert {"customer_optimality", "marginal_prices"} <= judged(shipped("paper"), trade)


def test_a_small_customers_fault_shows_beside_a_huge_one():
    huge = customer(discomfort=1e-10, guilt=1e-10, renewable={"max": 4e9}, conventional={"max": 4e9})
    spec = market(huge, customer())
    trade = best_trade(spec)
    trade.renewable[0, 1] *= 0.99
    assert {"customer_optimality", "centre_optimality"} <= judged(spec, trade)


@pytest.mark.parametrize("pricing", ["marginal", "unrestricted"])
@pytest.mark.parametrize("factors", [(1.01, 1), (0.99, 1), (1, 1.01), (1, 0.99)])
def test_a_best_response_to_worse_prices_fails_the_centre_alone(pricing, factors):
    spec = market(pricing=pricing)
    p_r, p_c, *_ = best_trade(spec)
    assert judged(spec, responded(spec, p_r * factors[0], p_c * factors[1])) == {"centre_optimality"}


def test_the_marginal_optimum_is_not_the_bilevel_optimum_nor_the_reverse():
    marginal, unrestricted = shipped("paper"), shipped("paper", pricing="unrestricted")
    assert judged(unrestricted, best_trade(marginal)) == {"centre_optimality"}
    assert "marginal_prices" in judged(marginal, best_trade(unrestricted))


@pytest.mark.parametrize("pricing", ["marginal", "unrestricted"])
def test_prices_above_the_cap(pricing):
    spec = shipped("paper", price_cap=0.25, pricing=pricing)
    assert "price_range" in judged(spec, best_trade(spec | {"price_cap": 0.2525}))


def test_a_negative_price():
    spec = market(conventional_cost=-5, pricing="unrestricted")
    p_r = best_trade(spec).renewable_price
    assert "price_range" in judged(spec, responded(spec, p_r, np.array([[-0.01]])))


@pytest.mark.parametrize("part", ["renewable", "conventional"])
def test_energy_below_its_minimum(part):
    trade = best_trade(shipped("unrestricted"))
    getattr(trade, part)[0, 0] *= 0.99
    assert "energy_bounds" in judged(shipped("unrestricted"), trade)


@pytest.mark.parametrize(("supply", "failed"), [(3.03, "renewable_supply"), (2.97, "shadow_price")])
def test_the_optimum_for_another_supply(supply, failed):
    _, other = problem_and_answer(SOLVER, shipped("paper", renewable_supply=supply))
    assert judged(shipped("paper", renewable_supply=3), other.trade, other.renewable_shadow_price) == {failed}


def test_a_shadow_price_that_is_off():
    problem, answer = problem_and_answer(SOLVER, shipped("paper", renewable_supply=3))
    spoiled = answer.renewable_shadow_price * 1.01
    assert failed_checks(SOLVER, problem, answer, renewable_shadow_price=spoiled) == {
        "centre_optimality",
        "shadow_price",
    }


def test_a_negative_shadow_price_cannot_excuse_too_much_renewable_energy():
    trade = best_trade(market(renewable_cost=0.49))
    assert judged(market(renewable_supply=trade.renewable.item()), trade, np.array([-0.01])) == {
        "shadow_price"
    }


@pytest.mark.parametrize(
    "total", ["objective", "objective_by_slot", "cash_margin", "renewable_share", "bill", "cost"]
)
def test_a_total_that_is_off(total):
    problem, answer = problem_and_answer(SOLVER, shipped("paper"))
    assert failed_checks(SOLVER, problem, answer, **{total: getattr(answer, total) * 1.0001}) == {"totals"}


@pytest.mark.parametrize("pricing", ["marginal", "unrestricted"])
@pytest.mark.parametrize("part", Trade._fields)
def test_a_changed_decision_is_named(pricing, part):
    spec = shipped("paper", pricing=pricing)
    result = solved(SOLVER, spec)
    spoiled = replaced(result, ["customers", "1", part, "5"], 0.99 * result["customers"][1][part][5])
    named = refutations(SOLVER, spec, spoiled).values()
    assert any(at.startswith("/customers/1/") and at.endswith("/5") for at in named)


@pytest.mark.parametrize("factor", [0.99, 1.01, 1e30])
def test_a_night_without_supply_has_one_shadow_price(factor):
    spec = market(renewable_supply=0)
    result = solved(SOLVER, spec)
    # With r = 0 the centre picks c = 29/9, where the first renewable unit adds 0.6·(8 − c) − 1.6 − 0.5.
    assert result["renewable_shadow_price"] == pytest.approx([23 / 30])
    spoiled = result | {"renewable_shadow_price": [23 / 30 * factor]}
    assert refutations(SOLVER, spec, spoiled)["shadow_price"] == "/renewable_shadow_price/0"


def test_the_price_of_energy_that_is_not_taken():
    spec = market(pricing="unrestricted", conventional_cost=3)
    result = solved(SOLVER, spec)
    assert result["customers"][0]["conventional"] == [0]
    spoiled = replaced(result, ["customers", "0", "conventional_price"], [3.5])
    assert refutations(SOLVER, spec, spoiled) == {
        "marginal_or_capped_prices": "/customers/0/conventional_price/0"
    }


def test_a_cap_that_stands_for_none_does_not_excuse_a_negative_price():
    spec = market(conventional_cost=-5, price_cap=1e12)
    p_r = best_trade(spec).renewable_price
    assert "price_range" in judged(spec, responded(spec, p_r, np.array([[-0.01]])))
