"""Figures from the paper's case, from general solvers, and from closed forms."""

import numpy as np
import pytest

from app.examples import sweep_example, sweep_names
from app.solvers.stackelberg_green import SOLVER
from benchmarks.growth.stackelberg_green import households
from benchmarks.papers.stackelberg_green import findings
from tests.models.stackelberg_green import reference
from tests.models.stackelberg_green.specs import TRADE, customer, market, shipped, table
from tests.support.solving import solved, warning_codes


@pytest.mark.parametrize(
    ("changes", "objective", "first_cell", "binding"),
    [
        ({}, 15.5388435, [0.2952013889, 0.2396458333, 3.3754646, 0.522875817], set()),
        ({"price_cap": 0.25}, 12.36173834, [0.25, 0.1908173953, 4, 0.5570127505], {"price_cap_binds"}),
    ],
)
def test_the_papers_case(changes, objective, first_cell, binding):
    result = solved(SOLVER, shipped("paper", **changes))
    assert result["objective"] == pytest.approx(objective)
    assert [result["customers"][0][key][0] for key in TRADE] == pytest.approx(first_cell)
    assert warning_codes(result) == {"negative_cash_margin", *binding}


def test_the_papers_findings_hold_but_for_its_equilibrium_and_its_misprint():
    assert [finding.holds for finding in findings()] == [True, True, True, False, False]


@pytest.mark.parametrize(("cap", "objective"), [(4, 8.602124), (0.45, 0.5707808444)])
def test_unrestricted_pricing_charges_the_cap_for_minimum_demand(cap, objective):
    result = solved(SOLVER, shipped("unrestricted", price_cap=cap))
    assert result["objective"] == pytest.approx(objective)
    assert "minimum_demand_at_cap" in warning_codes(result)


def test_a_remote_neutral_demand_moves_no_price():
    near, remote = (
        solved(SOLVER, market(customer(neutral_demand=demand), pricing="unrestricted"))
        for demand in (2, 1e12)
    )
    assert [table(remote, key) for key in TRADE] == [table(near, key) for key in TRADE]


def test_a_cap_on_energy_that_is_not_taken_is_no_cause_for_warning():
    result = solved(SOLVER, market(pricing="unrestricted", conventional_cost=3))
    assert table(result, "conventional") == 0
    assert "minimum_demand_at_cap" not in warning_codes(result)


def test_scarce_supply_is_shared_at_one_shadow_price():
    result = solved(SOLVER, shipped("paper", renewable_supply=3))
    assert table(result, "renewable")[:, 0] == pytest.approx([0.9630730685, 1.073853863, 0.9630730685])
    assert table(result, "renewable").sum(axis=0) == pytest.approx(3, rel=1e-14)
    assert "renewable_supply_binds" in warning_codes(result)
    less, more = (reference.marginal_optimum(shipped("paper", renewable_supply=s)) for s in (2.99, 3.01))
    assert sum(result["renewable_shadow_price"]) == pytest.approx((more - less) / 0.02, rel=1e-4)


def test_without_any_supply_the_shadow_price_is_the_worth_of_the_first_unit():
    # With r = 0 the objective is 3.2c − 0.45c² − 0.3c, and its slope in r is 3.2 − 0.6c − 0.5.
    result = solved(SOLVER, market(renewable_supply=0))
    assert table(result, "renewable") == 0
    assert table(result, "conventional") == pytest.approx(2.9 / 0.9)
    assert result["renewable_shadow_price"] == pytest.approx([2.7 - 0.6 * 2.9 / 0.9])


def test_supply_is_met_when_guilt_is_too_slight_for_a_shadow_price_to_resolve():
    result = solved(SOLVER, market(customer(guilt=1e-18), renewable_cost=0.1, renewable_supply=2))
    assert table(result, "renewable") == pytest.approx(2)
    assert table(result, "conventional") == pytest.approx(2.9 / 0.6 - 2)
    assert result["renewable_shadow_price"] == pytest.approx([0.2])


def test_totals_follow_their_definitions():
    spec = shipped("solar-day", slots=8)
    result, model = solved(SOLVER, spec), reference.arrays(spec)
    p_r, p_c, r, c = (table(result, key) for key in TRADE)
    bills = (p_r * r + p_c * c).sum(axis=1)
    envy = [spec["fairness"] * sum(own - other for other in bills) for own in bills]
    assert table(result, "cost") == pytest.approx(bills + reference.unease(model, r, c).sum(axis=1) + envy)
    assert result["cash_margin"] == pytest.approx(bills.sum() - (model.r_cost * r + model.c_cost * c).sum())
    assert result["objective_by_slot"] == pytest.approx(
        reference.objective(model, p_r, p_c, r, c).sum(axis=0)
    )
    assert result["renewable_share"] == pytest.approx(r.sum() / (r + c).sum())
    assert result["objective"] == pytest.approx(reference.marginal_optimum(spec))


@pytest.mark.parametrize("pricing", ["marginal", "unrestricted"])
def test_a_slot_without_demand_trades_nothing(pricing):
    away = customer(neutral_demand=0, renewable={"max": 0}, conventional={"max": 0})
    result = solved(SOLVER, market(away, pricing=pricing))
    assert (result["objective"], result["renewable_share"]) == (0, 0)


@pytest.mark.parametrize(("customers", "slots"), [(17_000, 2), (1, 8760), (400, 25)])
def test_a_market_of_many_tiles_gives_each_twin_the_same_prices(customers, slots):
    costs = np.linspace(-0.2, 0.6, slots).tolist()
    one = solved(SOLVER, market(slots=slots, renewable_cost=costs))
    many = solved(SOLVER, market(*[customer()] * customers, slots=slots, renewable_cost=costs))
    assert many["objective"] == pytest.approx(customers * one["objective"])
    assert many["customers"][-1]["renewable_price"] == one["customers"][0]["renewable_price"]


def test_the_benchmarks_market_agrees_with_a_general_solver():
    spec = households(20, 96) | {"slots": 96}
    assert solved(SOLVER, spec)["objective"] == pytest.approx(reference.marginal_optimum(spec))


@pytest.mark.parametrize(("customers", "warned"), [(30, False), (32, True)])
def test_fairness_in_a_large_market_is_warned_of(customers, warned):
    result = solved(SOLVER, market(*[customer()] * customers, fairness=0.3))
    assert ("fairness_dominates" in warning_codes(result)) == warned


@pytest.mark.parametrize("name", sweep_names("stackelberg-green"))
def test_every_point_of_a_shipped_sweep_agrees_with_a_general_solver(name):
    sweep = sweep_example("stackelberg-green", name)
    spec, ((pointer, values),) = sweep["spec"], sweep["vary"].items()
    owner = spec["customers"][2] if pointer.startswith("/customers/2/") else spec
    for value in values:
        owner[pointer.rpartition("/")[2]] = value
        assert solved(SOLVER, spec)["objective"] == pytest.approx(reference.marginal_optimum(spec), abs=1e-6)
