"""Specs that are refused, and runs that end without an answer."""

import re

import pytest

from app.solvers.base import Context
from app.solvers.retail_market import SOLVER
from tests.models.retail_market.specs import SPOT, customer, fixed, market, retailers
from tests.support.solving import failure, refusal, solved

DAILY = {"every_days": 1}


@pytest.mark.parametrize(
    ("changes", "pointer", "cause"),
    [
        ({"days": 2, "slots": 3, "customers": [customer([1] * 4)]}, "/customers/0/willingness", "the run 6"),
        (
            {"retailers": retailers({"type": "time_of_use", "price": [1, 2]})},
            "/retailers/0/packages/0/price",
            "2 v",
        ),
        ({"slots": 2, "customers": [customer(min=[1, 3], max=2)]}, "/customers/0/max", "slot 1"),
        ({"customers": [customer(retailer="R00")]}, "/customers/0/retailer", 'nearest is "R0"'),
        ({"retailers": retailers(SPOT) * 2}, "/retailers/1/name", "already"),
        ({"retailers": retailers([])}, "/retailers/0/packages", "at least 1"),
        ({"retailers": retailers({"type": "fixed_margin"})}, "/retailers/0/packages/0/margin", "required"),
        ({"wholesale": {"intercept": 1, "slope": 0, "max_price": -1}}, "/wholesale/max_price", "min_price"),
        ({"first_day": "2025-02-30"}, "/first_day", "date"),
        ({"days": 10**15}, "/days", "customers × days × slots"),
        ({"slots": 10**7}, "/slots", "numbers in the result"),
        (
            {"days": 5000, "customers": [customer()] * 2000, "switching": DAILY},
            "/switching/every_days",
            "result",
        ),
        ({"days": 200_000, "switching": DAILY}, "/switching/every_days", "packages × periods"),
        (
            {"days": 10**4, "customers": [customer()] * 1000, "retailers": retailers([SPOT] * 50)},
            "/retailers",
            "×",
        ),
    ],
)
def test_refusal_names_the_field_and_the_cause(changes, pointer, cause):
    assert cause in refusal(SOLVER, market(**changes))[pointer]


def test_slots_may_be_left_to_the_arrays():
    spec = market(days=2, slots=None, pv={"forecast": [1] * 4, "actual": [1] * 8})
    assert solved(SOLVER, spec)["slots"] == 4


def test_minimum_demand_beyond_the_plants_is_infeasible():
    pv = {"forecast": 2, "actual": [2, 2, 2, 0]}
    spec = market(days=2, slots=2, customers=[customer(min=5)], pv=pv, thermal={"capacity": 5}, reserve=0.2)
    error = failure(SOLVER, spec)
    assert error.code == "infeasible"
    assert "slot 1 of day 1" in error.detail
    assert "need 6, but thermal.capacity and actual PV give 5" in error.detail


def test_bargaining_that_runs_away_is_unbounded_until_the_price_is_capped():
    rule = {"intercept": 5, "slope": 0, "revenue_step": 1}
    error = failure(SOLVER, market(days=365, wholesale=rule, retailers=retailers(fixed(3))))
    assert (error.code, "wholesale.max_price" in error.detail) == ("unbounded", True)
    assert solved(SOLVER, market(days=365, wholesale=rule | {"max_price": 9}))["wholesale_price"][-1] == 9


def test_a_run_stops_at_its_time_limit():
    assert failure(SOLVER, market(), Context(time_limit=0)).code == "time_limit"


def advised(error):
    return {name: float(value) for name, value in re.findall(r"wholesale\.(\w+) of (\S+)", error.detail)}


@pytest.mark.parametrize(("energy", "price"), [(1, 1), (1e-3, 1e3), (1e-9, 1e-6)])
@pytest.mark.parametrize(
    ("volume_step", "names"), [(1e3, ["revenue_step"]), (1, ["revenue_step", "volume_step"])]
)
def test_the_steps_that_a_runaway_advises_work(energy, price, volume_step, names):
    rule = {
        "intercept": 0.4 * price,
        "slope": 0,
        "revenue_step": 1e3 * energy,
        "volume_step": volume_step * energy / price,
    }
    spec = market(
        slots=24,
        customers=[customer(1.5 * price, 2e-4 * price / energy)],
        thermal={"capacity": 1e4 * energy},
        base_price=0.9 * price,
        retailers=retailers(fixed(0.6 * price)),
    )
    error = failure(SOLVER, spec | {"wholesale": rule})
    assert (error.code, list(advised(error))) == ("unbounded", names)
    assert max(solved(SOLVER, spec | {"wholesale": rule | advised(error)})["wholesale_price"]) < 150 * price


def test_the_ceiling_is_100_times_the_highest_willingness_and_no_step_cures_a_quote_above_it():
    assert solved(SOLVER, market(wholesale={"intercept": 1000, "slope": 0}))["wholesale_price"] == [1000]
    error = failure(SOLVER, market(wholesale={"intercept": 1001, "slope": 0}))
    assert (error.code, advised(error), "wholesale.intercept" in error.detail) == ("unbounded", {}, True)


def test_a_spot_price_runs_away_on_a_minimum_that_is_dust():
    spec = market(slots=2, customers=[customer([900, 1], min=1e-80)], retailers=retailers(SPOT))
    error = failure(SOLVER, spec)
    assert (error.code, "min to 0" in error.detail) == ("unbounded", True)
    assert solved(SOLVER, spec | {"customers": [customer([900, 1])]})["certificate"]["verified"]
