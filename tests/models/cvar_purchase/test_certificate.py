"""Every check rejects an answer that is slightly wrong, and the bound cannot be talked down."""

from dataclasses import replace

import numpy as np
import pytest

from app.solvers.cvar_purchase import SOLVER
from app.solvers.cvar_purchase.certify_bound import _unpacked, dual_bound
from app.solvers.cvar_purchase.market import Plan
from app.solvers.cvar_purchase.problem import CELL_PRICES
from tests.models.cvar_purchase.reference import extensive_form
from tests.models.cvar_purchase.specs import changed, noisy, rescaled, simple
from tests.support.solving import failed_checks, problem_and_answer

MONEY = ["objective", "expected_profit", "tail_profit", "cvar", "value_at_risk", "profit", "penalty"]


@pytest.fixture(scope="module")
def paper():
    return problem_and_answer(SOLVER, changed())


def rows(*factors):
    return np.array(factors)[:, None]


@pytest.mark.parametrize(
    ("field", "factor", "name"),
    [
        ("volume", 1.01, "plan_within_bounds"),
        ("quantity", 2.1, "plan_within_bounds"),
        ("quantity", rows(2, 1, 1), "tiers_rise"),
        ("surplus_bought", 1.01, "surplus_within_bounds"),
        ("surplus_bought", 0.99, "surplus_is_best"),
        ("payment", rows(1, 1, 0.99), "gain_from_another_tier"),
        ("payment", rows(1, 1.2, 1.5), "gain_from_another_tier"),
        ("payment", 0.99, "gain_from_staying_out"),
        ("payment", 1.001, "optimality_gap"),
        ("upper_bound", 0.999, "upper_bound_valid"),
        ("upper_bound", 1.001, "optimality_gap"),
        ("hedge_value", 1.001, "hedge_value_is_the_lead"),
        *((field, 1.001, "money_recomputed") for field in [*MONEY, "probability", "unit_incentive"]),
        *(
            (field, 1.001, "volumes_recomputed")
            for field in ("contracted", "extra", "deviation", "expected_clean_energy_absorbed")
        ),
    ],
)
def test_a_spoiled_figure_is_rejected(paper, field, factor, name):
    problem, answer = paper
    assert not failed_checks(SOLVER, problem, answer)
    assert name in failed_checks(SOLVER, problem, answer, **{field: getattr(answer, field) * factor})


def test_a_worse_plan_with_true_accounts_fails_on_its_gap_alone(paper):
    problem, best = paper
    spec = changed()
    spec["contracts"][0]["max"] = 2.49
    _, worse = problem_and_answer(SOLVER, spec)
    evidence = {"shadow_prices": best.shadow_prices, "upper_bound": best.upper_bound, "hedge_value": None}
    evidence |= {"mean_optimum": None, "mean_unsolved": True}
    assert failed_checks(SOLVER, problem, worse, **evidence) == {"optimality_gap"}
    assert "optimality_gap" in failed_checks(SOLVER, problem, worse)


def test_a_rival_that_is_not_best_for_the_mean_scenario_is_rejected(paper):
    problem, answer = paper
    rival = replace(answer.mean_optimum, plan=Plan(answer.volume, answer.quantity))
    failed = failed_checks(SOLVER, problem, answer, mean_optimum=rival, hedge_value=0.0)
    assert failed == {"hedge_value_recomputed"}


def test_a_broken_limit_is_rejected():
    problem, _ = problem_and_answer(SOLVER, changed(deviation={"limit": 0.99}))
    _, looser = problem_and_answer(SOLVER, changed(deviation={"limit": 1}))
    assert "deviation_within_limit" in failed_checks(SOLVER, problem, looser)


def test_a_bent_shape_a_wrong_replay_and_a_lost_day_are_rejected():
    problem, answer = problem_and_answer(SOLVER, changed("clustered-history"))
    bent = answer.volume * [0.99, 1, 1]
    assert "plan_within_bounds" in failed_checks(SOLVER, problem, answer, volume=bent)
    replay = (answer.replay[0], answer.replay[1] * 1.001)
    assert failed_checks(SOLVER, problem, answer, replay=replay) == {"replay_recomputed"}
    groups = [answer.groups[0][1:], *answer.groups[1:]]
    assert "each_day_in_one_scenario" in failed_checks(SOLVER, problem, answer, groups=groups)


@pytest.mark.parametrize(
    "parts", [{}, {"deviation": {"reference_price": 329, "band": 0.1, "under_rate": 1, "limit": 1.2}}]
)
def test_no_shadow_prices_bring_the_bound_below_the_optimum(parts):
    spec = rescaled(noisy(6, 2) | parts | {"days": 1}, price=0.01, energy=1)
    spec["response"]["types"][1]["count"] = 1
    problem, answer = problem_and_answer(SOLVER, spec)
    _, optimum = extensive_form(spec)
    random = np.random.default_rng(0)
    for size in np.geomspace(1e-6, 10, 200):
        right, cells = answer.shadow_prices, np.arange(12)
        dense = dict(zip(CELL_PRICES, _unpacked(problem.market, right), strict=True))
        wrong = replace(
            right,
            weight=right.weight + random.normal(0, size, 6),
            order=right.order + random.normal(0, size, 2),
            exact={
                name: (cells, table.ravel() + random.normal(0, size, 12)) for name, table in dense.items()
            },
        )
        assert dual_bound(problem.market, wrong) >= optimum * (1 - 1e-8)
        guessed = replace(right, digits=random.integers(8, size=(6, 2)))
        assert dual_bound(problem.market, guessed) >= optimum * (1 - 1e-8)


def test_an_unbounded_market_has_no_finite_bound():
    _, capped = problem_and_answer(SOLVER, simple([{"load": 1}], [{"price": 49.99, "max": 5}]))
    problem, _ = problem_and_answer(SOLVER, simple([{"load": 1}], [{"price": 50}]))
    contracts = replace(problem.market.contracts, price=np.array([[49.99]]))
    assert dual_bound(replace(problem.market, contracts=contracts), capped.shadow_prices) == np.inf
