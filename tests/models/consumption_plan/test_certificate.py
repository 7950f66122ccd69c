"""Each check rejects an answer that is slightly wrong."""

import pytest

from app.solvers.consumption_plan import SOLVER
from tests.models.consumption_plan.specs import APPLIANCES, PAPER
from tests.support.solving import failed_checks, problem_and_answer


@pytest.fixture(scope="module")
def paper():
    return problem_and_answer(SOLVER, PAPER)


@pytest.fixture(scope="module")
def appliances():
    return problem_and_answer(SOLVER, {**APPLIANCES, "method": "exact"})


def changed(array, index, value):
    array = array.copy()
    array[index] = value
    return array


@pytest.mark.parametrize(
    ("field", "name"),
    [
        ("total", "totals"),
        ("appliance_load", "totals"),
        ("bills", "bills"),
        ("customer_welfare", "customer_welfare"),
        ("welfare", "welfare"),
        ("shadow_price", "shadow_price"),
        ("upper_bound", "gap"),
    ],
)
@pytest.mark.parametrize("factor", [0.9999, 1.0001])
def test_a_published_figure_that_is_off(appliances, field, name, factor):
    problem, answer = appliances
    assert name in failed_checks(SOLVER, problem, answer, **{field: getattr(answer, field) * factor})


@pytest.mark.parametrize(("slot", "name"), [(0, "supply_limit"), (8, "bill_limit")])
def test_a_cap_that_is_passed(paper, slot, name):
    problem, answer = paper
    consumption = changed(answer.consumption, (slot, 0), answer.consumption[slot, 0] + 1e-4)
    assert failed_checks(SOLVER, problem, answer, consumption=consumption) & {
        "supply_limit",
        "bill_limit",
    } == {name}


@pytest.mark.parametrize("value", [-1e-4, 10.0001])
def test_consumption_below_its_minimum_or_beyond_satiety(paper, value):
    problem, answer = paper
    consumption = changed(answer.consumption, (11, 0), value)
    assert "consumption_limits" in failed_checks(SOLVER, problem, answer, consumption=consumption)


@pytest.mark.parametrize("start", [14, 22])
def test_a_start_outside_its_window(appliances, start):
    problem, answer = appliances
    assert failed_checks(SOLVER, problem, answer, starts=changed(answer.starts, 0, start)) == {
        "appliance_windows"
    }


def test_a_feasible_but_worse_plan_cannot_pass_as_optimal(paper):
    problem, best = paper
    _, worse = problem_and_answer(SOLVER, {**PAPER, "method": "iga", "iga": {"generations": 12}})
    assert 0 < worse.gap < 1e-3
    assert not failed_checks(SOLVER, problem, worse)
    assert failed_checks(SOLVER, problem, worse, optimal=True) == {"optimal", "optimality"}
    assert failed_checks(SOLVER, problem, worse, method="exact") == {"best_response", "optimality"}
    claim = {"upper_bound": worse.welfare, "gap": 0.0, "optimal": True, "proof": best.proof}
    assert failed_checks(SOLVER, problem, worse, **claim) == {"upper_bound"}
