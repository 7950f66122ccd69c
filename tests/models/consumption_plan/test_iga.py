"""The improved genetic algorithm."""

import numpy as np
import pytest

from app.schemas.base import Limits
from app.solvers import pipeline
from app.solvers.consumption_plan import SOLVER
from app.solvers.consumption_plan.consumption_genes import ConsumptionGenome
from benchmarks.plan_specs import customer_base
from tests.models.consumption_plan.references import by_clarabel
from tests.models.consumption_plan.specs import (
    APPLIANCES,
    APPLIANCES_WELFARE,
    PAPER,
    PAPER_WELFARE,
    Countdown,
    customer,
    owner_of,
    plan,
)
from tests.support.solving import failure, solved, warning_codes

CASES = pytest.mark.parametrize(
    ("spec", "optimum"),
    [(PAPER, PAPER_WELFARE), (APPLIANCES, APPLIANCES_WELFARE)],
    ids=["paper", "appliances"],
)


def by_iga(spec, seed=0, context=None, **settings):
    return solved(SOLVER, {**spec, "method": "iga", "seed": seed, "iga": settings}, context)


@CASES
@pytest.mark.parametrize("seed", [0, -7])
def test_climbs_to_within_a_thousandth_of_the_optimum(spec, optimum, seed):
    result = by_iga(spec, seed)
    trace = result["trace"]
    assert result["method"] == "iga"
    assert trace[0] < 0.998 * optimum
    assert trace == sorted(trace)
    assert trace[-1] == pytest.approx(result["welfare"], rel=1e-12)
    assert result["welfare"] > 0.999 * optimum
    assert optimum * (1 - 1e-8) <= result["upper_bound"] < 1.005 * optimum


def test_customers_who_differ_and_have_limits():
    spec = {**customer_base(40, 24, seed=3), "slots": 24}
    assert by_iga(spec)["welfare"] == pytest.approx(by_clarabel(spec)[0], rel=1e-3)


@pytest.mark.parametrize("count", [2, 3])
def test_a_few_customers_trade_places_under_a_tight_cap(count):
    worth = np.random.default_rng(count).uniform(0.5, 4, (count, 24)).tolist()
    spec = plan(*(customer(row, slope=0.5) for row in worth), price=0.3, slots=24, supply_limit=count / 2)
    assert by_iga(spec)["welfare"] == pytest.approx(by_clarabel(spec)[0], rel=1e-5)


def test_a_few_large_appliances_get_the_optimum_as_their_bound():
    # Only one fits in the cheap slot, though a bound that may split them puts one and a half there.
    spec = plan(owner_of([2], [2]), price=[1, 5], slots=2, supply_limit=3)
    result = by_iga(spec)
    assert [result["welfare"], result["upper_bound"]] == pytest.approx([-12, -12])
    assert "large_gap" not in warning_codes(result)


@CASES
def test_the_seed_decides_the_answer(spec, optimum):
    first, again, other = (by_iga(spec, seed, generations=2, population=4) for seed in (1, 1, 2))
    assert first == again
    assert first["welfare"] != other["welfare"]


@CASES
def test_without_its_operators_it_finds_nothing_and_says_so(spec, optimum):
    result = by_iga(spec, population=2, crossover_probability=0, mutation_probability=0)
    assert result["trace"][-1] == pytest.approx(result["trace"][0])
    assert result["welfare"] < 0.99 * optimum
    assert not result["optimal"]
    assert "large_gap" in warning_codes(result)


def test_a_child_does_at_least_as_well_as_either_parent():
    genome = ConsumptionGenome(pipeline.prepare(SOLVER, customer_base(10, 1), Limits()).problem)
    rng = np.random.default_rng(0)
    first, second = (genome.repair(genome.random(200, rng)) for _ in range(2))
    of_first, of_second, of_child = (
        genome.evaluate(genes)[0]
        for genes in (first, second, genome.repair(genome.cross(first, second, rng)))
    )
    assert (of_child >= np.maximum(of_first, of_second) - 1e-9).all()


def test_stops_when_the_best_no_longer_improves():
    assert len(by_iga(plan(customer()), generations=10**6, population=4)["trace"]) < 2000


@CASES
def test_reports_its_best_and_returns_it_at_the_time_limit(spec, optimum):
    clock = Countdown(20)
    result = by_iga(spec, context=clock)
    assert "time_limit" in warning_codes(result)
    assert 1 < len(result["trace"]) == len(clock.reports) < 20
    assert f"{result['welfare']:,.6g}" in clock.reports[-1][1]


def test_a_feasible_problem_that_it_misses_is_not_called_infeasible():
    jobs = [[size] for size in (31, 29, 40, 27, 35, 38, 26, 33, 41, 28, 30, 42)]
    spec = plan(owner_of(*jobs), slots=4, supply_limit=100, iga={"population": 2, "generations": 1})
    assert failure(SOLVER, {**spec, "method": "iga"}).code == "not_converged"
    assert solved(SOLVER, spec)["total"] == [100] * 4
